package solvers_test

import (
	"context"
	"fmt"

	"github.com/nrlalm/nrlalm/solvers"
)

func Example() {
	problem := solvers.Problem{ // the point of the unit circle nearest to (3, 4), with x₀ ≤ 0.28
		Func:      func(x []float64) float64 { return (x[0]-3)*(x[0]-3) + (x[1]-4)*(x[1]-4) },
		NumConstr: 1,
		Constr:    func(c, x []float64) { c[0] = x[0]*x[0] + x[1]*x[1] - 1 },
		Upper:     []float64{0.28, 1},
	}
	result, err := solvers.Minimize(context.Background(), problem, []float64{1, 0}, nil, nil)
	if err != nil {
		panic(err)
	}
	fmt.Printf("%v: x = %.4f, λ = %.4f\n", result.Status, result.X, result.Lambda)
	// Output: converged: x = [0.2800 0.9600], λ = [3.1667]
}
