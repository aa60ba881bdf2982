package logistic

import (
	"iter"

	"gonum.org/v1/gonum/mat"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers"
)

// Problem returns the instance's oracles, with workspace of their own. The
// constraints are the rows of Ax − b, then the sphere.
func (in *Instance) Problem() solvers.Problem {
	l := newLoss(in)
	longest := 0
	for _, row := range in.affine {
		longest = max(longest, len(row.Values))
	}
	u := make([]float64, longest)
	return solvers.Problem{
		Dim: len(in.X0), NumConstr: len(in.affine) + 1,
		Func: l.value, Grad: l.gradient, Constr: in.constraints, Gram: in.gram,
		Sweep:     func(s solvers.Sweep) float64 { return in.sweep(s, u) },
		SparseJac: &solvers.SparseJacobian{Pattern: in.pattern, Values: in.entries},
	}
}

// Touched returns the number of leading variables that f or A depends on. A caller that
// leaves f as it is can make it the problem's FuncDim.
func (in *Instance) Touched() int { return len(in.columns) }

// span is where a row of A lies among the variables.
type span struct{ row, lo, hi int }

// of returns the span's part of v, or nil if v is nil.
func (s span) of(v []float64) []float64 {
	if v == nil {
		return nil
	}
	return v[s.lo:s.hi]
}

func (in *Instance) supports() iter.Seq2[*Affine, span] {
	return func(yield func(*Affine, span) bool) {
		var s span
		for s.row = range in.affine {
			row := &in.affine[s.row]
			s.lo, s.hi = s.hi, s.hi+len(row.Values)
			if !yield(row, s) {
				return
			}
		}
	}
}

func (in *Instance) constraints(c, x []float64) { in.constraintsWith(c, x, kernels.NormSq(x)) }

func (in *Instance) constraintsWith(c, x []float64, normSq float64) {
	for row, span := range in.supports() {
		c[span.row] = kernels.Dot(row.Values, span.of(x)) - row.B
	}
	c[len(in.affine)] = (normSq - 1) / 2
}

// gram reads Ax and ‖x‖² from c, which saves a pass over x.
func (in *Instance) gram(gram *mat.SymDense, _, c []float64) {
	sphere := len(in.affine)
	for i, row := range in.affine {
		gram.SetSym(i, i, kernels.NormSq(row.Values))
		gram.SetSym(i, sphere, c[i]+row.B)
	}
	gram.SetSym(sphere, sphere, 2*c[sphere]+1)
}

// chunk is how many variables a sweep handles at a time. They stay in the first-level
// cache from one kernel to the next, so memory is crossed once.
const chunk = 512

// sweep uses Jᵀy = Aᵀy + y_sphere·x. work holds one support.
func (in *Instance) sweep(s solvers.Sweep, work []float64) float64 {
	sphere := len(in.affine)
	var normSq, xu, dstSq float64
	pass := func(part span, alpha float64, v []float64, y float64) {
		uuPart, xuPart := kernels.Sweep(part.of(s.Dst), s.Keep, alpha, v, y, part.of(s.X))
		if normSq, xu = normSq+uuPart, xu+xuPart; s.C != nil {
			dstSq += kernels.NormSq(part.of(s.Dst))
		}
	}
	var part span
	for row, support := range in.supports() {
		u := work[:len(row.Values)]
		kernels.Mix(u, s.Alpha, support.of(s.V), s.Y[support.row], row.Values)
		kernels.AddScaled(u, s.Y[sphere], support.of(s.X))
		s.JU[support.row], part = kernels.Dot(row.Values, u), support
		pass(support, 1, u, 0)
	}
	for part.hi < len(s.V) {
		part = span{lo: part.hi, hi: min(part.hi+chunk, len(s.V))}
		pass(part, s.Alpha, part.of(s.V), s.Y[sphere])
	}
	// Beyond a short V, u is a multiple of x, so one norm gives all three sums.
	y, restSq := s.Y[sphere], 0.0
	for needed := y != 0 || s.Dst != nil; needed && part.hi < len(s.X); {
		part = span{lo: part.hi, hi: min(part.hi+chunk, len(s.X))}
		x := part.of(s.X)
		if restSq += kernels.NormSq(x); s.Dst != nil {
			kernels.Mix(part.of(s.Dst), s.Keep, x, y, x)
		}
	}
	normSq, xu, dstSq = normSq+y*y*restSq, xu+y*restSq, dstSq+(s.Keep+y)*(s.Keep+y)*restSq
	if s.JU[sphere] = xu; s.C != nil {
		in.constraintsWith(s.C, s.Dst, dstSq)
	}
	return normSq
}

func (in *Instance) pattern() (rows, cols []int32) {
	add := func(s span) {
		for j := s.lo; j < s.hi; j++ {
			rows, cols = append(rows, int32(s.row)), append(cols, int32(j))
		}
	}
	for _, span := range in.supports() {
		add(span)
	}
	add(span{row: len(in.affine), hi: len(in.X0)})
	return rows, cols
}

func (in *Instance) entries(dst, x []float64) {
	for _, row := range in.affine {
		dst = dst[copy(dst, row.Values):]
	}
	copy(dst, x)
}
