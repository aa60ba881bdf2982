package solvers

import (
	"cmp"
	"math"

	"github.com/nrlalm/nrlalm/internal/kernels"
)

// Auto is the default method, and needs no tuning. It is this project's own: the
// paper's theorems do not cover it. It takes the step of NR-LALM+SOC, and differs
// in four ways.
//
//   - λ is the least-squares multiplier.
//   - β is the curvature of the Lagrangian along the last step. Once that one number
//     proves too crude, a limited-memory BFGS matrix reshapes the gradient.
//   - β/ρ is as small as a trust radius allows, so that near a solution the step
//     is Newton's for c = 0.
//   - The correction is repeated, up to three times.
//
// A trial must lower the augmented Lagrangian. Every parameter is derived from the
// problem's own scales. Like any first-order method, it finds a KKT point, which
// is usually, but not always, a local minimum.
type Auto struct {
	// Memory is the most BFGS pairs kept, each of 2n numbers. Zero means 10.
	Memory int
}

// autoState is one run of Auto.
type autoState struct {
	run       *Run
	x, next   *Point
	lambda    []float64
	step      *Step
	curvature curvature

	radius float64 // on each of the step's two parts
	// unit is the length, and fUnit the change in f, that count as ordinary.
	unit, fUnit float64

	remainder []float64 // c(x + p) − c − Jp, before any correction
	w, jv     []float64 // workspace of length m
	watch     feasibilityWatch
}

// Solve implements [Method].
func (m Auto) Solve(run *Run) error {
	if m.Memory < 0 {
		return Fail(Invalid, "Memory is %d", m.Memory)
	}
	a := newAutoState(run, cmp.Or(m.Memory, 10))
	fStart := a.x.F()
	for run.Continue(a.x, a.lambda) {
		trial, err := a.search()
		if err = a.watch.review(a, &trial, err); err != nil {
			return err
		}
		if a.x.F() < fStart-1e15*max(1, a.fUnit) && trial.normal.length <= trial.tangent {
			return Fail(Unbounded, "f has fallen to %.3g along the constraints, and is still falling", a.x.F())
		}
		if err := a.next.FitMultiplier(a.lambda); err != nil {
			return err
		}
		if err := a.curvature.update(a, trial); err != nil {
			return err
		}
		a.x, a.next = a.next, a.x
	}
	return nil
}

func newAutoState(run *Run, memory int) *autoState {
	o := run.oracle
	vector := func() []float64 { return make([]float64, o.m) }
	a := &autoState{run: run, next: o.NewPoint(), step: NewStep(o), w: vector(), jv: vector(), remainder: vector()}
	a.x, a.lambda = run.Start()
	a.unit = max(1, norm(a.x.x)/2)
	a.radius = a.unit
	f, gradNorm := a.x.F(), norm(a.x.Grad())
	a.fUnit = math.Abs(f) + gradNorm*a.unit
	a.curvature = newCurvature(o, memory, cmp.Or(gradNorm/a.unit, 1))
	// If this fails, the start is not finite, and the evaluator will say how.
	if isFinite(a.fUnit) && a.x.FitMultiplier(a.lambda) != nil {
		clear(a.lambda)
	}
	return a
}

func norm(v []float64) float64 { return math.Sqrt(kernels.NormSq(v)) }
