package softmax

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nrlalm/nrlalm/internal/seeds"
)

// warmRows is the size of the subset that a warm start uses.
const warmRows = 4096

// WarmStart returns the starting point of the stochastic experiment. On a seeded
// subset of 4,096 rows it takes one normalised gradient step from the bias-only
// point, then four projected steps on the spheres, and shrinks the result by 5%.
func (in *Instance) WarmStart(seed uint64) []float64 {
	order := seeds.Stream(seed, "warm start").Perm(len(in.class))
	return in.warmStartOn(order[:min(warmRows, len(order))])
}

// AuthorsWarmStart is [Instance.WarmStart] on the subset that the paper's authors would
// draw from the seed.
func (in *Instance) AuthorsWarmStart(seed uint64) []float64 {
	subset := make([]int, min(warmRows, len(in.class)))
	seeds.NumPy(seed).Distinct(subset, len(in.class))
	slices.Sort(subset)
	return in.warmStartOn(subset)
}

func (in *Instance) warmStartOn(subset []int) []float64 {
	const steps, stepLength, shrink = 4, 0.5, 0.95
	l := newLoss(in)
	x, grad := make([]float64, in.Classes*in.Features), make([]float64, in.Classes*in.Features)
	for i := range in.Classes {
		in.block(x, i)[in.Features-1] = 1
	}
	for step := range 1 + steps {
		clear(grad)
		l.addBatch(grad, x, subset, 1/float64(len(subset)))
		for i := range in.Classes {
			w, g := in.block(x, i), in.block(grad, i)
			if step > 0 {
				floats.AddScaled(g, -floats.Dot(g, w), w)
				floats.AddScaled(w, -stepLength, g)
			} else if floats.Norm(g, 2) > 0 { // without a direction, the bias stays
				floats.ScaleTo(w, -1, g)
			}
			floats.Scale(1/floats.Norm(w, 2), w)
		}
	}
	floats.Scale(shrink, x)
	return x
}
