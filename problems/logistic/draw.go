package logistic

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/internal/seeds"
)

// Draw returns the paper's random instance on a set: a stratified 80/20 split, ten
// rows of A with disjoint signed supports of 256 columns (fewer on narrow data),
// b = e₁/2, and a feasible start. A seed gives the same instance in both spaces.
func Draw(set *datasets.Set, seed uint64, space Space) (*Instance, error) {
	if _, err := positiveLabel(set); err != nil {
		return nil, err
	}
	if set.Dim < 3 {
		return nil, fmt.Errorf("too few columns: the constraints need at least 3, but the data has %d", set.Dim)
	}
	return drawWith(set, drawAffine(set.Dim, seeds.Stream(seed, "constraints")), seed, space)
}

func drawWith(set *datasets.Set, affine []Affine, seed uint64, space Space) (*Instance, error) {
	train, heldOut, err := split(set, seeds.Stream(seed, "split"))
	if err != nil {
		return nil, err
	}
	in, err := build(set, train, affine)
	if err != nil {
		return nil, err
	}
	in.HeldOut = heldOut
	in.drawStart(seed, space)
	return in, nil
}

// split holds out a fifth of each class, and at least one row.
func split(set *datasets.Set, rng *rand.Rand) (train, heldOut []int, err error) {
	for _, class := range set.Classes() {
		var rows []int
		for i, label := range set.Labels {
			if label == class {
				rows = append(rows, i)
			}
		}
		if len(rows) < 2 {
			return nil, nil, fmt.Errorf("too few rows: class %v has one, and the split needs two of each class", class)
		}
		rng.Shuffle(len(rows), func(i, j int) { rows[i], rows[j] = rows[j], rows[i] })
		held := max(1, int(math.Round(0.2*float64(len(rows)))))
		heldOut, train = append(heldOut, rows[:held]...), append(train, rows[held:]...)
	}
	slices.Sort(train)
	slices.Sort(heldOut)
	return train, heldOut, nil
}

func drawAffine(n int, rng *rand.Rand) []Affine {
	affine := make([]Affine, min(10, n-2))
	support := min(256, (n-1)/len(affine))
	taken := map[int32]bool{}
	for i := range affine {
		row := &affine[i]
		for len(row.Columns) < support {
			if column := rng.Int32N(int32(n)); !taken[column] {
				taken[column] = true
				row.Columns = append(row.Columns, column)
				row.Values = append(row.Values, float64(2*rng.IntN(2)-1)/math.Sqrt(float64(support)))
			}
		}
	}
	affine[0].B = 0.5
	return affine
}

// drawStart sets x₀ = Aᵀb + √(1 − ‖b‖²)·v, with v a Gaussian vector projected onto
// ker A and normalised. The untouched part of a Gaussian vector is a χ-distributed
// length times a uniform direction, so compact space need not draw the direction.
func (in *Instance) drawStart(seed uint64, space Space) {
	rng := seeds.Stream(seed, "start")
	v, tailSq := seeds.FillNormal(make([]float64, len(in.columns)), rng), 0.0
	if untouched := in.FullDim - len(v); untouched > 0 {
		tailSq = distuv.ChiSquared{K: float64(untouched), Src: rng}.Rand()
	}
	in.tailDirection = func(dst []float64) {
		seeds.FillNormal(dst, seeds.Stream(seed, "untouched"))
		floats.Scale(1/math.Sqrt(kernels.NormSq(dst)), dst)
	}

	radiusSq := 1.0
	for row, span := range in.supports() {
		kernels.AddScaled(span.of(v), -kernels.Dot(row.Values, span.of(v)), row.Values)
		radiusSq -= row.B * row.B
	}
	scale := math.Sqrt(radiusSq / (kernels.NormSq(v) + tailSq))
	floats.Scale(scale, v)
	for row, span := range in.supports() {
		kernels.AddScaled(span.of(v), row.B, row.Values)
	}
	in.setStart(v, scale*math.Sqrt(tailSq), space)
}
