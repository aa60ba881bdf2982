package interior

import (
	"errors"
	"math"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/host"
)

// restore lowers ‖c‖ until the filter accepts the point. It minimises the penalty
// function with no weight on f, which is the method of Levenberg and Marquardt.
func (s *solver) restore() error {
	const patience = 6
	b, p, mu, from := &s.barrier, &s.restoration, s.barrier.mu, s.merit()
	s.filter.Add(from)
	s.system.Forget()
	p.delta = max(host.MaxAbs(s.x.C), 1e-20) // so that y starts at about 1
	b.mu, s.damping, s.pace.spent = 1e-3*min(1, max(p.delta, mu)), 1e-4, false
	for k, gap := range b.gap {
		b.z[k] = min(max(b.z[k], 1e-3*b.mu/gap), 1, 1e3*b.mu/gap)
	}
	clear(s.y)
	for stuck, steps := 0, 0; ; steps++ {
		before := kernels.NormSq(s.x.C)
		s.problem.LagrangianGrad(s.dual, s.x, 0, s.y)
		s.lowerMu(p.measure(s.x, s.y))
		err := s.lowerPenalty(p)
		if err != nil && !errors.Is(err, errNoStep) {
			return err
		}
		if now := s.merit(); err == nil && now.Violation <= from.Violation/10 {
			if now.Objective = s.x.F + mu*b.logs; s.filter.Allows(now, 0) || s.isFeasible() {
				break
			}
		}
		if stuck++; math.Abs(kernels.NormSq(s.x.C)-before) > 1e-4*before {
			stuck = 0
		}
		s.pace.spent = stuck > 0
		if err == nil {
			if s.report(); !s.more {
				return errOver
			}
		}
		switch {
		case stuck >= patience && s.isFeasible():
			return errNoStep
		case stuck >= patience:
			return errLeastViolation
		case steps > slowAfter:
			return errSlow
		}
	}
	b.mu, s.damping, s.pace.spent, s.pace.held = mu, 0, false, true
	s.system.Forget()
	for k, gap := range b.gap {
		b.z[k] = min(mu/gap, 1e3)
	}
	return s.fitMultipliers()
}
