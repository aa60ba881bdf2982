// Package logistic is the constrained logistic regression of the paper's timing
// experiment, equation (5.2):
//
//	minimise (1/N) Σ log(1 + exp(−yᵢdᵢᵀx))  subject to  Ax = b, (‖x‖² − 1)/2 = 0.
//
// An instance renumbers the columns: the supports of A come first, then the other
// columns that the training rows touch, most frequent first, then the untouched
// ones. [Instance.Restore] undoes this.
package logistic

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/internal/kernels"
)

// Space says how an instance holds the untouched columns.
type Space string

const (
	// Full gives every column its own variable, as the paper does.
	Full Space = "full"
	// Compact has one variable for all untouched columns. They enter only through
	// ‖x‖², so a linearized method keeps them a multiple of their starting values,
	// and their signed length is enough. The iterates, f and R² are the same.
	Compact Space = "compact"
)

// Affine is one row of Ax = b. The rows of an instance have disjoint supports.
type Affine struct {
	Columns []int32
	Values  []float64
	B       float64
}

// Instance is a problem and its starting point. It does not change after it is
// built, and may be shared between goroutines.
type Instance struct {
	// X0 is the starting point. Its length is the number of variables.
	X0 []float64
	// FullDim is the number of columns of the data.
	FullDim int
	// HeldOut lists the rows of the data that f does not use.
	HeldOut []int

	affine  []Affine
	columns []int32 // the data's column for each touched variable
	data    signedRows
	// tailDirection sets dst to the unit vector along x₀'s untouched part.
	tailDirection func(dst []float64)
}

func build(set *datasets.Set, train []int, affine []Affine) (*Instance, error) {
	positive, err := positiveLabel(set)
	if err != nil {
		return nil, err
	}
	numbering, err := numberColumns(set, train, affine)
	if err != nil {
		return nil, err
	}
	data, err := storeRows(set, train, positive, numbering)
	return &Instance{FullDim: set.Dim, affine: affine, columns: numbering.columns, data: data}, err
}

// positiveLabel returns the larger of the set's two labels.
func positiveLabel(set *datasets.Set) (float64, error) {
	classes := set.Classes()
	if len(classes) != 2 {
		return 0, fmt.Errorf("binary classification needs two classes, but the data has %d", len(classes))
	}
	return classes[1], nil
}

// setStart sets X0 from its touched part and the length of the rest.
func (in *Instance) setStart(head []float64, tailLength float64, space Space) {
	if space == Compact && len(head) < in.FullDim {
		in.X0 = append(slices.Clip(head), tailLength)
		return
	}
	in.X0 = kernels.Make[float64](in.FullDim)
	tail := in.X0[copy(in.X0, head):]
	in.tailDirection(tail)
	floats.Scale(tailLength, tail)
}

// untouched lists the data's other columns, in rising order.
func (in *Instance) untouched() []int32 {
	rest := make([]int32, 0, in.FullDim-len(in.columns))
	touched := slices.Sorted(slices.Values(in.columns))
	for column := range int32(in.FullDim) {
		if len(touched) > 0 && touched[0] == column {
			touched = touched[1:]
		} else {
			rest = append(rest, column)
		}
	}
	return rest
}

// TrainRows returns N, the number of rows that define f.
func (in *Instance) TrainRows() int { return len(in.data.scale) }

// DataBytes returns the size of the stored rows, which each evaluation reads.
func (in *Instance) DataBytes() int { return in.data.bytes }

// Restore returns a point of the instance in the data's own columns.
func (in *Instance) Restore(x []float64) []float64 {
	restored := make([]float64, in.FullDim)
	for j, column := range in.columns {
		restored[column] = x[j]
	}
	tail := x[len(in.columns):]
	if len(x) < in.FullDim {
		length := tail[0]
		tail = make([]float64, in.FullDim-len(in.columns))
		in.tailDirection(tail)
		floats.Scale(length, tail)
	}
	for j, column := range in.untouched() {
		restored[column] = tail[j]
	}
	return restored
}

// Accuracy returns the share of the given rows that the weights, which are in the
// data's own columns, classify correctly. A score of zero predicts the smaller label.
func Accuracy(set *datasets.Set, rows []int, weights []float64) float64 {
	positive, correct := slices.Max(set.Labels), 0
	for _, i := range rows {
		index, value := set.Row(i)
		score := 0.0
		for k, column := range index {
			score += value[k] * weights[column]
		}
		if (score > 0) == (set.Labels[i] == positive) {
			correct++
		}
	}
	return float64(correct) / float64(len(rows))
}
