package hessian

import (
	"math"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/kkt"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/scaled"
)

// limited is the BFGS update of βI by the last few steps, unrolled:
//
//	H = βI + Σₖ uₖuₖᵀ − Σₖ wₖwₖᵀ.
//
// Each u and w is an extra row of the step's system, so H is never formed.
type limited struct {
	secant
	memory, pairs  int
	steps, changes [][]float64 // the pairs s and y, oldest first
	beta           float64
	values         []float64 // the diagonal, every u, and every w
}

func newLimited(s secant, memory int) *limited {
	n := len(s.s)
	l := &limited{secant: s, memory: memory, values: make([]float64, (1+2*memory)*n)}
	for range memory {
		l.steps, l.changes = append(l.steps, make([]float64, n)), append(l.changes, make([]float64, n))
	}
	return l
}

func (l *limited) Pattern() kkt.Pattern {
	n := int32(len(l.s))
	p := kkt.Pattern{Rows: make([]int32, len(l.values)), Cols: make([]int32, len(l.values)), Extra: 2 * l.memory, Negative: l.memory}
	for k := range int32(len(l.values)) {
		if p.Rows[k], p.Cols[k] = n+k/n-1, k%n; k < n {
			p.Rows[k] = k
		}
	}
	return p
}

func (l *limited) u(k int) []float64 { return l.values[(1+k)*len(l.s):][:len(l.s)] }
func (l *limited) w(k int) []float64 { return l.u(l.memory + k) }

func (l *limited) At(_ *scaled.Point, sigma float64, _ []float64) ([]float64, error) {
	if sigma == 0 {
		return nil, nil
	}
	return l.values, nil
}

func (l *limited) Forget(curvature float64) {
	clear(l.stiffness)
	clear(l.values)
	l.pairs, l.beta = 0, curvature
	l.unroll()
}

func (l *limited) Learn(from, to *scaled.Point, multipliers []float64) {
	if !l.observe(from, to, multipliers) {
		return
	}
	l.times(l.hs, l.s, l.pairs)
	sy, shs := l.damp()
	if !(shs > 0) {
		return
	}
	if l.pairs == l.memory {
		l.steps, l.changes = rotate(l.steps), rotate(l.changes)
		l.pairs--
	}
	copy(l.steps[l.pairs], l.s)
	copy(l.changes[l.pairs], l.y)
	l.pairs++
	l.beta = min(max(sy/kernels.NormSq(l.s), 1e-10), 1e10)
	l.unroll()
}

// rotate moves the first vector to the end.
func rotate(vectors [][]float64) [][]float64 {
	first := vectors[0]
	return append(vectors[:copy(vectors, vectors[1:])], first)
}

func (l *limited) unroll() {
	for j := range l.s {
		l.values[j] = l.beta
	}
	for k, s := range l.steps[:l.pairs] {
		y, u, w := l.changes[k], l.u(k), l.w(k)
		l.times(w, s, k)
		if sy, shs := kernels.Dot(s, y), kernels.Dot(s, w); sy > 0 && shs > 0 {
			kernels.Mix(u, 1/math.Sqrt(sy), y, 0, y)
			kernels.Mix(w, 1/math.Sqrt(shs), w, 0, w)
		} else { // rounding has spoilt the pair
			clear(u)
			clear(w)
		}
	}
}

// times sets dst = Hv, for the H of the first few pairs.
func (l *limited) times(dst, v []float64, pairs int) {
	kernels.Mix(dst, l.beta, v, 0, v)
	for k := range pairs {
		kernels.AddScaled(dst, kernels.Dot(l.u(k), v), l.u(k))
		kernels.AddScaled(dst, -kernels.Dot(l.w(k), v), l.w(k))
	}
}
