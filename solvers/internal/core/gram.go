package core

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/mat"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers/internal/ldl"
	"github.com/nrlalm/nrlalm/solvers/internal/linsolve"
)

// maxDirect is the most constraints for which JJᵀ is built from products.
const maxDirect = 128

// gramSystem solves with JJᵀ at one point.
type gramSystem interface {
	// solve sets w to the solution of (JJᵀ + reg)w = rhs. The two must not overlap.
	solve(w, rhs []float64, reg regularization) error
	// times sets dst = JJᵀy and returns ‖Jᵀy‖².
	times(dst, y []float64) float64
	forget()
}

// regularization is what is added to the diagonal of JJᵀ.
type regularization struct {
	shift float64
	// ridge adds a trace more, so that a Jacobian of low rank can be used, and
	// lets an iterative solve be inexact.
	ridge bool
}

// SolveGram sets w to the solution of (JJᵀ + shift·I)w = rhs. The two must not
// overlap. It uses Cholesky's method or, for many constraints, conjugate
// gradients without forming the matrix.
func (p *Point) SolveGram(w, rhs []float64, shift float64) error {
	return p.gram.solve(w, rhs, regularization{shift: shift})
}

// SolveRidged is SolveGram for a J that may have lost rank. Its solution may be inexact.
func (p *Point) SolveRidged(w, rhs []float64, shift float64) error {
	return p.gram.solve(w, rhs, regularization{shift, true})
}

// GramTimes sets dst = JJᵀy and returns ‖Jᵀy‖².
func (p *Point) GramTimes(dst, y []float64) float64 { return p.gram.times(dst, y) }

func newGramSystem(p *Point) gramSystem {
	o := p.oracle
	_, dense := p.jacobian.(*denseJacobian)
	switch {
	case o.m == 0:
		return emptyGram{}
	case o.problem.Gram != nil || o.m <= maxDirect || dense && o.m <= o.n:
		return &directGram{at: p}
	default:
		return &iterativeGram{at: p}
	}
}

// unsolvable explains why a system at p has no usable solution.
func (p *Point) unsolvable() error {
	if !Finite(p.sweep(Sweep{Y: p.C()})) {
		return Fail(NotFinite, "c or its Jacobian is not finite")
	}
	return Fail(Singular, "the Jacobian has lost rank")
}

type emptyGram struct{}

func (emptyGram) solve(_, _ []float64, _ regularization) error { return nil }
func (emptyGram) times(_, _ []float64) float64                 { return 0 }
func (emptyGram) forget()                                      {}

type directGram struct {
	at       *Point
	matrix   *mat.SymDense
	built    bool
	cholesky *linsolve.Cholesky
	factored bool
	reg      regularization // of the factor
}

func (g *directGram) forget() { g.built, g.factored = false, false }

func (g *directGram) build() blas64.Symmetric {
	if m := g.at.oracle.m; g.matrix == nil { // a method may never ask for it
		g.matrix, g.cholesky = mat.NewSymDense(m, nil), linsolve.NewCholesky(m)
	}
	p, raw := g.at, g.matrix.RawSymmetric()
	if g.built {
		return raw
	}
	g.built = true
	p.linearize()
	if gram := p.oracle.problem.Gram; gram != nil {
		g.matrix.Zero()
		gram(g.matrix, p.x, p.C())
	} else if dense, ok := p.jacobian.(*denseJacobian); ok {
		blas64.Syrk(blas.NoTrans, 1, dense.matrix.RawMatrix(), 0, raw)
	} else {
		for i := range raw.N {
			p.sweep(Sweep{JU: raw.Data[i*raw.Stride:][:raw.N], Y: p.oracle.unitVector(i)})
		}
	}
	return raw
}

func (g *directGram) solve(w, rhs []float64, reg regularization) error {
	if !g.factored || g.reg != reg {
		matrix := g.build()
		g.reg, g.factored = reg, g.cholesky.Factor(matrix, reg.shift, reg.ridge)
		if !g.factored {
			return g.at.unsolvable()
		}
	}
	g.cholesky.Solve(w, rhs)
	return nil
}

func (g *directGram) times(dst, y []float64) float64 {
	vector := func(v []float64) blas64.Vector { return blas64.Vector{N: len(v), Inc: 1, Data: v} }
	blas64.Symv(1, g.build(), vector(y), 0, vector(dst))
	return math.Abs(kernels.Dot(y, dst)) // rounding can leave it just below zero
}

// iterativeGram solves by conjugate gradients. A sparse Jacobian gets a
// preconditioner, which the points of an oracle share.
type iterativeGram struct {
	at    *Point
	shift float64
}

// sharedGram is a preconditioner, and the system that it was last factored for.
type sharedGram struct {
	*linsolve.SparseGram
	owner *iterativeGram
}

func (g *iterativeGram) forget() {
	if shared := &g.at.oracle.sparseGram; shared.owner == g {
		shared.owner = nil
	}
}

func (g *iterativeGram) prepare(sparse *sparseJacobian, shift float64) (err error) {
	o := g.at.oracle
	shared := &o.sparseGram
	if shared.SparseGram == nil {
		if shared.SparseGram, err = linsolve.NewSparseGram(o.m, o.n, o.pattern.Rows, o.pattern.Cols, o.interrupted); err != nil {
			return err
		}
	}
	if shared.owner == g && g.shift == shift {
		return nil
	}
	g.at.linearize()
	shared.owner = nil
	if err = shared.Factor(sparse.values, shift); errors.Is(err, ldl.ErrNotFinite) {
		return g.at.unsolvable()
	} else if err == nil {
		shared.owner = g
	}
	return err
}

func (g *iterativeGram) times(dst, y []float64) float64 { return g.at.sweep(Sweep{JU: dst, Y: y}) }

func (g *iterativeGram) solve(w, rhs []float64, reg regularization) error {
	o := g.at.oracle
	if sparse, ok := g.at.jacobian.(*sparseJacobian); ok {
		if err := g.prepare(sparse, reg.shift); err != nil {
			return err
		}
	}
	g.shift = reg.shift
	tolerance := 1e-13
	if reg.ridge {
		tolerance = 1e-8
	}
	reached, err := o.cg.Solve(w, g, rhs, tolerance)
	if err == nil && (!Finite(kernels.NormSq(w)) || !reached && !reg.ridge) {
		return g.at.unsolvable()
	}
	return err
}

// Mul, Precondition and Interrupted make the system a linsolve.Operator.

func (g *iterativeGram) Mul(dst, v []float64) {
	g.times(dst, v)
	kernels.AddScaled(dst, g.shift, v)
}

func (g *iterativeGram) Precondition(dst, r []float64) {
	if shared := g.at.oracle.sparseGram; shared.SparseGram != nil {
		shared.Solve(dst, r)
	} else {
		copy(dst, r)
	}
}

func (g *iterativeGram) Interrupted() error { return g.at.oracle.interrupted() }
