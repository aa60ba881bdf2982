package core

import (
	"cmp"
	"fmt"
	"math"

	"github.com/nrlalm/nrlalm/internal/kernels"
)

// Point is a value of x together with what is known about the problem there.
// Each quantity is evaluated when first asked for and then kept, so a method and
// the residual evaluator never pay twice. Slices that a point returns are its
// own, and must not be changed.
type Point struct {
	oracle *Oracle
	x      []float64
	edits  int
	known  evaluated

	f        float64
	c, grad  []float64
	jacobian jacobian
	gram     gramSystem
	slope    Slope
}

// evaluated says which values of a point are current.
type evaluated struct{ f, c, grad, jacobian, slope bool }

// Oracle returns the oracle that made the point.
func (p *Point) Oracle() *Oracle { return p.oracle }

// X returns the coordinates.
func (p *Point) X() []float64 { return p.x }

// Edit forgets all that was evaluated, and returns the coordinates for writing.
func (p *Point) Edit() []float64 {
	p.edits++
	p.known = evaluated{}
	p.gram.forget()
	return p.x
}

// F returns f(x).
func (p *Point) F() float64 {
	if !p.known.f {
		p.oracle.counts.Func++
		p.f, p.known.f = p.oracle.problem.Func(p.x), true
	}
	return p.f
}

// C returns c(x).
func (p *Point) C() []float64 {
	if !p.known.c && len(p.c) > 0 {
		// An element that Constr skips must not pass for a satisfied constraint.
		for i := range p.c {
			p.c[i] = math.NaN()
		}
		p.oracle.counts.Constr++
		p.oracle.problem.Constr(p.c, p.x)
		p.known.c = true
	}
	return p.c
}

// ConstrTerms calls [Problem.ConstrTerms], and reports whether the problem has it.
func (p *Point) ConstrTerms(terms []float64) bool {
	given := p.oracle.problem.ConstrTerms
	if given != nil {
		given(terms, p.x)
	}
	return given != nil
}

// Grad returns ∇f(x).
func (p *Point) Grad() []float64 {
	if !p.known.grad {
		if p.grad == nil {
			p.grad, p.oracle.spareGrad = p.oracle.spareGrad, nil
		}
		if p.grad == nil {
			p.grad = kernels.Make[float64](len(p.x))
		}
		p.oracle.counts.Grad++
		p.oracle.problem.Grad(p.gradHead(), p.x)
		p.known.grad = true
	}
	return p.grad
}

// GradHead is Grad without the tail that [Problem.FuncDim] says is 0, which it leaves untouched.
func (p *Point) GradHead() []float64 {
	p.Grad()
	return p.gradHead()
}

// gradHead returns the part of the gradient's vector that is ever written.
func (p *Point) gradHead() []float64 {
	if o := p.oracle; o.problem.FuncDim > 0 && o.differ == nil {
		return p.grad[:o.problem.FuncDim]
	}
	return p.grad
}

// releaseGrad hands the gradient's vector to the next point that needs one.
func (p *Point) releaseGrad() {
	if p.grad != nil && p.oracle.spareGrad == nil {
		p.oracle.spareGrad, p.grad = p.grad, nil
		p.known.grad, p.known.slope = false, false
	}
}

// AddSampleGrad adds weight·∇F(x; i) to dst for each i in batch.
func (p *Point) AddSampleGrad(dst []float64, batch []int, weight float64) {
	p.oracle.counts.SampleGrad += len(batch)
	p.oracle.problem.SampleGrad(dst, p.x, batch, weight)
}

// Lagrangian returns the augmented Lagrangian f + λᵀc + (ρ/2)‖c‖².
func (p *Point) Lagrangian(lambda []float64, rho float64) float64 {
	c := p.C()
	return p.F() + kernels.Dot(lambda, c) + rho/2*kernels.NormSq(c)
}

// JacVec sets dst = Jv.
func (p *Point) JacVec(dst, v []float64) {
	p.sweep(Sweep{JU: dst, Alpha: 1, V: v, Y: p.oracle.zeros})
}

// AddJacTVec sets dst = alpha·v + Jᵀy. dst may be v, and a nil v means zeros.
func (p *Point) AddJacTVec(dst []float64, alpha float64, v, y []float64) {
	p.sweep(Sweep{Dst: dst, Alpha: alpha, V: v, Y: y})
}

// sweep runs s at this point. V and JU may be nil.
func (p *Point) sweep(s Sweep) float64 {
	s.X = p.x
	if s.V == nil {
		s.V, s.Alpha = p.x, 0
	}
	if p.oracle.problem.Sweep != nil && p.known.grad && &s.V[0] == &p.grad[0] {
		s.V = p.gradHead()
	}
	if s.JU == nil {
		s.JU = p.oracle.discard
	}
	p.linearize()
	p.oracle.counts.Products++
	return p.jacobian.sweep(s)
}

// sweepTo runs s at this point with the coordinates of to, which may be p, as its Dst.
// It keeps c there if the problem supplies it on the way.
func (p *Point) sweepTo(to *Point, s Sweep) float64 {
	if s.Dst = to.x; p.oracle.problem.Sweep != nil {
		s.C, to.c[0] = to.c, math.NaN()
	}
	normSq := p.sweep(s)
	if to.Edit(); s.C != nil && !math.IsNaN(s.C[0]) {
		p.oracle.counts.Constr++
		to.known.c = true
	}
	return normSq
}

func (p *Point) linearize() {
	if !p.known.jacobian {
		p.oracle.counts.Jac++
		p.jacobian.evaluate(p.x)
		p.known.jacobian = true
	}
}

// describeNotFinite names the first value that is NaN or infinite.
func (p *Point) describeNotFinite() string {
	if !Finite(p.F()) {
		return p.blame(-1, "f is %v", p.f)
	}
	if i := firstNotFinite(p.C()); i >= 0 {
		return p.blame(i, "c[%d] is %v, or Constr did not set it", i, p.c[i])
	}
	if i := firstNotFinite(p.Grad()); i >= 0 {
		return p.blame(-1, "∇f[%d] is %v", i, p.grad[i])
	}
	if i := p.notFiniteRow(); i >= 0 {
		return p.blame(i, "the gradient of c[%d] is not finite", i)
	}
	return "the Jacobian, the multiplier or R² is not finite"
}

// blame returns what the problem has to say of a function, or else the given text.
func (p *Point) blame(i int, format string, args ...any) (text string) {
	if blame := p.oracle.problem.Blame; blame != nil {
		text = blame(p.x, i)
	}
	return cmp.Or(text, fmt.Sprintf(format, args...))
}
