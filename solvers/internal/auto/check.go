package auto

import (
	"cmp"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/newton"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/scaled"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/termination"
	"github.com/nrlalm/nrlalm/solvers/internal/core"
)

// distance returns how far the iterate is from a solution, in the units of the scaled problem.
func distance(x *newton.Iterate) float64 {
	if x.Errors.Scale == 0 { // it has no multipliers
		return kernels.MaxAbs(x.C)
	}
	d := max(x.Errors.Dual/x.Errors.Scale, kernels.MaxAbs(x.C))
	if len(x.Z) > 0 {
		d = max(d, x.Errors.Mean/x.Errors.Scale)
	}
	return d
}

// check applies the test of termination to the iterate. After an escape, the iterate is the lower point.
func (s *setup) check(atRest, square bool) (status termination.Status, err error) {
	if !square {
		if err := s.measureHessian(); err != nil {
			return termination.Continue, err
		}
	}
	x, p, method := s.x, s.x.Problem, s.tester.method(s.x.Problem, s.run.Problem())
	method.System, method.Exact, method.HessianError = s.system.Active(p, x.User.X()), s.system.Learner == nil, s.hessianError
	method.Square, method.Growth = square, kernels.MaxAbs(x.User.X())/s.startSize
	multipliers := [][]float64{x.Y}
	// Where the problem leaves the multipliers open, the barrier has made them large. Mehrotra's steps do not,
	// and nor do steps with no barrier and no need of δ.
	open := atRest || !s.mehrotra && (len(x.Z) > 0 && x.Mu > 0 || s.system.Delta > 0)
	if !square && open && large(x.Y, x) {
		multipliers = s.shorterMultipliers()
	}
	for _, y := range multipliers {
		if status, err = s.checker.Check(method, s.tester.candidate(x, y), atRest); status != termination.Continue || err != nil {
			break
		}
	}
	if status == termination.Continue && err == nil && atRest && x.ForgetTrends() {
		return s.check(atRest, square)
	}
	if status == termination.Escaped && err == nil && !s.resume(s.checker.Lower, s.checker.Gain) {
		status = termination.Continue
	}
	return status, err
}

// large reports whether multipliers dwarf the slope of f.
func large(y []float64, x *newton.Iterate) bool {
	return kernels.MaxAbs(y) > newton.OrdinaryMultiplier*max(1, kernels.MaxAbs(x.Grad))
}

// shorterMultipliers returns those to try in place of large ones, the shortest first.
func (s *setup) shorterMultipliers() [][]float64 {
	y := s.x.Unpinned()
	if large(y, s.x) {
		if least, _ := s.system.LeastMultipliers(s.x, kernels.MaxAbs(y)/2); least != nil {
			return [][]float64{least, y}
		}
	}
	return [][]float64{y}
}

// tester states an iterate in the terms of the test, and keeps the room for that. The zero value is ready.
type tester struct {
	common    termination.Method
	lambda, z []float64
	active    []bool
}

// method returns what the test needs to know of the problem.
func (t *tester) method(p *scaled.Problem, stated *core.Problem) termination.Method {
	if t.common.Sizes == nil {
		t.common = termination.Method{
			Sizes: func(j int) float64 { return cmp.Or(p.Units.Sizes[j], 1) }, RowSizes: p.RowUnit, OnlyInF: p.OnlyInF(),
			Resize: p.Resize, Linear: stated.LinearConstraints, Quadratic: stated.LinearConstraints && stated.ConstantHessian,
		}
	}
	return t.common
}

// candidate returns the iterate with the multipliers y, and with those of the bounds and
// inequalities only where they seem active.
func (t *tester) candidate(x *newton.Iterate, y []float64) termination.Candidate {
	p := x.Problem
	if t.z == nil {
		t.z, t.active = make([]float64, len(x.User.X())), make([]bool, len(p.SlackRows))
	}
	t.lambda = append(t.lambda[:0], p.UserMultipliers(y)...)
	c, active := termination.Candidate{X: x.User.X(), Lambda: t.lambda, Z: t.z}, t.active
	clear(c.Z)
	clear(active)
	for k, bound := range p.Bounds {
		if j := int(bound.Index); !x.Active(k) {
			continue
		} else if j < p.N {
			c.Z[p.Columns[j]] += bound.Sign * x.Z[k]
		} else {
			active[j-p.N] = true
		}
	}
	for k, i := range p.SlackRows {
		if !active[k] {
			c.Lambda[p.Rows[i]] = 0
		}
	}
	if kernels.MaxAbs(x.Grad) == 0 { // then nothing presses on a bound
		c.Z = nil
		clear(c.Lambda)
	}
	return c
}

// resume moves the iterate to a point that is lower by the given gain, and reports whether all is finite there.
// A barrier in proportion to the gain lets the iterates leave the bounds that they were on.
func (s *setup) resume(lower termination.Candidate, gain float64) (finite bool) {
	p := s.x.Problem
	if !s.trial.Enter(lower.X, scaled.Push{}) {
		return false
	}
	mu := max(newton.LeastMu, gain/p.Units.F/float64(10*max(1, len(s.x.Z))))
	s.x, s.trial, s.search.Tiny = s.trial, s.x, 0
	p.SetMultipliers(s.x.Y, lower.Lambda)
	s.system.Forget(0)
	s.best.demote()
	if !s.startWarm(mu) {
		s.x.Measure(1)
	}
	return true
}
