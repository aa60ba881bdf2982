package model_test

import (
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/model"
)

func TestFormulasShowWhatIsLinearAndWhatQuadratic(t *testing.T) {
	type (
		expr   = model.Expr
		vector = model.Vector
	)
	const curved = 3
	sum := func(x vector) expr { return model.Sum(x...) } // long enough to be cut out of an element
	for name, c := range map[string]struct {
		formula func(x vector, p expr) expr
		degree  int
	}{
		"a sum":                      {func(x vector, _ expr) expr { return sum(x) }, 1},
		"parameters as coefficients": {func(x vector, p expr) expr { return x[0].Mul(model.Exp(p)).Add(x[1].Div(p)).Add(sum(x).Mul(p)) }, 1},
		"a product":                  {func(x vector, _ expr) expr { return x[0].Mul(x[1].Plus(1)) }, 2},
		"the square of a sum":        {func(x vector, p expr) expr { return sum(x).Pow(2).Mul(p) }, 2},
		"a shared square":            {func(x vector, p expr) expr { s := x[0].Sub(x[1]).Pow(2); return s.Mul(p).Add(s) }, 2},
		"a shared square, squared":   {func(x vector, _ expr) expr { s := x[0].Sub(x[1]).Pow(2); return s.Pow(2).Add(s) }, curved},
		"a cube":                     {func(x vector, _ expr) expr { return sum(x).Pow(2).Mul(x[0]) }, curved},
		"a quotient":                 {func(x vector, p expr) expr { return p.Div(x[0]) }, curved},
		"a negative power":           {func(x vector, _ expr) expr { return x[0].Pow(-2) }, curved},
		"a parameter as exponent":    {func(x vector, p expr) expr { return model.Pow(x[0], p) }, curved},
		"a kink":                     {func(x vector, _ expr) expr { return model.Abs(x[0]) }, curved},
		"a choice":                   {func(x vector, _ expr) expr { return model.If(x[0].AtMost(0), x[1], x[2]) }, curved},
	} {
		for _, inObjective := range []bool{true, false} {
			m := model.New()
			x := m.Vars("x", 80)
			f, row := c.formula(x, m.Param("p", 2)), x[0].Add(x[1])
			if !inObjective {
				f, row = row, f
			}
			m.Minimize(f)
			m.Constrain("row", row.AtMost(1))
			problem, _, err := m.Problem()
			check.OK(t, err)
			linear := inObjective || c.degree == 1
			check.Equal(t, name+": the constraints are linear", problem.LinearConstraints, linear)
			check.Equal(t, name+": the Hessian is constant", problem.ConstantHessian, linear && c.degree <= 2)
		}
	}
}
