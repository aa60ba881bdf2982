package store

import (
	"github.com/nrlalm/nrlalm/solvers/internal/ldl/dense"
	"github.com/nrlalm/nrlalm/solvers/internal/ldl/front"
)

// worthGathering is the order from which the dense kernels solve a front of three
// pivots or more faster.
const worthGathering = 16

// Forward solves with the store's columns of L, and then of D. The index of x is the slot.
func (s *Store) Forward(x []float64) {
	for i := range s.chunks[:s.last+1] {
		s.chunks[i].forward(x, s.gathered)
	}
	if fr := s.root; fr != nil {
		y := gather(s.gathered, x, fr.Rows)
		dense.Forward(y, fr.A, fr.Stride, fr.Size)
		scatter(x, fr.Rows, y)
		divide(x, fr.Rows, fr.Inverse)
	}
}

// Backward solves with the store's rows of Lᵀ.
func (s *Store) Backward(x []float64) {
	if fr := s.root; fr != nil {
		y := gather(s.gathered, x, fr.Rows)
		dense.Backward(y, fr.A, fr.Stride, fr.Size)
		scatter(x, fr.Rows, y)
	}
	for i := s.last; i >= 0; i-- {
		s.chunks[i].backward(x, s.gathered)
	}
}

func (c *chunk) forward(x, work []float64) {
	lower, allRows, inverses := c.lower, c.rows, c.inverse
	for _, s := range c.shapes {
		m, k := int(s.size), int(s.pivots)
		rows := allRows[:m]
		if m >= worthGathering && k >= 3 {
			y := gather(work, x, rows)
			for j := 0; j < k; j += width {
				columns := min(width, k-j)
				dense.Forward(y[j:], lower, m-j, columns)
				lower = lower[(m-j)*columns:]
			}
			scatter(x, rows, y)
		} else {
			for j, row := range rows[:k] {
				below, xj := rows[j+1:], x[row]
				column := lower[j*m+j+1:][:len(below)]
				for i, row := range below {
					x[row] -= column[i] * xj
				}
			}
			lower = lower[m*k:]
		}
		divide(x, rows, inverses[:k])
		allRows, inverses = allRows[m:], inverses[k:]
	}
}

// divide solves with the blocks of D.
func divide(x []float64, rows []int32, inverses []front.Inverse) {
	for j := 0; j < len(inverses); j++ {
		d, first := inverses[j], &x[rows[j]]
		if d.Below == 0 {
			*first *= d.Diagonal
			continue
		}
		j++
		second := &x[rows[j]]
		*first, *second = d.Diagonal**first+d.Below**second, d.Below**first+inverses[j].Diagonal**second
	}
}

func (c *chunk) backward(x, work []float64) {
	lowerAt, rowsAt := len(c.lower), len(c.rows)
	for i := len(c.shapes) - 1; i >= 0; i-- {
		m, k := int(c.shapes[i].size), int(c.shapes[i].pivots)
		rowsAt -= m
		rows := c.rows[rowsAt : rowsAt+m]
		if m >= worthGathering && k >= 3 {
			y := gather(work, x, rows)
			for j := (k - 1) / width * width; j >= 0; j -= width {
				columns := min(width, k-j)
				lowerAt -= (m - j) * columns
				dense.Backward(y[j:], c.lower[lowerAt:], m-j, columns)
			}
			scatter(x, rows[:k], y)
			continue
		}
		lowerAt -= m * k
		lower := c.lower[lowerAt:]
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

func gather(y, x []float64, rows []int32) []float64 {
	y = y[:len(rows)]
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
