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

func (in *Instance) constraints(c, x []float64) {
	for row, span := range in.supports() {
		c[span.row] = kernels.Dot(row.Values, span.of(x)) - row.B
	}
	c[len(in.affine)] = (kernels.NormSq(x) - 1) / 2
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

// sweep uses Jᵀy = Aᵀy + y_sphere·x. work holds one support.
func (in *Instance) sweep(s solvers.Sweep, work []float64) float64 {
	sphere := len(in.affine)
	var normSq, xu float64
	rest := span{hi: len(s.X)}
	for row, span := range in.supports() {
		x, u := span.of(s.X), work[:len(row.Values)]
		kernels.Mix(u, s.Alpha, span.of(s.V), s.Y[span.row], row.Values)
		kernels.AddScaled(u, s.Y[sphere], x)
		s.JU[span.row] = kernels.Dot(row.Values, u)
		uuPart, xuPart := kernels.Sweep(span.of(s.Dst), s.Keep, 1, u, 0, x)
		normSq, xu, rest.lo = normSq+uuPart, xu+xuPart, span.hi
	}
	uuRest, xuRest := kernels.Sweep(rest.of(s.Dst), s.Keep, s.Alpha, rest.of(s.V), s.Y[sphere], rest.of(s.X))
	s.JU[sphere] = xu + xuRest
	return normSq + uuRest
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
