package interior

import (
	"math"

	"github.com/nrlalm/nrlalm/solvers/internal/auto/host"
)

// testLimit returns the relative error that would end the run now, and whether it is
// time to ask. A run goes on to a small R² for as long as that keeps falling.
func (s *solver) testLimit() (limit float64, due bool) {
	atRest := s.trouble.tinySteps > 0
	if s.progress.Idle >= 15 && atRest || s.progress.Idle >= 30 && s.progress.Accurate && s.model.Measured() {
		return host.LooseTolerance, true
	}
	return host.Tolerance, s.progress.Accurate || s.progress.Idle >= 3 || atRest
}

// concludeOrEscape ends the run if x is a solution to within the limit. If x is only a
// saddle point, it moves off it.
func (s *solver) concludeOrEscape(limit float64) (escaped bool, err error) {
	if !s.run.Relative() || !s.passes(limit) || !s.run.Conclusive() {
		return false, nil
	}
	if s.surge.happened && len(s.barrier.z) == 0 && s.isDegenerate() {
		return false, noMultiplier(s.problem.UserMultipliers(s.y))
	}
	if s.more {
		if escaped, err = s.escape(); escaped || err != nil && !isSetback(err) {
			return escaped, err
		}
	}
	s.run.Conclude()
	return false, errOver
}

func (s *solver) passes(limit float64) bool {
	if s.feasibilityError() > min(limit/10, host.Tolerance) {
		return false
	}
	if host.MaxAbs(s.x.Grad) == 0 && (!s.problem.Estimated() || s.progress.Accurate) {
		return true
	}
	y := s.measureTerms()
	return !s.isOnTheMove(y, limit) && s.optimalityError(y) <= limit
}

// isOnTheMove reports whether the last step changed too much for x to be a solution. Next
// to a pole, and in a narrow valley, huge terms would hide that.
func (s *solver) isOnTheMove(y yardstick, limit float64) bool {
	change := math.Abs(s.x.F - s.next.F)
	nearPole := !s.progress.Accurate && change*s.problem.FUnit > 1e-4*math.Abs(s.startF-s.x.User.F())
	inValley := limit > host.Tolerance && change > 1e-10*y.scale
	return y.stride > 1e-4 && (nearPole || inValley)
}
