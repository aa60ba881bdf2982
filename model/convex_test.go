package model_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/internal/seeds"
	"github.com/nrlalm/nrlalm/model"
	"github.com/nrlalm/nrlalm/solvers"
)

// program is a sparse linear or convex quadratic program that is built around a solution, at which the
// objective is 0. Many of its bounds and rows hold with no multiplier, and it is stated in random units.
type program struct {
	*model.Model
	*rand.Rand
	x             model.Vector // in the units in which it was built
	at            []float64
	f             model.Expr
	fUnit, digits float64
}

func (p *program) unit() float64 { return math.Pow(10, p.digits*(2*p.Float64()-1)) }

func newProgram(draw int, quadratic bool) *program {
	const n, rows, perRow = 60, 40, 5
	p := &program{Model: model.New(), Rand: seeds.Stream(uint64(draw), "program"), digits: float64(2 * (draw % 3))}
	var terms model.Vector
	for j, v := range p.Vars("x", n) {
		unit, at := p.unit(), float64(p.IntN(2))*(0.1+p.Float64())
		v.Bounds(0, 10/unit)
		p.x, p.at = append(p.x, v.Times(unit)), append(p.at, at)
		if at == 0 {
			terms = append(terms, p.x[j].Times(float64(p.IntN(3))))
		}
	}
	for i := range rows {
		row := model.SumOver(perRow, func(int) model.Expr { j := p.IntN(n); return p.x[j].Minus(p.at[j]).Times(p.NormFloat64()) })
		switch name, stated := fmt.Sprint("row", i), row.Times(p.unit()); p.IntN(4) {
		case 0:
			p.Constrain(name, stated.Equals(0))
		case 1:
			p.Constrain(name, row.Minus(1).Times(p.unit()).AtMost(0))
		default:
			p.Constrain(name, stated.AtLeast(0))
			terms = append(terms, row.Times(float64(p.IntN(3))))
		}
		if quadratic && i%4 == 0 {
			terms = append(terms, row.Pow(2))
		}
	}
	p.f, p.fUnit = model.Sum(terms...), p.unit()
	p.Minimize(p.f.Times(p.fUnit))
	return p
}

// solveWatching solves a model, and returns the phases that its iterates were in.
func solveWatching(t *testing.T, m *model.Model, method solvers.Method) (s *model.Solution, phases []string, err error) {
	s, err = m.Solve(t.Context(), &solvers.Settings{Callback: func(it solvers.Iterate) error {
		phases = slices.Compact(append(phases, it.Phase))
		return nil
	}}, method)
	return s, phases, err
}

func TestConvexProgramsTakeAFewDozenSteps(t *testing.T) {
	for draw := range 150 {
		p := newProgram(draw, draw%2 == 1)
		s, phases, err := solveWatching(t, p.Model, nil)
		check.OK(t, err)
		what := fmt.Sprint("draw ", draw, phases)
		check.Near(t, what+": the objective", s.Value(p.f), 0, 1e-9)
		check.Between(t, what+": iterations", s.Result.Iterations, 1, 40)
		check.Equal(t, what+": the general method was needed", slices.Contains(phases, "regular"), false)
	}
}

func TestOtherProgramsAreLeftToTheGeneralMethod(t *testing.T) {
	for name, c := range map[string]struct {
		cross, upper float64
		method       solvers.Method
		status       solvers.Status
		first        string
	}{
		"convex":                {2, 1, nil, solvers.Converged, "convex"},
		"convex, with a ray":    {-2, math.Inf(1), nil, solvers.Unbounded, "convex"},
		"not convex":            {2.001, 1, nil, solvers.Converged, "regular"},
		"with the user's rule":  {2, 1, solvers.Auto{Barrier: "monotone"}, solvers.Converged, "regular"},
		"with the user's start": {2, 1, solvers.Auto{InitialMu: 1e-3}, solvers.Converged, "regular"},
	} {
		m := model.New()
		x, y := m.Var("x"), m.Var("y")
		x.Bounds(0, c.upper)
		y.Bounds(0, c.upper)
		m.Minimize(model.Sum(x.Pow(2), x.Mul(y).Times(2*c.cross), y.Pow(2).Times(4), x.Neg()))
		s, phases, _ := solveWatching(t, m, c.method)
		check.Equal(t, name+": the status", s.Status, c.status)
		check.Equal(t, name+": the first phase", phases[0], c.first)
	}
}

// Modelling tools leave such limits when they move fixed values to the right side.
func TestALimitThatIsARoundingErrorOfZeroIsNoConflict(t *testing.T) {
	m := model.New()
	x := m.Vars("x", 4)
	for _, v := range x {
		v.Bounds(0, math.Inf(1))
	}
	m.Minimize(model.Dot(model.Consts(1, 1, 1, 2), x))
	m.Constrain("residue", x[0].Add(x[1]).Equals(-4.4e-16))
	m.Constrain("demand", model.Sum(x[1:]...).Equals(3))
	s, phases, err := solveWatching(t, m, nil)
	check.OK(t, err)
	check.AllNear(t, "x", s.Values(x), []float64{0, 0, 3, 0}, 1e-12)
	check.Equal(t, "the general method was needed", slices.Contains(phases, "regular"), false)
}

func TestLimitsThatStandForInfinityCostFewSteps(t *testing.T) {
	for draw := 0; draw < 60; draw += 3 {
		p := newProgram(draw, draw%2 == 1)
		for _, x := range p.x[:20] {
			p.Constrain("wide", x.Add(p.x[0]).Between(-1, 1e10))
		}
		s := solve(t, p.Model)
		check.Near(t, fmt.Sprint("draw ", draw, ": the objective"), s.Value(p.f), 0, 1e-9)
		p.plant(-0.1)
		p.Restart()
		refuted, err := p.Solve(t.Context(), nil, nil)
		check.Fails(t, err, "it is proved")
		check.Between(t, fmt.Sprint("draw ", draw, ": iterations"), max(s.Result.Iterations, refuted.Result.Iterations), 1, 40)
	}
}

func TestAPoorWarmStartCostsFewSteps(t *testing.T) {
	for draw := range 30 {
		p := newProgram(draw, draw%2 == 1)
		pull := p.Param("pull", 1e3)
		p.Minimize(p.f.Sub(pull.Mul(model.Sum(p.x...))).Times(p.fUnit))
		solve(t, p.Model)
		pull.Set(0)
		s := solve(t, p.Model)
		check.Near(t, fmt.Sprint("draw ", draw, ": the objective"), s.Value(p.f), 0, 1e-9)
		check.Between(t, fmt.Sprint("draw ", draw, ": iterations"), s.Result.Iterations, 1, 60)
	}
}
