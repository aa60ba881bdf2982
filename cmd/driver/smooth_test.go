package driver

import (
	"context"
	"slices"
	"strings"
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/model"
	"github.com/nrlalm/nrlalm/problems/ampl"
)

// vee is: minimise 2|x − 1| + x, from 5. The constraint y = |x − 1| may take the place of the first term.
func vee(t *testing.T, inEquation bool) *ampl.Model {
	m := model.New()
	x := m.Var("x").Start(5)
	distance := model.Abs(x.Minus(1))
	if inEquation {
		y := m.Var("y")
		m.Constrain("c", y.Eq(distance))
		distance = y
	}
	m.Minimize(distance.Times(2).Add(x))
	var text strings.Builder
	check.OK(t, m.WriteNL(&text))
	file, err := ampl.Read(strings.NewReader(text.String()))
	check.OK(t, err)
	return file
}

func TestAKinkIsRestatedOrNamed(t *testing.T) {
	best, file := new(Best), vee(t, false)
	a := Solve(t.Context(), file, Options{Best: best})
	check.Equal(t, "code", a.Code, CodeSolved)
	check.AllNear(t, "x, multipliers and objective", slices.Concat(a.X, a.Lambda, a.LowerMult, []float64{a.Objective}), []float64{1, 0, 1}, 1e-9)
	check.Equal(t, "variables of the best point", len(best.Answer(file, context.Canceled).X), 1)

	a = Solve(t.Context(), vee(t, true), Options{MaxIterations: 50})
	check.Mentions(t, a.Message, "constraint _scon[1]: abs(_svar[1] - 1), with", "could not be restated")
}
