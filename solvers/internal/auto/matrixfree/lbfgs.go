package matrixfree

import "github.com/nrlalm/nrlalm/internal/kernels"

// inverseBFGS is the BFGS update of I/β by the latest pairs (s, y). It allocates
// pairs only as they come, and nothing once it is full.
type inverseBFGS struct {
	n     int
	pairs []pair // oldest first; the one past the length is the spare
}

type pair struct {
	s, y      []float64
	sy, alpha float64
}

// newInverseBFGS returns an empty approximation in n variables that keeps limit pairs.
func newInverseBFGS(n, limit int) *inverseBFGS {
	return &inverseBFGS{n: n, pairs: make([]pair, 0, limit+1)}
}

// Len returns the number of pairs in use.
func (h *inverseBFGS) Len() int { return len(h.pairs) }

// Reset forgets all pairs.
func (h *inverseBFGS) Reset() { h.pairs = h.pairs[:0] }

// Spare returns two vectors in which to build the next pair.
func (h *inverseBFGS) Spare() (s, y []float64) {
	spare := &h.pairs[:len(h.pairs)+1][len(h.pairs)]
	if spare.s == nil {
		spare.s, spare.y = kernels.Make[float64](h.n), kernels.Make[float64](h.n)
	}
	return spare.s, spare.y
}

// Commit takes in the spare pair, whose product sᵀy must be positive.
func (h *inverseBFGS) Commit(sy float64) {
	h.pairs = h.pairs[:len(h.pairs)+1]
	last := len(h.pairs) - 1
	h.pairs[last].sy = sy
	if len(h.pairs) == cap(h.pairs) {
		oldest := h.pairs[0]
		copy(h.pairs, h.pairs[1:])
		h.pairs[last], h.pairs = oldest, h.pairs[:last]
	}
}

// Apply multiplies v by the approximation, with the two-loop recursion.
func (h *inverseBFGS) Apply(v []float64, beta float64) {
	for i := len(h.pairs) - 1; i >= 0; i-- {
		p := &h.pairs[i]
		p.alpha = kernels.Dot(p.s, v) / p.sy
		kernels.AddScaled(v, -p.alpha, p.y)
	}
	kernels.Mix(v, 1/beta, v, 0, v)
	for _, p := range h.pairs {
		kernels.AddScaled(v, p.alpha-kernels.Dot(p.y, v)/p.sy, p.s)
	}
}
