// Package search is the backtracking line search, and the tests by which it accepts a trial
// point. A new test is a type that implements [Acceptance].
package search

import (
	"errors"
	"math"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/defaults"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/iterate"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/newton"
)

// ErrNoStep means that no point along the step is acceptable.
var ErrNoStep = errors.New("no step makes progress")

// Acceptance decides whether a trial point is progress.
type Acceptance interface {
	// Begin takes the step d from x, which changes c by jp to first order.
	Begin(x *iterate.Iterate, d *iterate.Step, jp []float64) Line
	// Accepts reports whether the trial at step length alpha is progress.
	Accepts(trial *iterate.Iterate, alpha float64) bool
	// Record takes note of the trial that becomes the next iterate.
	Record(trial *iterate.Iterate, alpha float64)
}

// Line is what a test expects along a step.
type Line struct {
	// Slope is the derivative of its objective, and Noise the rounding error of that objective.
	Slope, Noise float64
	// Shortest is the step length below which no trial can be expected to pass.
	Shortest float64
	// CorrectedTrials is how many rejected trials get second-order corrections.
	CorrectedTrials int
}

// Search is a line search. Its exported fields describe the last step that it took.
type Search struct {
	Alpha    float64
	Rejected int
	// Tiny counts the latest steps in a row that were too small for values to judge, and so
	// were taken on trust.
	Tiny int

	interrupted func() error
	corrected   *iterate.Step
	jp          []float64
}

// New returns a search for iterates like x.
func New(x *iterate.Iterate, interrupted func() error) *Search {
	return &Search{interrupted: interrupted, corrected: iterate.NewStep(x), jp: make([]float64, len(x.C))}
}

// Run halves the step d from x until the test accepts it, and leaves the new iterate in trial.
func (s *Search) Run(trial, x *iterate.Iterate, d *iterate.Step, system *newton.System, test Acceptance) error {
	kernels.Mix(s.jp, system.Delta, d.Y, -1, d.Residual)
	line := test.Begin(x, d, s.jp)
	s.Tiny++
	if !isTiny(x, d, line) {
		s.Tiny = 0
	}
	for alpha, rejected := d.Alpha, 0; rejected == 0 || alpha >= line.Shortest; alpha, rejected = alpha/2, rejected+1 {
		taken, length, finite := d, alpha, trial.Move(x, d.V, alpha)
		accepted := finite && (s.Tiny > 0 || test.Accepts(trial, alpha))
		if finite && !accepted && rejected < line.CorrectedTrials {
			taken = s.corrected
			length, accepted = s.correct(trial, x, d, alpha, system, test)
		}
		accepted = accepted && trial.Accept(x, taken, length)
		if accepted {
			test.Record(trial, alpha)
			s.Alpha, s.Rejected = length, rejected
			return nil
		}
		if err := s.interrupted(); err != nil {
			return err
		}
	}
	return ErrNoStep
}

// correct applies the paper's second-order correction to a rejected trial, with the factors
// at hand: it aims again, at what the linearization missed, for as long as that shrinks.
func (s *Search) correct(trial, x *iterate.Iterate, d *iterate.Step, alpha float64, system *newton.System, test Acceptance) (length float64, accepted bool) {
	c, last := s.corrected, math.Inf(1)
	c.Subproblem, c.Products, length = d.Subproblem, d.Products, alpha
	copy(c.Residual, d.Residual)
	for range defaults.Corrections {
		missed := 0.0
		for i := range c.Residual {
			remainder := trial.C[i] - x.C[i] - length*s.jp[i]
			c.Residual[i], missed = c.Residual[i]+remainder/length, missed+math.Abs(remainder)
		}
		if !(missed < defaults.CorrectionProgress*last) || missed <= defaults.WorthCorrecting*length*kernels.SumAbs(s.jp) {
			break
		}
		system.Backsolve(c, x)
		length, last = min(alpha, c.Alpha), missed
		finite := trial.Move(x, c.V, length)
		if !finite || test.Accepts(trial, alpha) {
			return length, finite
		}
	}
	return 0, false
}

// isTiny reports whether a step is too small for values to judge.
func isTiny(x *iterate.Iterate, d *iterate.Step, line Line) bool {
	limit := defaults.TinyStep
	if math.Abs(line.Slope) <= defaults.LostInNoise*line.Noise {
		limit = defaults.TinyFlatStep
	}
	tiny := true
	for j := len(x.Grad); tiny && j < len(x.V); j++ {
		tiny = math.Abs(d.V[j]) <= limit*max(1, math.Abs(x.V[j]))
	}
	return tiny && x.RelativeLength(d.V, defaults.LeastSize) <= limit
}
