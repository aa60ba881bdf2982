// This program is a whole study: a new method, raced on three problems of its own. Copy it into
// your own module. docs/extending.md says how to run it, and how to put its tables in a paper.
package main

import (
	"math"

	"github.com/nrlalm/nrlalm/experiments/race"
	"github.com/nrlalm/nrlalm/model"
	"github.com/nrlalm/nrlalm/solvers"
)

func main() {
	problems := []race.Problem{{Name: "chain", Model: chain}, {Name: "box", Model: box}, {Name: "curve", Functions: curve}}
	race.Study(problems, race.Method{Name: "relaxed", New: func(s race.Settings) solvers.Method {
		return relaxed{rho: s.Rho(), beta: s.Beta(), share: s.Positive("share", 1, "the share of the multiplier update to take")}
	}})
}

// relaxed is the paper's corrected step at a fixed β, with a share of the multiplier update.
type relaxed struct{ rho, beta, share float64 }

func (m relaxed) Solve(run *solvers.Run) error {
	x, lambda := run.Start()
	next, step := run.NewPoint(), solvers.NewStep(run.Oracle())
	for run.Continue(x, lambda) {
		if err := step.Take(next, x.Slope(lambda), m.rho, m.beta); err != nil {
			return err
		}
		if err := step.Correct(next); err != nil {
			return err
		}
		x, next = next, x
		for i, c := range x.C() {
			lambda[i] += m.share * m.rho * c
		}
	}
	return nil
}

// chain hangs ten links of length 1, given by their angles, between two hooks 7 apart.
func chain() *model.Model {
	const links = 10
	m := model.New()
	angle := m.Vars("angle", links)
	for k := range angle {
		angle[k].Start(0.2*float64(k) - 0.9)
	}
	m.Minimize(model.SumOver(links, func(k int) model.Expr { return model.Sin(angle[k]).Times(links - float64(k) - 0.5) }))
	m.Constrain("span", model.SumOver(links, func(k int) model.Expr { return model.Cos(angle[k]) }).Equals(7))
	m.Constrain("level", model.SumOver(links, func(k int) model.Expr { return model.Sin(angle[k]) }).Equals(0))
	return m
}

// box has the greatest volume for a surface of 6.
func box() *model.Model {
	m := model.New()
	side := m.Vars("side", 3)
	for k := range side {
		side[k].Start(0.5 + 0.4*float64(k))
	}
	m.Maximize(model.Prod(side...))
	m.Constrain("surface", model.Sum(side[0].Mul(side[1]), side[1].Mul(side[2]), side[2].Mul(side[0])).Equals(3))
	return m
}

// curve finds the point of y = eˣ that is nearest to the origin. It is given by its functions.
func curve() (solvers.Problem, []float64) {
	return solvers.Problem{
		NumConstr: 1,
		Func:      func(x []float64) float64 { return x[0]*x[0] + x[1]*x[1] },
		Grad:      func(grad, x []float64) { grad[0], grad[1] = 2*x[0], 2*x[1] },
		Constr:    func(c, x []float64) { c[0] = x[1] - math.Exp(x[0]) },
	}, []float64{1, 1}
}
