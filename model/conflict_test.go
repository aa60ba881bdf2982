package model_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/model"
	"github.com/nrlalm/nrlalm/solvers"
)

// plant adds a ≥ x + 1, b ≥ a + y and b ≤ x + y + 1 + room, with new variables and in random units. The last is a row
// on b − s, and the bound s ≤ room. So they conflict if room is negative, whatever x and y are.
func (p *program) plant(room float64) {
	x, y, unit := p.x[p.IntN(len(p.x))], p.x[p.IntN(len(p.x))], p.unit()
	a, b, s := p.Var("a").Times(p.unit()), p.Var("b").Times(p.unit()), p.Var("s")
	s.Bounds(math.Inf(-1), room/unit)
	p.Constrain("first", a.Sub(x).Minus(1).Times(p.unit()).AtLeast(0))
	p.Constrain("second", b.Sub(a).Sub(y).Times(p.unit()).AtLeast(0))
	p.Constrain("third", b.Sub(s.Times(unit)).Sub(x).Sub(y).Minus(1).Times(p.unit()).AtMost(0))
}

func TestAPlantedConflictIsProvedAndNamed(t *testing.T) {
	for draw := range 36 {
		p := newProgram(draw, draw%2 == 1)
		p.plant(-math.Pow(10, -3*p.Float64()))
		if draw%4 == 0 { // the proof needs only linear constraints
			p.Minimize(p.f.Add(model.Sin(p.x[0])).Times(p.fUnit))
		}
		s, err := p.Solve(t.Context(), nil, nil)
		check.Fails(t, err, "infeasible: it is proved", "first, second, third, the upper bound of s")
		limits, proved := s.Conflict()
		check.Equal(t, fmt.Sprint("draw ", draw), fmt.Sprint(proved, limits),
			"true [the lower limit of first the lower limit of second the upper limit of third the upper bound of s]")
		if draw%4 != 0 {
			check.Between(t, fmt.Sprint("draw ", draw, ": iterations"), s.Result.Iterations, 1, 60)
		}
	}
}

func TestConstraintsThatLeaveNoRoomAreNoConflict(t *testing.T) {
	for draw := range 36 {
		p := newProgram(draw, draw%2 == 1)
		p.plant(0)
		s := solve(t, p.Model)
		check.Near(t, fmt.Sprint("draw ", draw, ": the objective"), s.Value(p.f), 0, 1e-9)
		check.Equal(t, "a conflict is named", s.Result.Conflict != nil, false)
	}
}

func TestANonlinearConflictIsNamedAsLocal(t *testing.T) {
	for draw := 0; draw < 12; draw += 3 {
		p := newProgram(draw, false)
		u, v := p.Var("u"), p.Var("v")
		v.Bounds(math.Inf(-1), 0.5)
		p.Constrain("disc", u.Pow(2).Add(v.Pow(2)).AtMost(1))
		p.Constrain("line", u.Add(v.Times(4)).AtLeast(4))
		p.Constrain("tie", u.Add(p.x[0]).AtMost(20))
		s, err := p.Solve(t.Context(), nil, nil)
		check.Fails(t, err, "infeasible", "only local")
		limits, proved := s.Conflict()
		check.Equal(t, fmt.Sprint("draw ", draw), fmt.Sprint(proved, limits), "false [the upper limit of disc the lower limit of line the upper bound of v]")
	}
}

// The tangents of x² ≥ 4 at 0 and at the start do exclude x ≤ 1, but the constraint does not.
func TestAFalseClaimOfLinearityProvesNothing(t *testing.T) {
	m := model.New()
	x := m.Var("x").Upper(1).Start(0.5)
	m.Minimize(x.Pow(2))
	m.Constrain("outside", x.Pow(2).AtLeast(4))
	problem, start, err := m.Problem()
	check.OK(t, err)
	problem.LinearConstraints = true
	result, _ := solvers.Minimize(t.Context(), problem, start, nil, nil)
	check.Equal(t, "infeasibility is proved", result.Conflict != nil && result.Conflict.Proved, false)
}

func TestFixedVariablesThatBreakAConstraintAreNamed(t *testing.T) {
	m := model.New()
	x, y := m.Var("x"), m.Var("y")
	x.Bounds(2, 2)
	m.Minimize(y.Pow(2))
	m.Constrain("cap", x.Times(3).AtMost(5))
	s, _ := m.Solve(t.Context(), nil, nil)
	limits, proved := s.Conflict()
	check.Equal(t, "the status", s.Status, solvers.Infeasible)
	check.Equal(t, "the conflict", fmt.Sprint(proved, limits), "true [the upper limit of cap the lower bound of x]")
}

func TestAConflictLeavesOutTheRowsOfARestatedKink(t *testing.T) {
	m := model.New()
	x := m.Vars("x", 2).Lower(1)
	m.Constrain("budget", model.Abs(x[0]).Add(model.Abs(x[1].Minus(3))).AtMost(0.5))
	s, err := m.Solve(t.Context(), nil, nil)
	check.Fails(t, err, "these conflict: budget, the lower bound of x[0]")
	limits, _ := s.Conflict()
	check.Equal(t, "the size of the conflict", len(limits), 2)
}
