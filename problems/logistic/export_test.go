package logistic

import (
	"cmp"
	"fmt"

	"gonum.org/v1/gonum/floats"

	"github.com/nrlalm/nrlalm/datasets"
)

// New returns the instance on all rows of a set, with the given constraints and
// start. x0 is in the data's own columns.
func New(set *datasets.Set, affine []Affine, x0 []float64, space Space) (*Instance, error) {
	if len(x0) != set.Dim {
		return nil, fmt.Errorf("the start has length %d, but the data has %d columns", len(x0), set.Dim)
	}
	train := make([]int, set.Rows())
	for i := range train {
		train[i] = i
	}
	in, err := build(set, train, affine)
	if err != nil {
		return nil, err
	}
	head := make([]float64, len(in.columns))
	for j, column := range in.columns {
		head[j] = x0[column]
	}
	var tail []float64
	for _, column := range in.untouched() {
		tail = append(tail, x0[column])
	}
	length := floats.Norm(tail, 2)
	in.tailDirection = func(dst []float64) { floats.ScaleTo(dst, 1/cmp.Or(length, 1), tail) }
	in.setStart(head, length, space)
	return in, nil
}
