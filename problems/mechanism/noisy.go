package mechanism

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/nrlalm/nrlalm/internal/seeds"
	"github.com/nrlalm/nrlalm/solvers"
	"github.com/nrlalm/nrlalm/solvers/theory"
)

// Noisy returns the problem with f as the mean of the terms
//
//	F(x; ±j) = f(x) ± level·sin(wⱼᵀx),
//
// for 256 seeded unit vectors wⱼ, and its constants for Assumption 3.1. The pairs
// cancel, so the mean is exactly f, σ_f = level and L_s² = 1 + level².
func (in *Instance) Noisy(level float64) (solvers.Problem, theory.Noise) {
	rng := seeds.Stream(in.seed, "noise")
	directions := make([][]float64, 256)
	for j := range directions {
		w := seeds.FillNormal(make([]float64, in.n), rng)
		directions[j] = floats.ScaleTo(w, 1/floats.Norm(w, 2), w)
	}
	problem, exact, signs := in.Problem(), make([]float64, in.n), make([]int, len(directions))
	problem.Samples = 2 * len(directions)
	problem.SampleGrad = func(grad, x []float64, batch []int, weight float64) {
		problem.Grad(exact, x)
		floats.AddScaled(grad, weight*float64(len(batch)), exact)
		// A large batch draws each direction many times, so the signs are summed first.
		for _, i := range batch {
			signs[i/2] += 1 - 2*(i%2)
		}
		for _, i := range batch {
			if w, sum := directions[i/2], signs[i/2]; sum != 0 {
				floats.AddScaled(grad, weight*float64(sum)*level*math.Cos(floats.Dot(w, x)), w)
				signs[i/2] = 0
			}
		}
	}
	return problem, theory.Noise{SigmaF: level, Ls: math.Hypot(1, level)}
}
