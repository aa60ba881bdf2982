package solvers_test

import (
	"context"
	"fmt"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/nrlalm/nrlalm/problems/hs"
	"github.com/nrlalm/nrlalm/solvers"
	"github.com/nrlalm/nrlalm/solvers/lalm"
)

func ExampleCheckDerivatives() {
	problem := solvers.Problem{
		Func:      func(x []float64) float64 { return x[0] },
		NumConstr: 1,
		Constr:    func(c, x []float64) { c[0] = x[0]*x[0] + x[1]*x[1] - 1 },
		Jac:       func(jac *mat.Dense, x []float64) { jac.SetRow(0, []float64{2 * x[0], x[1]}) }, // a 2 is missing
	}
	fmt.Println(solvers.CheckDerivatives(problem, []float64{1, 3}))
	// Output: Jac: row 0, column 1 is 3, but finite differences give 6
}

// The objective is a mean over many terms, and the method sees only samples of it.
func Example_sampledObjective() {
	// The unit vector nearest, in mean square, to a cloud of points around (3, 4).
	cloud := make([][]float64, 1000)
	for i := range cloud {
		cloud[i] = []float64{3 + (float64(i%10)-4.5)/10, 4 + (float64(i/100)-4.5)/10}
	}
	problem := solvers.Problem{
		Func: func(x []float64) (mean float64) {
			for _, p := range cloud {
				d := floats.Distance(x, p, 2)
				mean += d * d / 2 / float64(len(cloud))
			}
			return mean
		},
		Samples: len(cloud),
		SampleGrad: func(grad, x []float64, batch []int, weight float64) {
			for _, i := range batch {
				floats.AddScaled(grad, weight, x)
				floats.AddScaled(grad, -weight, cloud[i])
			}
		},
		NumConstr: 1,
		Constr:    func(c, x []float64) { c[0] = (floats.Dot(x, x) - 1) / 2 },
	}
	method := lalm.Stochastic{Fixed: lalm.Fixed{Rho: 300, Beta: 48}, Schedule: lalm.ScheduleFor(50_000)}
	result, err := solvers.Minimize(context.Background(), problem, []float64{1, 0}, &solvers.Settings{Seed: 1}, method)
	if err != nil {
		panic(err)
	}
	fmt.Printf("%v: x = %.1f\n", result.Status, result.X)
	// Output: budget-spent: x = [0.6 0.8]
}

// arrowHurwicz is gradient descent on the augmented Lagrangian, and ascent in λ.
type arrowHurwicz struct{ step, rho float64 }

func (m arrowHurwicz) Solve(run *solvers.Run) error {
	x, lambda := run.Start()
	next := run.NewPoint()
	y, direction := make([]float64, len(lambda)), make([]float64, len(x.X()))
	for run.Continue(x, lambda) {
		floats.AddScaledTo(y, lambda, m.rho, x.C())
		x.AddJacTVec(direction, 1, x.Grad(), y)
		floats.AddScaledTo(next.Edit(), x.X(), -m.step, direction)
		x, next = next, x
		floats.AddScaled(lambda, m.rho, x.C())
	}
	return nil
}

// A method of one's own races the others on equal terms: the run counts its
// evaluations and judges its iterates. One line in experiments/internal/methods enters it in the
// experiments.
func ExampleMethod() {
	hs42 := hs.All()[9]
	for _, method := range []solvers.Method{arrowHurwicz{step: 0.05, rho: 1}, lalm.Adaptive{Rho: 100, Beta: 10}, solvers.Auto{}} {
		result, _ := solvers.Minimize(context.Background(), hs42.Problem(), hs42.Start, nil, method)
		fmt.Printf("%-25T %v, f = %.4f, under 50 gradients: %t\n", method, result.Status, result.F, result.Counts.Grad < 50)
	}
	// Output:
	// solvers_test.arrowHurwicz converged, f = 13.8579, under 50 gradients: false
	// lalm.Adaptive             converged, f = 13.8579, under 50 gradients: true
	// solvers.Auto              converged, f = 13.8579, under 50 gradients: true
}
