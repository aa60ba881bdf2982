package logistic

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/internal/kernels"
)

// Draw returns the paper's random instance on a set: a stratified 80/20 split, ten
// rows of A with disjoint signed supports of 256 columns (fewer on narrow data),
// b = e₁/2, and a feasible start. A seed gives the same instance in both spaces.
func Draw(set *datasets.Set, seed uint64, space Space) (*Instance, error) {
	return drawConstrained(set, seeded(seed), space)
}

// chance makes the random choices of one instance. The supports come before the Gaussian
// vector.
type chance interface {
	// shuffler returns the stream that shuffles each class in turn.
	shuffler() shuffler
	// supports returns the given number of rows of A, each with size distinct columns
	// below n and the value ±1 in each.
	supports(n, rows, size int) []Affine
	// gaussian returns a Gaussian vector of length n: its entries in the touched columns,
	// the sum of squares of the rest, and a function that fills in a multiple of the rest.
	gaussian(n int, touched []int32) (head []float64, tailSq float64, fillTail func([]float64))
}

type shuffler interface {
	Shuffle(n int, swap func(i, j int))
}

func drawConstrained(set *datasets.Set, by chance, space Space) (*Instance, error) {
	if _, err := positiveLabel(set); err != nil {
		return nil, err
	}
	if set.Dim < 3 {
		return nil, fmt.Errorf("too few columns: the constraints need at least 3, but the data has %d", set.Dim)
	}
	rows := min(10, set.Dim-2)
	size := min(256, (set.Dim-1)/rows)
	affine := by.supports(set.Dim, rows, size)
	for _, row := range affine {
		floats.Scale(1/math.Sqrt(float64(size)), row.Values)
	}
	affine[0].B = 0.5
	return drawWith(set, affine, by, space)
}

func drawWith(set *datasets.Set, affine []Affine, by chance, space Space) (*Instance, error) {
	train, heldOut, err := split(set, by.shuffler())
	if err != nil {
		return nil, err
	}
	in, err := build(set, train, affine)
	if err != nil {
		return nil, err
	}
	in.HeldOut = heldOut
	in.drawStart(by, space)
	return in, nil
}

// split holds out a fifth of each class, and at least one row.
func split(set *datasets.Set, rng shuffler) (train, heldOut []int, err error) {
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

// drawStart sets x₀ = Aᵀb + √(1 − ‖b‖²)·v, with v a Gaussian vector projected onto
// ker A and normalised.
func (in *Instance) drawStart(by chance, space Space) {
	v, tailSq, fillTail := by.gaussian(in.FullDim, in.columns)
	in.tailDirection = func(dst []float64) {
		fillTail(dst)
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
