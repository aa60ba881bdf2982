package ldl

import "github.com/nrlalm/nrlalm/solvers/internal/ldl/dense"

// Solve overwrites x with A⁻¹x, where A is the matrix last given to Factorize,
// which must have succeeded. The unknown of a null column is set to 0.
func (f *Factor) Solve(x []float64) {
	if !f.factored || len(x) != f.plan.order {
		panic("ldl: Solve needs a factorisation, and a vector of its order")
	}
	f.scaling.apply(x)
	f.forward(x)
	f.backward(x)
	f.scaling.apply(x)
}

// worthGathering reports whether a front is solved faster by the dense kernels.
func (s shape) worthGathering() bool { return s.size >= 16 && s.pivots >= 3 }

// forward solves with L and then D.
func (f *Factor) forward(x []float64) {
	lower, allRows, inverses := f.lower, f.rows, f.inverse
	for _, s := range f.shapes {
		m, k := int(s.size), int(s.pivots)
		rows := allRows[:m]
		if s.worthGathering() {
			y := f.gather(x, rows)
			dense.Forward(y, lower[:m*k], k)
			scatter(x, rows, y)
		} else {
			for j, row := range rows[:k] {
				below, xj := rows[j+1:], x[row]
				column := lower[j*m+j+1:][:len(below)]
				for i, row := range below {
					x[row] -= column[i] * xj
				}
			}
		}
		for j := 0; j < k; j++ {
			d, first := inverses[j], &x[rows[j]]
			if d.below == 0 {
				*first *= d.diagonal
				continue
			}
			j++
			second := &x[rows[j]]
			*first, *second = d.diagonal**first+d.below**second, d.below**first+inverses[j].diagonal**second
		}
		lower, allRows, inverses = lower[m*k:], allRows[m:], inverses[k:]
	}
}

// backward solves with Lᵀ.
func (f *Factor) backward(x []float64) {
	lowerAt, rowsAt := f.end.lower, f.end.rows
	for i := len(f.shapes) - 1; i >= 0; i-- {
		s := f.shapes[i]
		m, k := int(s.size), int(s.pivots)
		lowerAt, rowsAt = lowerAt-m*k, rowsAt-m
		lower, rows := f.lower[lowerAt:], f.rows[rowsAt:rowsAt+m]
		if s.worthGathering() {
			y := f.gather(x, rows)
			dense.Backward(y, lower[:m*k], k)
			scatter(x, rows[:k], y)
			continue
		}
		for j := k - 1; j >= 0; j-- {
			below, sum := rows[j+1:], x[rows[j]]
			column := lower[j*m+j+1:][:len(below)]
			// The nearest unknown is the last to be ready.
			for i := len(below) - 1; i >= 0; i-- {
				sum -= column[i] * x[below[i]]
			}
			x[rows[j]] = sum
		}
	}
}

func (f *Factor) gather(x []float64, rows []int32) []float64 {
	y := f.gathered[:len(rows)]
	for i, row := range rows {
		y[i] = x[row]
	}
	return y
}

func scatter(x []float64, rows []int32, y []float64) {
	for i, row := range rows {
		x[row] = y[i]
	}
}
