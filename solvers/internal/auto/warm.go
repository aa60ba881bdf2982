package auto

import (
	"errors"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/newton"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/scaled"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/termination"
)

const (
	warmContraction = 0.75 // of the last step: a longer one shows that no solution is near
	hardPush        = 1e-2 // a violation that moves many bounds in and out of the set
	testLead        = 1e3  // on the distance: the test's own corrections gain the last digits more cheaply
)

// activeSet is Newton's method with no barrier and no search. After a small change in the
// problem, that is all that a warm start needs.
type activeSet struct {
	set newton.ActiveSet
	// start is the user's x at which it began, and length that of the last step, or 0.
	start  []float64
	length float64
	// aimed is whether the trial is already at the end of the next step.
	aimed bool
}

func (*activeSet) name() string { return "active-set" }

func (a *activeSet) step(p *parts) (phase, bool, error) {
	if err := a.aim(p); err != nil {
		return a, false, err
	}
	p.x, p.trial, p.search.Alpha, a.aimed = p.trial, p.x, 1, false
	return a, true, nil
}

// aim finds the next step, unless that would not be one of a sequence that converges.
func (a *activeSet) aim(p *parts) error {
	if a.aimed {
		return nil
	}
	if err := a.set.Step(p.d, p.x, p.system); err != nil {
		return err
	}
	last := a.length
	a.length = kernels.MaxAbs(p.d.V)
	if a.aimed = a.length > 0 && (last == 0 || a.length < warmContraction*last) && a.set.Move(p.trial, p.x, p.d); !a.aimed {
		return newton.ErrNoDescent
	}
	return nil
}

// solveActiveSet takes such steps for as long as they converge, of which the one before had the given
// length, or 0. Unless that ends the run, it leaves the iterate where it was, and returns
// the μ with which to go on, or 0 for the usual one.
func (s *setup) solveActiveSet(length float64) (mu float64, done bool, err error) {
	a, r := &s.activeSet, round{setup: s}
	a.start, a.length, a.aimed = append(a.start[:0], s.x.User.X()...), length, false
	a.set.Start(s.x)
	if distance(s.x) > testLead*termination.FirstDistance { // a start from which no step leads on is for the barrier to report
		err = a.aim(&s.parts)
	}
	for status := termination.Continue; status == termination.Continue && err == nil && !s.run.Ended(); {
		if r.report(a, ""); s.checker.Due(distance(s.x)/testLead, false) {
			status, err = s.check(false, false)
		}
		if status == termination.Continue && err == nil && !s.run.Ended() {
			_, _, err = a.step(&s.parts)
		}
	}
	if s.run.Ended() || err != nil && !errors.Is(err, newton.ErrNoDescent) {
		return 0, true, err
	}
	s.trial.Enter(a.start, scaled.Push{})
	s.x, s.trial = s.trial, s.x
	if violation := kernels.MaxAbs(s.x.C); errors.Is(err, newton.ErrUnsettled) && violation >= hardPush {
		// This is in proportion to what mending the violation does to f. A smaller one would jam the steps.
		mu = newton.FirstMu * min(violation, 1) * max(1, kernels.MaxAbs(s.x.Grad))
	}
	return mu, false, nil
}
