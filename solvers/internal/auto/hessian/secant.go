package hessian

import (
	"math"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/scaled"
)

// maxDense is the most variables for which a quasi-Newton matrix is stored whole.
const maxDense = 100

// QuasiNewton returns a model that learns from the steps. For many variables it
// keeps only the given number of them.
func QuasiNewton(p *scaled.Problem, memory int) Model {
	vector := func() []float64 { return make([]float64, p.N) }
	s := secant{problem: p, s: vector(), y: vector(), hs: vector(), stiffness: vector()}
	if p.N <= maxDense {
		return newDense(s)
	}
	return newLimited(s, memory)
}

// secant is what the quasi-Newton models share: the last step s, and the change y in
// the Lagrangian's gradient over it.
type secant struct {
	problem   *scaled.Problem
	s, y, hs  []float64
	stiffness []float64
}

func (*secant) Measured() bool { return false }

// AddStiffness uses the steps, and not the model, which may be far too stiff.
func (q *secant) AddStiffness(dst, _ []float64) { kernels.AddScaled(dst, 1, q.stiffness) }

// observe sets s and y, and reports whether the step was long enough to tell anything.
func (q *secant) observe(from, to *scaled.Point, multipliers []float64) bool {
	kernels.Mix(q.s, 1, to.V, -1, from.V)
	q.problem.LagrangianGrad(q.y, to, 1, multipliers)
	q.problem.LagrangianGrad(q.hs, from, 1, multipliers)
	kernels.AddScaled(q.y, -1, q.hs)
	relative := 0.0
	for j, s := range q.s {
		relative = max(relative, math.Abs(s)/q.problem.Size(to, j))
	}
	if relative < 1e-13 {
		return false
	}
	fade := math.Exp(-4 * relative) // what was seen far away says little here
	for j, y := range q.y {
		q.stiffness[j] = max(fade*q.stiffness[j], math.Abs(y)/relative)
	}
	return true
}

// damp moves y towards Hs, which hs holds, until sᵀy is safely positive (Powell, 1978).
func (q *secant) damp() (sy, shs float64) {
	const least = 0.2
	sy, shs = kernels.Dot(q.s, q.y), kernels.Dot(q.s, q.hs)
	if sy < least*shs {
		keep := (1 - least) * shs / (shs - sy)
		kernels.Mix(q.y, keep, q.y, 1-keep, q.hs)
		sy = least * shs
	}
	return sy, shs
}
