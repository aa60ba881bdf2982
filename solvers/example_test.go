package solvers_test

import (
	"context"
	"fmt"

	"github.com/nrlalm/nrlalm/solvers"
)

func Example() {
	// The point of the unit circle that is nearest to (3, 4).
	problem := solvers.Problem{
		Func:      func(x []float64) float64 { return (x[0]-3)*(x[0]-3) + (x[1]-4)*(x[1]-4) },
		NumConstr: 1,
		Constr:    func(c, x []float64) { c[0] = x[0]*x[0] + x[1]*x[1] - 1 },
	}
	result, err := solvers.Minimize(context.Background(), problem, []float64{1, 0}, nil, nil)
	if err != nil {
		panic(err)
	}
	fmt.Printf("%v: x = %.4f, λ = %.4f\n", result.Status, result.X, result.Lambda)
	// Output: converged: x = [0.6000 0.8000], λ = [4.0000]
}
