package hessian

import (
	"math"
	"slices"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/scaled"
)

const curvatureRange = 1e10 // about 1, for the multiple of I under the pairs

// limited is the BFGS update of βI by the last few steps, unrolled:
//
//	H = βI + Σₖ uₖuₖᵀ − Σₖ wₖwₖᵀ.
//
// Each u and w is an extra row of the step's system, so H is never formed.
type limited struct {
	secant
	n, memory int
	pairs     []float64 // each s and its y, oldest first
	values    []float64 // the diagonal, every u, and every w
}

func newLimited(s secant, memory int) *limited {
	n := len(s.s)
	return &limited{s, n, memory, make([]float64, 0, 2*memory*n), make([]float64, (1+2*memory)*n)}
}

func (l *limited) Pattern() Pattern {
	n, p := int32(l.n), Pattern{Extra: 2 * l.memory, Negative: l.memory}
	for j := range n {
		p.Rows, p.Cols = append(p.Rows, j), append(p.Cols, j)
	}
	for k := range int32(p.Extra) * n {
		p.Rows, p.Cols = append(p.Rows, n+k/n), append(p.Cols, k%n)
	}
	for k := range int32(p.Extra) {
		p.Rows, p.Cols = append(p.Rows, n+k), append(p.Cols, n+k)
	}
	p.Constant = append(slices.Repeat([]float64{-1}, l.memory), slices.Repeat([]float64{1}, l.memory)...)
	return p
}

func (l *limited) count() int { return len(l.pairs) / (2 * l.n) }
func (l *limited) pair(k int) (s, y []float64) {
	return l.pairs[2*k*l.n:][:l.n], l.pairs[(2*k+1)*l.n:][:l.n]
}
func (l *limited) u(k int) []float64 { return l.values[(1+k)*l.n:][:l.n] }
func (l *limited) w(k int) []float64 { return l.u(l.memory + k) }
func (l *limited) State() []float64  { return l.pairs }

func (l *limited) At(_ *scaled.Point, sigma float64, _ []float64) ([]float64, error) {
	return ofF(l.values, sigma)
}

func (l *limited) Resume(state []float64) {
	l.pairs = append(l.pairs[:0], state...)
	if l.count() > 0 {
		s, y := l.pair(l.count() - 1)
		l.unroll(min(max(kernels.Dot(s, y)/kernels.NormSq(s), 1/curvatureRange), curvatureRange))
	}
}

func (l *limited) Reset(curvature float64) {
	clear(l.values)
	l.pairs = l.pairs[:0]
	l.unroll(curvature)
}

func (l *limited) Learn(from, to *scaled.Point, multipliers []float64) {
	if !l.observe(from, to, multipliers) {
		return
	}
	l.times(l.hs, l.s, l.count())
	_, shs := l.damp()
	if !(shs > 0) {
		return
	}
	if l.count() == l.memory {
		l.pairs = slices.Delete(l.pairs, 0, 2*l.n)
	}
	l.Resume(append(append(l.pairs, l.s...), l.y...))
}

func (l *limited) unroll(beta float64) {
	for j := range l.n {
		l.values[j] = beta
	}
	for k := range l.count() {
		s, y := l.pair(k)
		u, w := l.u(k), l.w(k)
		l.times(w, s, k)
		if sy, shs := kernels.Dot(s, y), kernels.Dot(s, w); sy > 0 && shs > 0 {
			kernels.Scale(u, 1/math.Sqrt(sy), y)
			kernels.Scale(w, 1/math.Sqrt(shs), w)
		} else { // rounding has spoilt the pair
			clear(u)
			clear(w)
		}
	}
}

// times sets dst = Hv, for the H of the first few pairs.
func (l *limited) times(dst, v []float64, pairs int) {
	kernels.Scale(dst, l.values[0], v)
	for k := range pairs {
		kernels.AddScaled(dst, kernels.Dot(l.u(k), v), l.u(k))
		kernels.AddScaled(dst, -kernels.Dot(l.w(k), v), l.w(k))
	}
}
