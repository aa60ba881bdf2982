package scaled

import (
	"cmp"
	"math"
	"slices"

	"github.com/nrlalm/nrlalm/internal/kernels"
)

const (
	balanceSweeps  = 12   // enough to undo units that differ by many decades
	curvedLatitude = 4.0  // how far J may move a unit from the one that suits H
	negligible     = 1e-8 // of the largest entry in its row or column: a smaller one must not set the unit
)

// Balance changes the units so that the entries of a constant J are near 1, by the geometric means
// of its rows and columns, as far as that keeps the positive elements of H's diagonal, the curvature, near each
// other. Units that the user has given stay. The point must be entered again.
func (at *Point) Balance(curvature []float64, given Factors) {
	p := at.Problem
	rows, cols := p.Jacobian.Rows, p.Jacobian.Cols
	ofRow, ofColumn := make([]float64, p.M), slices.Repeat([]float64{1}, p.N)
	typical := geometricMean(curvature)
	// sweep sets the factors of one side to suit those of the other.
	sweep := func(factors []float64, index []int32, others []float64, otherIndex []int32) {
		least, greatest := make([]float64, len(factors)), make([]float64, len(factors))
		for k, i := range index {
			if size := math.Abs(at.Jac[k]) * others[otherIndex[k]]; size > 0 {
				least[i], greatest[i] = min(cmp.Or(least[i], size), size), max(greatest[i], size)
			}
		}
		for i, size := range greatest {
			factors[i] = 1 / cmp.Or(math.Sqrt(size)*math.Sqrt(max(least[i], negligible*size)), 1)
		}
	}
	for range balanceSweeps {
		sweep(ofRow, rows, ofColumn, cols)
		sweep(ofColumn, cols, ofRow, rows)
		for j, h := range curvature {
			if h > 0 {
				even := math.Sqrt(typical / h)
				ofColumn[j] = min(max(ofColumn[j], even/curvedLatitude), even*curvedLatitude)
			}
		}
	}
	sweep(ofRow, rows, ofColumn, cols)
	// A variable that is in no constraint gets the slope of the others.
	slopes, tied := make([]float64, p.N), make([]bool, p.N)
	for _, j := range cols {
		slopes[j], tied[j] = math.Abs(at.Grad[j])*ofColumn[j], true
	}
	slope := geometricMean(slopes)
	for j, column := range p.Columns {
		if !tied[j] && curvature[j] == 0 && at.Grad[j] != 0 {
			ofColumn[j] = slope / math.Abs(at.Grad[j])
		}
		p.Units.X[j] = unitOr(given.X, column, p.Units.X[j]*powerOf2(ofColumn[j]))
	}
	for i, row := range p.Rows {
		p.Units.C[i] = unitOr(given.C, row, p.Units.C[i]/powerOf2(ofRow[i]))
	}
}

// Magnify multiplies the unit of every variable and constraint by about one factor, which leaves J as
// it is, and that of ∇f by about another. It returns the factors, which are powers of 2.
func (p *Problem) Magnify(ofV, ofGrad float64) (float64, float64) {
	u := &p.Units
	ofV, ofGrad = powerOf2(ofV), powerOf2(ofGrad)
	kernels.Scale(u.X, ofV, u.X)
	kernels.Scale(u.C, ofV, u.C)
	u.F *= ofV * ofGrad
	return ofV, ofGrad
}

// geometricMean returns that of the positive values, or 1 if there is none.
func geometricMean(values []float64) float64 {
	var logs, count float64
	for _, v := range values {
		if v > 0 {
			logs, count = logs+math.Log(v), count+1
		}
	}
	return math.Exp(logs / max(1, count))
}

// powerOf2 returns the one nearest to v.
func powerOf2(v float64) float64 { return math.Exp2(math.Round(math.Log2(v))) }
