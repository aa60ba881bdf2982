// Package mechanism is the globally regular test problem (5.1) of the paper:
//
//	f(x) = sin((Bx)₁),  c(x) = U(2Bx − cos Bx),  BBᵀ = UᵀU = I.
package mechanism

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/internal/nprand"
	"github.com/nrlalm/nrlalm/internal/seeds"
	"github.com/nrlalm/nrlalm/solvers"
	"github.com/nrlalm/nrlalm/solvers/theory"
)

// The paper's numbers of variables and constraints.
const (
	N = 100
	M = 20
)

// The parameters and ‖λ₀‖ of Figure 5.1(a).
const (
	Beta       = 3e6
	Rho        = 1.92e8
	LambdaNorm = 1049
)

// Regularity returns the constants of Assumption 2.1, which hold on all of Rⁿ.
func Regularity() theory.Regularity {
	return theory.Regularity{G: 1, Lf: 1, M: 3, Lc: 1, Sigma: 1, FLow: -1}
}

// Instance is the problem for one choice of B and U.
type Instance struct {
	b, u *kernels.Dense
	// Row k of outer is the upper triangle of uₖuₖᵀ, for column k of U, so that
	// JJᵀ = UD²Uᵀ is one product.
	outer *kernels.Dense
	seed  uint64
}

// New returns the instance whose Bᵀ and U are Q factors of seeded Gaussian matrices.
func New(seed uint64) *Instance {
	rng := seeds.Stream(seed, "mechanism")
	gaussian := func(rows int) *mat.Dense {
		return mat.NewDense(rows, M, seeds.FillNormal(make([]float64, rows*M), rng))
	}
	b, _ := factor(gaussian(N))
	u, _ := factor(gaussian(M))
	return newInstance(b, u, seed)
}

// NewAuthors returns the instance of the paper's Figure 5.1, from its authors' draws.
func NewAuthors() *Instance {
	rng := nprand.New(seeds.AuthorsMechanism)
	basis := func(rows int) *mat.Dense { // with the signs that make R's diagonal positive
		gaussian := mat.NewDense(rows, M, nil)
		rng.FillNormal(gaussian.RawMatrix().Data)
		q, r := factor(gaussian)
		for i := range M {
			floats.Scale(math.Copysign(1, r.At(i, i)), q.RawRowView(i))
		}
		return q
	}
	b := basis(N)
	return newInstance(b, mat.DenseCopyOf(basis(M).T()), seeds.AuthorsMechanism)
}

// factor returns Qᵀ and R of the thin QR factorization of a matrix with M columns.
func factor(a *mat.Dense) (qT, r *mat.Dense) {
	var qr mat.QR
	var q mat.Dense
	r = new(mat.Dense)
	qr.Factorize(a)
	qr.QTo(&q)
	qr.RTo(r)
	return mat.DenseCopyOf(q.Slice(0, a.RawMatrix().Rows, 0, M).T()), r
}

func newInstance(b, u *mat.Dense, seed uint64) *Instance {
	in := &Instance{b: &kernels.Dense{Cols: N, Data: b.RawMatrix().Data}, u: &kernels.Dense{Cols: M, Data: u.RawMatrix().Data}, seed: seed}
	in.outer = &kernels.Dense{Cols: M * (M + 1) / 2}
	for k := range M {
		for i := range M {
			for j := i; j < M; j++ {
				in.outer.Data = append(in.outer.Data, in.u.Row(i)[k]*in.u.Row(j)[k])
			}
		}
	}
	return in
}

// Lift returns Bᵀv for v of length M.
func (in *Instance) Lift(v []float64) []float64 {
	x := make([]float64, N)
	in.b.AddTransMul(x, 0, v)
	return x
}

// Start returns the feasible point Bᵀ(r·1), where 2r = cos r.
func (in *Instance) Start() []float64 {
	r := 0.5
	for range 6 { // Newton's method; four steps already reach rounding
		r -= (2*r - math.Cos(r)) / (2 + math.Sin(r))
	}
	v := make([]float64, M)
	floats.AddConst(r, v)
	return in.Lift(v)
}

// Problem returns the instance's oracles, with workspace of their own.
func (in *Instance) Problem() solvers.Problem {
	first := in.b.Row(0)
	d, work, upper := make([]float64, M), make([]float64, M), make([]float64, in.outer.Cols)
	// slopes returns the diagonal D in J = U·D·B. A step asks for it several times at one x.
	var last []float64
	slopes := func(x []float64) []float64 {
		if !kernels.Identical(x, last) {
			last = append(last[:0], x...)
			in.b.Mul(d, 0, x)
			for i, t := range d {
				d[i] = 2 + math.Sin(t)
			}
		}
		return d
	}
	return solvers.Problem{
		Dim: N, NumConstr: M,
		Func: func(x []float64) float64 { return math.Sin(floats.Dot(first, x)) },
		Grad: func(grad, x []float64) { floats.ScaleTo(grad, math.Cos(floats.Dot(first, x)), first) },
		Constr: func(c, x []float64) {
			in.b.Mul(work, 0, x)
			for i, t := range work {
				work[i] = 2*t - math.Cos(t)
			}
			in.u.Mul(c, 0, work)
		},
		JacVec: func(dst, x, v []float64) {
			in.b.Mul(work, 0, v)
			floats.Mul(work, slopes(x))
			in.u.Mul(dst, 0, work)
		},
		JacTVec: func(dst, x, y []float64) {
			clear(work)
			in.u.AddTransMul(work, 0, y)
			floats.Mul(work, slopes(x))
			clear(dst)
			in.b.AddTransMul(dst, 0, work)
		},
		Gram: func(gram *mat.SymDense, x, _ []float64) {
			squares := floats.MulTo(work, slopes(x), slopes(x))
			clear(upper)
			in.outer.AddTransMul(upper, 0, squares)
			raw, rest := gram.RawSymmetric(), upper
			for i := range M {
				rest = rest[copy(raw.Data[i*raw.Stride:][i:M], rest):]
			}
		},
	}
}
