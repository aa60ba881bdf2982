// Package matrixfree is auto's path for equality constraints, by products with J.
//
// It takes the step of NR-LALM+SOC, and differs in four ways.
//
//   - λ is the least-squares multiplier.
//   - β is the curvature of the Lagrangian along the last step. Once that one number
//     proves too crude, a limited-memory BFGS matrix reshapes the gradient.
//   - β/ρ is as small as a trust radius allows, so that near a solution the step
//     is Newton's for c = 0.
//   - The correction is repeated, up to three times, unless passes over x cost too much.
//
// A trial must lower the augmented Lagrangian.
package matrixfree

import (
	"cmp"
	"errors"
	"math"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/host"
)

// Solver is one run.
type Solver struct {
	run       host.Run
	x, next   host.Point
	lambda    []float64
	step      host.Step
	curvature curvature

	// passBound is set if x is too long for the cache, and f depends on little of it.
	passBound bool

	radius float64 // on each of the step's two parts
	// unit is the length, and fUnit the change in f, that count as ordinary.
	unit, fUnit float64

	remainder []float64 // c(x + p) − c − Jp, before any correction
	w, jv     []float64 // workspace of length m
	zeros     []float64 // of length m
	watch     feasibilityWatch

	reported bool // whether the run has seen x
	progress host.Progress
	escapes  int
	// f and ‖∇f‖ at the start, and the greatest ‖x‖ so far.
	startF, startSlope, farthest float64
}

// ErrUnfinished means that the steps given to [Solver.Solve] have been taken.
var ErrUnfinished = errors.New("more steps are needed")

// New begins a run, with at most memory BFGS pairs.
func New(run host.Run, memory int) *Solver {
	x, lambda := run.Start()
	a := NewStepper(run, x, lambda, memory)
	a.next = run.NewPoint()
	return a
}

// NewStepper returns a solver whose caller reports and judges the iterates, and calls
// [Solver.Step]. It keeps lambda at the multiplier of the latest point, beginning with x.
func NewStepper(run host.Run, x host.Point, lambda []float64, memory int) *Solver {
	a := &Solver{run: run, x: x, lambda: lambda, step: run.NewStep()}
	n, m := len(a.x.X()), len(a.lambda)
	a.w, a.jv, a.remainder, a.zeros = make([]float64, m), make([]float64, m), make([]float64, m), make([]float64, m)
	a.passBound = n > cached && len(a.x.GradHead()) < n/2
	a.farthest = norm(a.x.X())
	a.unit = max(1, a.farthest/2)
	a.radius = a.unit
	a.startF, a.startSlope = a.x.F(), norm(a.x.GradHead())
	a.fUnit = math.Abs(a.startF) + a.startSlope*a.unit
	a.curvature = newCurvature(n, m, memory, cmp.Or(a.startSlope/a.unit, 1))
	// If this fails, the start is not finite, and the evaluator will say how.
	if host.Finite(a.fUnit) && a.x.FitMultiplier(a.lambda) != nil {
		clear(a.lambda)
	}
	return a
}

// Iterate returns the pair that was last reported.
func (a *Solver) Iterate() (x host.Point, lambda []float64) { return a.x, a.lambda }

// Solve iterates for as long as the run allows, but for no more than the given number
// of steps, unless that is negative. After ErrUnfinished it can be called again.
func (a *Solver) Solve(steps int) error {
	for ; ; steps-- {
		if !a.reported && !a.report() {
			return nil
		}
		if a.reported = true; steps == 0 {
			return ErrUnfinished
		}
		err := a.advance()
		if host.GaveUp(err) && a.run.Relative() {
			if concluded, escaped := a.concludeOrEscape(host.LooseTolerance, true); concluded {
				return nil
			} else if escaped {
				err = nil
			}
		}
		if err != nil {
			return err
		}
		a.reported = false
	}
}

// report gives x to the run, and returns whether to take a step from it.
func (a *Solver) report() bool {
	for {
		more := a.run.Continue(a.x, a.lambda)
		if !a.run.Relative() {
			return more
		}
		a.farthest = max(a.farthest, norm(a.x.X()))
		if a.progress.Observe(a.run, a.x); !a.progress.Accurate && a.progress.Idle < 30 {
			return more
		}
		if concluded, escaped := a.concludeOrEscape(host.Tolerance, more); !escaped {
			return more && !concluded
		}
	}
}

// Step sets next to the iterate after x, which was the last to be reported.
func (a *Solver) Step(x, next host.Point) error {
	a.x, a.next = x, next
	return a.advance()
}

// advance takes one step.
func (a *Solver) advance() error {
	trial, err := a.search()
	if err = a.watch.review(a, &trial, err); err != nil {
		return err
	}
	if a.x.F() < a.startF-1e15*max(1, a.fUnit) && trial.normal.length <= trial.tangent {
		return host.Fail(host.Unbounded, "f has fallen to %.3g along the constraints, and is still falling", a.x.F())
	}
	copy(a.lambda, a.guess())
	if err := a.next.FitMultiplier(a.lambda); err != nil {
		return err
	}
	if err := a.curvature.update(a, trial); err != nil {
		return err
	}
	a.x, a.next = a.next, a.x
	return nil
}

// cached is about the longest vector that stays in the processor's cache.
const cached = 1 << 17

// frugal reports whether to save passes over x at a small cost in the step's quality. It
// pays where passes are most of the work, for as long as the run needs no BFGS pairs.
func (a *Solver) frugal() bool { return a.passBound && a.curvature.s == nil }

// guess returns the multiplier from which that of a.next is fitted. The last one gives
// the more accurate fit, but 0 needs only J∇f, which can skip the zeros of ∇f.
func (a *Solver) guess() []float64 {
	if a.frugal() {
		return a.zeros
	}
	return a.lambda
}

func norm(v []float64) float64 { return math.Sqrt(kernels.NormSq(v)) }

func rSq(_, rSq float64) float64 { return rSq }
