package auto

import (
	"math"
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/autotest"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/newton"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/termination"
)

// watch shows a monitor the iterates x₀, growth·x₀, growth²·x₀ and so on.
// It returns the first outcome.
func watch(t *testing.T, problem autotest.Problem, growth float64, steps int) (*monitor, *parts, error) {
	run := problem.Run(t, nil)
	p := &parts{checker: termination.NewChecker(run), search: &lineSearch{}, d: &newton.Step{Alpha: 1}}
	p.x, p.trial = problem.Iterate(t, 0.1)
	p.spare = p.x.Problem.NewPoint(problem.Start)
	m, step := &monitor{divergence: divergence{startF: p.x.F, variation: 1, startSize: 1}}, make([]float64, len(p.x.V))
	for range steps {
		kernels.Scale(step, growth-1, p.x.V)
		check.Equal(t, "finite", p.trial.Move(p.x, step, 1) && p.trial.Differentiate(), true)
		p.x, p.trial = p.trial, p.x
		p.x.Measure(1)
		if err := m.check(p); err != nil {
			return m, p, err
		}
	}
	return m, p, nil
}

func TestOnlyAFeasibleFallWithoutAFloorDiverges(t *testing.T) {
	falling := func(x autotest.X) complex128 { return -x[0] }
	for _, c := range []struct {
		name    string
		problem autotest.Problem
		want    error
	}{
		{"a ray", autotest.Problem{F: falling}, endDiverging},
		{"f levels off", autotest.Problem{F: func(x autotest.X) complex128 { return 1 / x[0] }}, nil},
		{"a distant bound", autotest.Problem{F: falling, Lower: []float64{0}, Upper: []float64{9e18}}, nil},
		{"a growing violation", autotest.Problem{F: falling, C: []autotest.Function{falling}}, nil},
	} {
		c.problem.Start = []float64{1}
		_, _, err := watch(t, c.problem, 10, 18)
		check.Equal(t, c.name, err, c.want)
	}
}

// Far out, the error in y alone can make the Lagrangian's slope look like that of a ray.
func TestASlopeThatTheValuesDenyIsNoRay(t *testing.T) {
	problem := autotest.Problem{F: func(x autotest.X) complex128 { return 1/x[0] - 1 }, Start: []float64{1}}
	m, p, err := watch(t, problem, 10, 14)
	check.OK(t, err)
	p.x.Dual[0] = -1
	check.OK(t, m.check(p))
	check.Equal(t, "the outcome", m.review(p, endNoStep, fromStart), endNoStep)
}

func TestARoundEndsWhenItsStepsAreIdleOrTiny(t *testing.T) {
	m, p, err := watch(t, autotest.Circle(1, 1), 1, 3)
	check.OK(t, err)
	p.checker.Idle = math.MaxInt
	check.Equal[error](t, "idle", m.check(p), endSlow)
	p.checker.Idle, p.search.Tiny = 0, math.MaxInt
	check.Equal[error](t, "tiny", m.check(p), endNoStep)
}

func TestTheMostFeasibleIterateIsRemembered(t *testing.T) {
	for start, through := range map[float64]bool{0.25: true, 0.3: false} {
		m, p, _ := watch(t, autotest.Circle(start, 0), 2, 5)
		check.AllNear(t, "the nearest", m.nearest, []float64{4 * start, 0}, 0)
		check.Equal(t, "reached", m.reached, through)
		check.Equal(t, "strayed", m.strayed(p.x), through)
	}
}
