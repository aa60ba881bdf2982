package kkt

import (
	"errors"

	"github.com/nrlalm/nrlalm/solvers/internal/ldl"
)

// ErrNoDescent means that no regularisation gives the matrix the inertia of a minimum.
var ErrNoDescent = errors.New("the step's linear system cannot be solved")

const (
	firstBeta, leastBeta, greatestBeta = 1e-4, 1e-20, 1e30
	firstThreshold, greatestThreshold  = 1e-8, 0.1
	costlyFlops, costlyThreshold       = 1e9, 1e-11
)

// history is what earlier systems needed, which the next is likely to need too.
type history struct {
	beta      float64 // the last that was raised from the least allowed
	dependent bool    // whether J has been seen to lack rank
	singular  int     // the latest systems in a row in which it did
}

// Factor factors the matrix with β ≥ beta and δ ≥ delta. It raises β until exactly
// one eigenvalue for each constraint is negative, which makes p a direction of
// descent. Where J lacks rank, δ is at least rankDelta.
func (s *System) Factor(beta, delta, rankDelta float64) error {
	h := &s.history
	if s.Beta, s.Delta = beta, delta; h.dependent {
		s.Delta = max(delta, rankDelta)
	}
	triedDelta := false
	for {
		inertia, err := s.factorize()
		if errors.Is(err, ldl.ErrNotFinite) {
			inertia.Negative = s.negative + 1
		} else if err != nil {
			return err
		}
		switch {
		case inertia.Negative == s.negative && inertia.Zero == 0:
			if s.Beta > beta {
				h.beta = s.Beta
			}
			if h.singular++; !triedDelta {
				h.singular = 0
			}
			h.dependent = h.dependent || h.singular >= 3
			return nil
		case inertia.Negative < s.negative && s.Delta < rankDelta:
			s.Delta, triedDelta = rankDelta, true
		case inertia.Negative < s.negative && s.Sharpen():
		case s.Beta > greatestBeta:
			return ErrNoDescent
		default:
			s.Beta = h.next(s.Beta, beta)
		}
	}
}

// next returns the β to try after one that failed.
func (h *history) next(failed, least float64) float64 {
	switch {
	case h.beta == 0:
		return max(firstBeta, 100*failed)
	case failed == least:
		return max(leastBeta, h.beta/3, 8*failed)
	case failed > 1e5*h.beta:
		return 100 * failed
	}
	return 8 * failed
}

// Forget drops what was learnt about β, for a system of another scale.
func (s *System) Forget() { s.history.beta = 0 }

// Sharpen makes later factorisations choose their pivots with more care, and reports
// whether there was more care to take.
func (s *System) Sharpen() bool {
	if s.costly {
		s.costly = false
		return true
	}
	if s.threshold >= greatestThreshold {
		return false
	}
	s.threshold = min(100*s.threshold, greatestThreshold)
	return true
}
