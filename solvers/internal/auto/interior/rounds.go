package interior

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/nrlalm/nrlalm/solvers/internal/auto/host"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/kkt"
)

// The ways in which a round fails, besides kkt.ErrNoDescent.
var (
	errNoStep         = errors.New("no step makes progress")
	errSlow           = errors.New("the steps make too little progress")
	errRunaway        = errors.New("f falls without end")
	errLeastViolation = errors.New("the violation has a stationary point")
)

func isSetback(err error) bool {
	return slices.Contains([]error{errNoStep, errSlow, errLeastViolation, errRunaway, kkt.ErrNoDescent}, err)
}

const (
	maxRounds = 12
	// sameEndings is how many rounds must end alike for the ending to be believed.
	sameEndings = 4
	// smallJumps is how many restarts stay within about a variable's size of the start.
	smallJumps = 4
)

// rounds descends until the run is over. After a setback it measures its units again,
// and changes between the filter and the method of multipliers. It goes on from where
// it is, once; and otherwise from ever further jumps off the start.
func (s *solver) rounds(start, lambda []float64) error {
	byMultipliers := s.problem.M > s.problem.Dim() // then c + Jp = 0 has no solution
	resumed, restarts := false, 0
	trusted := s.suitsTrust()
	var endings endings
	for round := 0; ; round++ {
		err := s.round(lambda, byMultipliers, round == 0)
		if errors.Is(err, errOver) {
			return nil
		} else if !isSetback(err) {
			return err
		}
		// Constraints are called infeasible only after the jumps have become large.
		believable := restarts > smallJumps || !errors.Is(err, errLeastViolation)
		if endings.add(s, err) >= sameEndings && believable || round+1 >= maxRounds {
			return endings.giveUp(s)
		}
		if err := s.measureHessian(); err != nil {
			return err
		}
		filterFailed := !byMultipliers && (round > 0 || !trusted)
		byMultipliers, lambda = filterFailed && s.problem.M > 0, nil
		x := slices.Clone(s.x.User.X())
		strayed := s.foothold.violation < min(1e-4, host.MaxAbs(s.x.C)/100) && !s.isFeasible()
		if strayed {
			copy(x, s.foothold.x)
		}
		if resumed = !resumed && !errors.Is(err, errRunaway) && (strayed || !errors.Is(err, errLeastViolation)); !resumed {
			copy(x, start)
			restarts++
			s.problem.Jump(x, host.Random(restarts), math.Pow(4, float64(min(restarts, smallJumps+1)-smallJumps)))
		}
		if !s.rescale(x, 0) && !s.rescale(start, 0) {
			return endings.giveUp(s)
		}
	}
}

// round descends from x, which has just been scaled.
func (s *solver) round(lambda []float64, byMultipliers, first bool) error {
	s.barrier.start(s.problem, s.x.V, firstMu)
	s.filter.Start(host.SumAbs(s.x.C))
	s.forget()
	s.system.Forget()
	s.pace.start(&s.barrier, first)
	s.progress, s.trouble, s.damping = host.Progress{}, trouble{}, 0
	copy(s.next.V, s.x.V)
	s.foothold.violation = math.Inf(1)
	if host.MaxAbs(lambda) > 0 {
		s.problem.SetMultipliers(s.y, lambda)
	} else if err := s.fitMultipliers(); err != nil {
		return err
	}
	if first && s.suitsTrust() {
		return s.descend(s.stepsByTrust(s.memory))
	}
	step := s.stepByFilter
	if byMultipliers {
		step = s.stepByMultipliers
		s.penalty.start(s.x)
	}
	for {
		err := s.descend(step)
		if !errors.Is(err, errNoStep) && !errors.Is(err, errSlow) {
			return err
		}
		if escaped, over := s.concludeOrEscape(host.LooseTolerance); !escaped {
			return cmp.Or(over, err)
		}
	}
}

// rescale makes x the iterate, in new units, if all is finite there.
func (s *solver) rescale(x []float64, leastSize float64) bool {
	finite := s.problem.Rescale(s.next, x, leastSize)
	if finite {
		s.x, s.next = s.next, s.x
	}
	return finite
}
