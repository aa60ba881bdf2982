package termination

import (
	"math"
	"slices"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers/internal/core"
)

const (
	krylovSteps = 100  // each costs a gradient
	krylovGoal  = 1e-6 // of the first squared residual
	longProduct = 0.1  // exact for a quadratic, and so long that noise cannot pass for curvature
	productStep = 1e-7 // relative; about the root of the gradient's error
)

// products multiplies by the Hessian of the Lagrangian at a pair, by differences of its gradient.
type products struct {
	oracle   *core.Oracle
	x, spare *core.Point
	lambda   []float64
	sizes    func(j int) float64
	base     []float64
}

func newProducts(oracle *core.Oracle) *products {
	n, _ := oracle.Dims()
	return &products{oracle: oracle, spare: oracle.NewPoint(), base: kernels.Make[float64](n)}
}

func (p *products) centre(x *core.Point, lambda []float64) {
	p.x, p.lambda = x, lambda
	x.AddJacTVec(p.base, 1, x.Grad(), lambda)
}

// length returns the largest change that d makes in a variable, over its size.
func (p *products) length(d []float64) float64 {
	var largest kernels.Greatest
	for j, v := range p.x.X() {
		largest = largest.With(d[j] / kernels.Larger(math.Abs(v), p.sizes(j)))
	}
	return largest.Value()
}

// move puts the spare point at x + step·d, as far as the bounds allow.
func (p *products) move(step float64, d []float64) {
	moved := p.spare.Edit()
	for j, v := range p.x.X() {
		moved[j] = p.oracle.Within(j, v+step*d[j])
	}
}

// times sets dst = Hd, and reports whether that is finite.
func (p *products) times(dst, d []float64, relative float64) bool {
	step := relative / p.length(d)
	if p.oracle.Estimated() {
		step *= 100
	}
	p.move(step, d)
	p.spare.AddJacTVec(dst, 1, p.spare.Grad(), p.lambda)
	kernels.Mix(dst, 1/step, dst, -1/step, p.base)
	return core.Finite(kernels.NormSq(dst))
}

// conjugateGradients adds to solution the step along the constraints that removes the residual r of
// the conditions on x, which it overwrites. The system, with a positive model of H, is the
// preconditioner (Gould, Hribar and Nocedal, 2001). It returns the first direction that has less
// than the given share of the model's curvature, if any, and whether it converged.
func (p *products) conjugateGradients(solution, r []float64, model System, relative float64, steps int, least float64) (flat []float64, converged bool) {
	n := len(r)
	var d, hd []float64
	kernels.Allocate(n, &d, &hd)
	z := kernels.Make[float64](len(solution))
	var first, rz, modelled float64 // modelled is dᵀMd
	for k := 0; ; k++ {
		clear(z[copy(z, r):])
		model.Solve(z, true)
		kernels.AddScaled(solution[n:], 1, z[n:])
		p.x.AddJacTVec(hd, 0, nil, z[n:])
		kernels.AddScaled(r, -1, hd)
		next, keep := kernels.Dot(r, z[:n]), 0.0
		if k == 0 {
			first = next
		} else {
			keep = next / rz
		}
		if rz = next; !(rz > krylovGoal*first) || k == steps {
			return nil, rz <= krylovGoal*first
		}
		kernels.Mix(d, 1, z[:n], keep, d)
		if modelled = rz + keep*keep*modelled; !p.times(hd, d, relative) {
			return nil, false
		}
		curvature := kernels.Dot(d, hd)
		if curvature <= least*modelled {
			return d, false
		}
		kernels.AddScaled(solution[:n], rz/curvature, d)
		kernels.AddScaled(r, -rz/curvature, hd)
	}
}

// krylov is the system of a problem without a Hessian. It mends the solutions of a system that has only a model of one.
type krylov struct {
	System
	*products
	// step is the relative length of the differences, and steps the most of them in one solve.
	step  float64
	steps int
}

func (k krylov) Linearize(x *core.Point, lambda, curvature []float64) error {
	k.x, k.lambda = x, lambda
	return k.System.Linearize(x, lambda, curvature)
}

func (k krylov) Solve(r []float64, rough bool) (exact bool) {
	if rough {
		return k.System.Solve(r, true)
	}
	k.centre(k.x, k.lambda)
	n := len(k.base)
	left, hd := slices.Clone(r[:n]), kernels.Make[float64](n)
	clear(r[:n]) // the normal part comes first
	exact = k.System.Solve(r, false)
	clear(r[n:])
	if k.length(r) > 0 && k.times(hd, r[:n], k.step) {
		kernels.AddScaled(left, -1, hd)
	}
	_, converged := k.conjugateGradients(r, left, k.System, k.step, k.steps, 0)
	return exact && converged
}
