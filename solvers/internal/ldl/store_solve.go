package ldl

import "github.com/nrlalm/nrlalm/solvers/internal/ldl/dense"

// worthGathering is the order from which the dense kernels solve a front of three
// pivots or more faster.
const worthGathering = 16

func (s shape) isWorthGathering() bool { return s.size >= worthGathering && s.pivots >= 3 }

// Forward solves with the store's columns of L, and then of D. The index of x is the slot.
func (s *store) Forward(x []float64) {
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
func (s *store) Backward(x []float64) {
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
	lower, rows, inverses := c.lower, c.rows, c.inverse
	for _, s := range c.shapes {
		m, k := int(s.size), int(s.pivots)
		switch {
		case k == 1:
			x[rows[0]] = inverses[0].Diagonal * spread(x, rows[:m], lower)
		case s.isWorthGathering():
			forwardGathered(x, work, rows[:m], lower, k)
			divide(x, rows, inverses[:k])
		default:
			for j := range k {
				spread(x, rows[j:m], lower[j*m+j:])
			}
			divide(x, rows, inverses[:k])
		}
		lower, rows, inverses = lower[lowerLen(m, k):], rows[m:], inverses[k:]
	}
}

// spread takes a column of L, times the unknown of its first row, from the other rows.
// It returns that unknown.
func spread(x []float64, rows []int32, column []float64) float64 {
	first := x[rows[0]]
	column = column[:len(rows)]
	for i := 1; i < len(rows); i++ {
		x[rows[i]] -= column[i] * first
	}
	return first
}

func forwardGathered(x, work []float64, rows []int32, lower []float64, k int) {
	y := gather(work, x, rows)
	for j := 0; j < k; j += stripWidth {
		dense.Forward(y[j:], lower[lowerLen(len(y), j):], len(y)-j, min(stripWidth, k-j))
	}
	scatter(x, rows, y)
}

// divide solves with the blocks of D.
func divide(x []float64, rows []int32, inverses []dense.Inverse) {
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
		s := c.shapes[i]
		m, k := int(s.size), int(s.pivots)
		lowerAt, rowsAt = lowerAt-lowerLen(m, k), rowsAt-m
		lower, rows := c.lower[lowerAt:], c.rows[rowsAt:rowsAt+m]
		switch {
		case k == 1:
			collect(x, rows, lower)
		case s.isWorthGathering():
			backwardGathered(x, work, rows, lower, k)
		default:
			for j := k - 1; j >= 0; j-- {
				collect(x, rows[j:], lower[j*m+j:])
			}
		}
	}
}

// collect takes a column of L, times the unknowns of the other rows, from its first row.
func collect(x []float64, rows []int32, column []float64) {
	sum := x[rows[0]]
	column = column[:len(rows)]
	// The nearest unknown is the last to be ready.
	for i := len(rows) - 1; i > 0; i-- {
		sum -= column[i] * x[rows[i]]
	}
	x[rows[0]] = sum
}

func backwardGathered(x, work []float64, rows []int32, lower []float64, k int) {
	y := gather(work, x, rows)
	for j := (k - 1) / stripWidth * stripWidth; j >= 0; j -= stripWidth {
		dense.Backward(y[j:], lower[lowerLen(len(y), j):], len(y)-j, min(stripWidth, k-j))
	}
	scatter(x, rows[:k], y)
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
