package model_test

import (
	"path/filepath"
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/model"
	"github.com/nrlalm/nrlalm/problems/ampl"
	"github.com/nrlalm/nrlalm/solvers"
	"github.com/nrlalm/nrlalm/solvers/lalm"
)

// saved returns the model as it is read from its files.
func saved(t *testing.T, m *model.Model) *ampl.Model {
	path := filepath.Join(t.TempDir(), "m.nl")
	check.OK(t, m.SaveNL(path))
	file, err := ampl.Open(path)
	check.OK(t, err)
	return file
}

func TestATermThatIsNotFiniteIsNamed(t *testing.T) {
	type e = model.Expr
	for want, term := range map[string]func(x, y e, z model.Vector) e{
		"log(x - 50), with x = -1, is NaN":                  func(x, y e, _ model.Vector) e { return y.Add(model.Log(x.Minus(50)).Pow(2).Times(3)) },
		"x/y, with x = -1 and y = 0, is -Inf":               func(x, y e, _ model.Vector) e { return model.Sin(x.Div(y)) },
		"exp(-1000*x), with x = -1, is +Inf":                func(x, _ e, _ model.Vector) e { return model.Exp(x.Times(-1000)) },
		"(x - y)^1.5, with x = -1 and y = 0, is NaN":        func(x, y e, _ model.Vector) e { return x.Sub(y).Pow(1.5) },
		"acos(2*x), with x = -1, is NaN":                    func(x, _ e, _ model.Vector) e { return model.If(x.AtLeast(0), model.Log(x), model.Acos(x.Times(2))) },
		"sqrt(y), with y = 0, has no finite derivative":     func(x, y e, _ model.Vector) e { return model.Sqrt(y).Add(model.If(x.AtLeast(0), model.Sqrt(x), x)) },
		"+ z[98] + z[99]), with an operand of -100, is NaN": func(_, _ e, z model.Vector) e { return model.Log(model.Sum(z...)) },
	} {
		for _, place := range []string{"the objective: ", "constraint c[1]: "} {
			m := model.New()
			x, y, z := m.Var("x").Start(-1), m.Var("y"), m.Vars("z", 100).Start(-1)
			m.Constrain("c", x.Mul(y).Equals(1))
			if place == "the objective: " {
				m.Maximize(term(x, y, z))
			} else {
				m.Constrain("c", term(x, y, z).Equals(0))
			}
			_, err := m.Solve(t.Context(), nil, lalm.Adaptive{Rho: 1, Beta: 1}) // Auto would move off a lone singular point
			check.Fails(t, err, place, want)

			file := saved(t, m)
			_, err = solvers.Minimize(t.Context(), file.Problem(), file.Start, nil, lalm.Adaptive{Rho: 1, Beta: 1})
			check.Fails(t, err, place, want)
		}
	}
}

func TestAParameterToBlameIsNamed(t *testing.T) {
	m := model.New()
	m.Minimize(m.Var("x").Sub(model.Sqrt(m.Params("p", 1, -4)[1])).Pow(2))
	_, err := m.Solve(t.Context(), nil, nil)
	check.Fails(t, err, "the objective: sqrt(p[1]), with p[1] = -4, is NaN")
}
