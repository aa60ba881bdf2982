package auto

import (
	"context"
	"math"
	"math/cmplx"
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/autotest"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/newton"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/scaled"
	"github.com/nrlalm/nrlalm/solvers/internal/core"
)

var sq = autotest.Sq

func never() error { return nil }

// newtonStep searches along Newton's step from the start, where the multipliers are y.
func newtonStep(t *testing.T, p autotest.Problem, y vec, subproblem newton.Subproblem, test func(*newton.Iterate) acceptance) (*lineSearch, vec) {
	x, trial := p.Iterate(t, 0)
	copy(x.Y, y)
	x.Measure(1)
	d, system, s := newton.NewStep(x), autotest.System(t, x, subproblem), newLineSearch(x, never)
	check.OK(t, system.Step(d, x, subproblem))
	check.OK(t, s.Run(trial, x, d, system, test(x)))
	return s, trial.V
}

var tests = map[string]func(*newton.Iterate) acceptance{
	"filter": func(x *newton.Iterate) acceptance { return newFilter(x) },
	"merit":  func(*newton.Iterate) acceptance { return &meritFunction{} },
}

func TestAStepIsHalvedUntilFIsLowerAndFinite(t *testing.T) {
	for name, test := range tests {
		for _, c := range []struct {
			f                  autotest.Function
			start, alpha, want float64
		}{
			{func(x autotest.X) complex128 { return sq(x[0]) }, 2, 1, 0},
			{func(x autotest.X) complex128 { return cmplx.Sqrt(1 + sq(x[0])) }, 2, 0.25, -0.5}, // the step is −10
			{func(x autotest.X) complex128 { // the step is −20, and f is NaN below 0
				return x[0] - cmplx.Log(x[0]) + complex(0*math.Sqrt(real(x[0])), 0)
			}, 5, 0.125, 2.5},
		} {
			s, x := newtonStep(t, autotest.Problem{F: c.f, Start: vec{c.start}}, nil, newton.Subproblem{Sigma: 1, Delta: 1}, test)
			check.AllNear(t, name+": α, 2^rejected and x", vec{s.Alpha, math.Exp2(float64(s.Rejected)), x[0]}, vec{c.alpha, 1 / c.alpha, c.want}, 1e-6)
		}
	}
}

// This is example 15.4 of Nocedal and Wright (2006). From any point of the circle, Newton's
// step raises both f and the violation, though it squares the distance from (1, 0).
func TestACorrectionOvercomesTheMaratosEffect(t *testing.T) {
	const angle = 0.1
	p, y := autotest.Circle(math.Cos(angle), math.Sin(angle)), vec{-1.5}
	p.F = func(x autotest.X) complex128 { return 2*p.C[0](x) - x[0] }
	for name, test := range tests {
		s, x := newtonStep(t, p, y, newton.Subproblem{Sigma: 1, Delta: 1e-4, Lambda: y}, test)
		check.Equal(t, name+": α", s.Alpha, 1)
		check.AllNear(t, name+": x", x, vec{1, 0}, angle*angle)
	}
}

func TestAnUphillStepFailsUnlessItIsTiny(t *testing.T) {
	x, trial := autotest.Problem{F: func(x autotest.X) complex128 { return x[0] }, Start: vec{1}}.Iterate(t, 0)
	d, subproblem := newton.NewStep(x), newton.Subproblem{Sigma: 1, Delta: 1}
	system, s := autotest.System(t, x, subproblem), newLineSearch(x, never)
	d.SetTarget(x, subproblem)
	for name, test := range tests {
		d.V[0] = 1
		check.Equal(t, name+": the error", s.Run(trial, x, d, system, test(x)), errRejected)
		check.Equal(t, name+": the error of an interrupted search",
			newLineSearch(x, func() error { return context.Canceled }).Run(trial, x, d, system, test(x)), context.Canceled)
		d.V[0] = core.Epsilon
		for tiny := range 3 {
			check.Equal(t, name+": tiny steps in a row", s.Tiny, tiny)
			check.OK(t, s.Run(trial, x, d, system, test(x)))
		}
	}
}

// pair returns an iterate with the given violation and objective, where ∇f = 1.
func pair(violation, f float64) *newton.Iterate {
	return &newton.Iterate{Point: &scaled.Point{Problem: &scaled.Problem{}, F: f, C: vec{violation}, Grad: vec{1}}}
}

func TestTheFilterWantsProgressAgainstEachOfItsPoints(t *testing.T) {
	earlier, x, d := pair(1, 5), pair(3, 2), &newton.Step{Subproblem: newton.Subproblem{Sigma: 1, Mu: 1}, V: vec{1}}
	filter := newFilter(earlier)
	filter.Begin(earlier, d, nil)
	filter.Record(x, 1)
	filter.Begin(x, d, nil)
	for _, c := range []struct {
		name  string
		trial *newton.Iterate
		want  bool
	}{
		{"a lower f", pair(4, 1), true},
		{"less violation", pair(2, 3), true},
		{"the least violation", pair(0.5, 9), true},
		{"no change", x, false},
		{"worse in both", pair(4, 3), false},
		{"worse than the earlier point", pair(2, 6), false},
		{"a huge violation", pair(1e12, -1e12), false},
		{"a huge f", pair(0, 1e12), false},
		{"NaN", pair(0, math.NaN()), false},
	} {
		check.Equal(t, c.name, filter.Accepts(c.trial, 1), c.want)
	}
	d.Mu /= 2
	filter.Begin(x, d, nil)
	check.Equal(t, "a new μ forgets the earlier point", filter.Accepts(pair(2, 6), 1), true)
}

func TestNearFeasibilityTheFilterWantsThePromisedFall(t *testing.T) {
	x := pair(1e-12, 2)
	filter := newFilter(x)
	filter.Begin(x, &newton.Step{Subproblem: newton.Subproblem{Sigma: 1}, V: vec{-1}}, nil)
	check.Equal(t, "less violation will do", filter.Accepts(pair(0, 2), 1), false)
	check.Equal(t, "a lower f will do", filter.Accepts(pair(1e-9, 1), 1), true)
}

func TestTheMeritIsTheAugmentedLagrangian(t *testing.T) {
	var merit meritFunction // f + 3c + c², which is 4 at the start
	line := merit.Begin(pair(1, 0), &newton.Step{Subproblem: newton.Subproblem{Sigma: 1, Delta: 0.5, Lambda: vec{3}}, V: vec{2}}, vec{-1})
	check.Equal(t, "the slope", line.Slope, 2-3-2)
	check.Equal(t, "2 is accepted", merit.Accepts(pair(-2, 4), 1), true)
	check.Equal(t, "4 is accepted", merit.Accepts(pair(-2, 6), 1), false)
}
