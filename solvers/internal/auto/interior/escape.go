package interior

import (
	"math"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/host"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/saddle"
)

// curvatureSteps is the most products spent on the search for negative curvature.
const curvatureSteps = 20

// escape looks for negative curvature along the constraints at a stationary point.
// If the Lagrangian does fall that way, it moves there and reports true.
func (s *solver) escape() (bool, error) {
	// The inertia of a true Hessian's system can show that there is none.
	measured := s.model.Measured()
	convex := func() bool { return measured && s.system.Beta == 0 }
	if s.iterations > 1 && convex() || s.escapes == saddle.MaxEscapes {
		return false, nil
	}
	if err := s.factor(1, 0); err != nil || convex() {
		return false, err
	}
	freedom := s.problem.Dim()
	if s.system.Delta == 0 { // no constraint repeats the others
		freedom -= s.problem.M
	}
	if !measured {
		s.differences().Centre(s.x, 1, s.y)
	}
	p, curvature := saddle.Find(tangent{s}, s.problem.Dim(), min(freedom, curvatureSteps))
	if p == nil {
		return false, nil
	}
	longest := 0.0
	for j := range s.problem.N {
		longest = max(longest, math.Abs(p[j])/max(math.Abs(s.x.V[j]), s.problem.Typical[j]))
	}
	for share := 0.25; share > 1e-4; share /= 4 {
		if length := share / longest; s.moveAlong(p, length, curvature) || s.moveAlong(p, -length, curvature) {
			s.escapes++
			return true, nil
		}
	}
	return false, nil
}

// moveAlong steps by length·p, if the Lagrangian falls as the curvature says it will.
func (s *solver) moveAlong(p []float64, length, curvature float64) bool {
	b, d := &s.barrier, &s.step
	kernels.Mix(d.v, length, p, 0, p)
	if b.complete(d); d.reach < 1 || !s.try(d.v, 1) {
		return false
	}
	from, to := s.merit().Objective+kernels.Dot(s.y, s.x.C), s.trialMerit().Objective+kernels.Dot(s.y, s.next.C)
	clear(d.y)
	clear(d.z)
	negligible := from-to < 1e-9*s.test.startScale/s.problem.FUnit
	if negligible || !saddle.Confirms(from, to, length*length*curvature/2) || !s.advance(d, 1, 0) {
		return false
	}
	s.filter.Clear()
	s.progress, s.trouble = host.Progress{}, trouble{}
	// A barrier in proportion to the gain lets the iterates leave the bounds that they were on.
	b.mu, s.pace.mayFollow = max(b.mu, (from-to)/float64(10*max(1, len(b.z)))), false
	return true
}

// tangent is the barrier problem's Hessian along the constraints, as a saddle.Surface.
type tangent struct{ *solver }

func (t tangent) Project(dst, r []float64) bool {
	clear(t.other.y)
	t.system.Solve(dst, t.other.y, r, t.other.y)
	return host.Finite(kernels.NormSq(dst))
}

func (t tangent) Times(dst, d []float64) bool {
	if t.model.Measured() {
		t.system.HessianTimes(dst, d)
	} else if !t.differencer.Times(dst, d) {
		return false
	}
	for j, sigma := range t.barrier.sigma {
		dst[j] += sigma * d[j]
	}
	return true
}
