// Package mechanism is the globally regular test problem (5.1) of the paper:
//
//	f(x) = sin((Bx)₁),  c(x) = U(2Bx − cos Bx),  BBᵀ = UᵀU = I.
package mechanism

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/nrlalm/nrlalm/internal/kernels"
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
	n, m int
	b, u *kernels.Dense
	// Row k of outer is the upper triangle of uₖuₖᵀ, for column k of U, so that
	// JJᵀ = UD²Uᵀ is one product.
	outer *kernels.Dense
	seed  uint64
}

// New returns the instance whose Bᵀ and U are Q factors of seeded Gaussian matrices.
func New(seed uint64) *Instance { return NewSized(seed, N, M) }

// NewSized is New with n variables and m constraints. It needs 1 ≤ m ≤ n.
func NewSized(seed uint64, n, m int) *Instance {
	rng := seeds.Stream(seed, "mechanism")
	gaussian := func(rows int) *mat.Dense {
		return mat.NewDense(rows, m, seeds.FillNormal(make([]float64, rows*m), rng))
	}
	b, _ := factor(gaussian(n))
	u, _ := factor(gaussian(m))
	return newInstance(b, u, seed)
}

// NewAuthorsSized returns an instance from the authors' draws, with n variables and m
// constraints. It needs 1 ≤ m ≤ n. At N and M it is that of the paper's Figure 5.1.
func NewAuthorsSized(n, m int) *Instance {
	rng := seeds.NumPy(seeds.AuthorsMechanism)
	basis := func(rows int) *mat.Dense { // with the signs that make R's diagonal positive
		gaussian := mat.NewDense(rows, m, nil)
		rng.FillNormal(gaussian.RawMatrix().Data)
		q, r := factor(gaussian)
		for i := range m {
			floats.Scale(math.Copysign(1, r.At(i, i)), q.RawRowView(i))
		}
		return q
	}
	b := basis(n)
	return newInstance(b, mat.DenseCopyOf(basis(m).T()), seeds.AuthorsMechanism)
}

// factor returns Qᵀ and R of the thin QR factorization of a tall matrix.
func factor(a *mat.Dense) (qT, r *mat.Dense) {
	var qr mat.QR
	var q mat.Dense
	r = new(mat.Dense)
	qr.Factorize(a)
	qr.QTo(&q)
	qr.RTo(r)
	rows, cols := a.Dims()
	return mat.DenseCopyOf(q.Slice(0, rows, 0, cols).T()), r
}

func newInstance(b, u *mat.Dense, seed uint64) *Instance {
	m, n := b.Dims()
	in := &Instance{n: n, m: m, b: &kernels.Dense{Cols: n, Data: b.RawMatrix().Data}, u: &kernels.Dense{Cols: m, Data: u.RawMatrix().Data}, seed: seed}
	in.outer = &kernels.Dense{Cols: m * (m + 1) / 2}
	for k := range m {
		for i := range m {
			for j := i; j < m; j++ {
				in.outer.Data = append(in.outer.Data, in.u.Row(i)[k]*in.u.Row(j)[k])
			}
		}
	}
	return in
}

// Lift returns Bᵀv for a v with an element for each constraint.
func (in *Instance) Lift(v []float64) []float64 {
	x := make([]float64, in.n)
	in.b.AddTransMul(x, 0, v)
	return x
}

// Start returns the feasible point Bᵀ(r·1), where 2r = cos r.
func (in *Instance) Start() []float64 {
	r := 0.5
	for range 6 { // Newton's method; four steps already reach rounding
		r -= (2*r - math.Cos(r)) / (2 + math.Sin(r))
	}
	v := make([]float64, in.m)
	floats.AddConst(r, v)
	return in.Lift(v)
}

// Problem returns the instance's oracles, with workspace of their own.
func (in *Instance) Problem() solvers.Problem {
	first := in.b.Row(0)
	d, work, upper := make([]float64, in.m), make([]float64, in.m), make([]float64, in.outer.Cols)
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
		Dim: in.n, NumConstr: in.m,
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
			for i := range in.m {
				rest = rest[copy(raw.Data[i*raw.Stride:][i:in.m], rest):]
			}
		},
	}
}
