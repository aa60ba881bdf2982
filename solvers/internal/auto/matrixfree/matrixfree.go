// Package matrixfree is auto's path for equality constraints, by products with J.
//
// It takes the step of NR-LALM+SOC, and differs in four ways.
//
//   - λ is the least-squares multiplier.
//   - β is the curvature of the Lagrangian along the last step. Once that one number
//     proves too crude, a limited-memory BFGS matrix reshapes the gradient.
//   - β/ρ is as small as a trust radius allows, so that near a solution the step
//     is Newton's for c = 0.
//   - The correction is repeated, up to three times.
//
// A trial must lower the augmented Lagrangian.
package matrixfree

import (
	"cmp"
	"math"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/host"
)

// state is one run.
type state struct {
	run       host.Run
	x, next   host.Point
	lambda    []float64
	step      host.Step
	curvature curvature

	radius float64 // on each of the step's two parts
	// unit is the length, and fUnit the change in f, that count as ordinary.
	unit, fUnit float64

	remainder []float64 // c(x + p) − c − Jp, before any correction
	w, jv     []float64 // workspace of length m
	watch     feasibilityWatch
}

// Solve iterates for as long as the run allows, with at most memory BFGS pairs.
func Solve(run host.Run, memory int) error {
	a := newState(run, memory)
	fStart := a.x.F()
	for run.Continue(a.x, a.lambda) {
		trial, err := a.search()
		if err = a.watch.review(a, &trial, err); err != nil {
			return err
		}
		if a.x.F() < fStart-1e15*max(1, a.fUnit) && trial.normal.length <= trial.tangent {
			return host.Fail(host.Unbounded, "f has fallen to %.3g along the constraints, and is still falling", a.x.F())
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

func newState(run host.Run, memory int) *state {
	a := &state{run: run, next: run.NewPoint(), step: run.NewStep()}
	a.x, a.lambda = run.Start()
	n, m := len(a.x.X()), len(a.lambda)
	a.w, a.jv, a.remainder = make([]float64, m), make([]float64, m), make([]float64, m)
	a.unit = max(1, norm(a.x.X())/2)
	a.radius = a.unit
	f, gradNorm := a.x.F(), norm(a.x.Grad())
	a.fUnit = math.Abs(f) + gradNorm*a.unit
	a.curvature = newCurvature(n, m, memory, cmp.Or(gradNorm/a.unit, 1))
	// If this fails, the start is not finite, and the evaluator will say how.
	if isFinite(a.fUnit) && a.x.FitMultiplier(a.lambda) != nil {
		clear(a.lambda)
	}
	return a
}

func norm(v []float64) float64 { return math.Sqrt(kernels.NormSq(v)) }

func isFinite(v float64) bool { return !math.IsNaN(v - v) }

func rSq(_, rSq float64) float64 { return rSq }
