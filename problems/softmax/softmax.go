// Package softmax is the multiclass logistic regression of the paper's stochastic
// experiment, equation (5.3): the mean softmax loss, with each class vector wᵢ held
// on the unit sphere by cᵢ = (‖wᵢ‖² − 1)/2.
//
// A bias feature 1 is appended to every row, and x is the class vectors one after
// another, in rising order of label.
package softmax

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers"
)

// Instance is the problem on one data set. It does not change after it is built,
// and may be shared between goroutines.
type Instance struct {
	// Classes is the number of constraints, and Features the length of each wᵢ.
	Classes, Features int
	// MaxRowNorm is the largest ‖aⱼ‖, bias included.
	MaxRowNorm float64

	rows  *kernels.Sparse
	class []int32 // of each row
}

// New returns the instance on all rows of a set.
func New(set *datasets.Set) (*Instance, error) {
	classes := set.Classes()
	if len(classes) < 2 {
		return nil, fmt.Errorf("classification needs at least two classes, but the data has %d", len(classes))
	}
	in := &Instance{Classes: len(classes), Features: set.Dim + 1, class: make([]int32, set.Rows())}
	entries := len(set.Index) + set.Rows()
	start := make([]int, 1, set.Rows()+1)
	index, value := kernels.Make[int32](entries)[:0], kernels.Make[float64](entries)[:0]
	for i, label := range set.Labels {
		rowIndex, rowValue := set.Row(i)
		index, value = append(append(index, rowIndex...), int32(set.Dim)), append(append(value, rowValue...), 1)
		start = append(start, len(index))
		in.MaxRowNorm = max(in.MaxRowNorm, math.Sqrt(kernels.NormSq(rowValue)+1))
		class, _ := slices.BinarySearch(classes, label)
		in.class[i] = int32(class)
	}
	if math.IsInf(in.MaxRowNorm, 1) {
		return nil, fmt.Errorf("the values are too large: the squared length of a row overflows")
	}
	var err error
	in.rows, err = kernels.NewSparse(in.Features, start, index, value)
	return in, err
}

// Rows returns N, the number of terms in the objective.
func (in *Instance) Rows() int { return len(in.class) }

// GradientBound returns √2·max‖aⱼ‖, which bounds the gradient of every term.
func (in *Instance) GradientBound() float64 { return math.Sqrt2 * in.MaxRowNorm }

// Lipschitz returns ½·max‖aⱼ‖², a Lipschitz constant of the gradient of every term.
func (in *Instance) Lipschitz() float64 { return in.MaxRowNorm * in.MaxRowNorm / 2 }

// Problem returns the instance's oracles, with workspace of their own.
func (in *Instance) Problem() solvers.Problem {
	l := newLoss(in)
	return solvers.Problem{
		Dim: in.Classes * in.Features, NumConstr: in.Classes,
		Func: l.value, Grad: l.gradient, Samples: len(in.class), SampleGrad: l.addSampleGrad,
		Constr: in.constraints, Sweep: in.sweep, Gram: gram,
	}
}

// block returns the part of v that belongs to class i, or nil if v is nil.
func (in *Instance) block(v []float64, i int) []float64 {
	if v == nil {
		return nil
	}
	return v[i*in.Features:][:in.Features]
}

func (in *Instance) constraints(c, x []float64) {
	for i := range c {
		c[i] = (kernels.NormSq(in.block(x, i)) - 1) / 2
	}
}

func gram(gram *mat.SymDense, _, c []float64) {
	for i, ci := range c {
		gram.SetSym(i, i, 2*ci+1)
	}
}

func (in *Instance) sweep(s solvers.Sweep) (normSq float64) {
	for i, y := range s.Y {
		uu, wu := kernels.Sweep(in.block(s.Dst, i), s.Keep, s.Alpha, in.block(s.V, i), y, in.block(s.X, i))
		normSq, s.JU[i] = normSq+uu, wu
	}
	return normSq
}
