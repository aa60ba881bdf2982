package auto

import (
	"errors"
	"math"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/newton"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/scaled"
)

const (
	mostCorrections    = 4     // IPOPT's p_max
	worthCorrecting    = 1e-3  // of the change in c: the least that the linearization must have missed
	correctionProgress = 0.99  // IPOPT's κ_soc
	tinyStep           = 1e-14 // relative to x (IPOPT's tiny_step_tol)
	tinyFlatStep       = 1e-7  // the same, where the slope is lost in rounding: about its root
	lostInNoise        = 1e3   // a predicted fall under so many rounding errors cannot be checked
)

// errRejected means that no point along the step is acceptable.
var errRejected = errors.New("no step makes progress")

// acceptance decides whether a trial point is progress.
type acceptance interface {
	// Begin takes the step d from x, which changes c by jp to first order.
	Begin(x *newton.Iterate, d *newton.Step, jp []float64) expectation
	// Accepts reports whether the trial at step length alpha is progress.
	Accepts(trial *newton.Iterate, alpha float64) bool
	// Record takes note of the trial that becomes the next iterate.
	Record(trial *newton.Iterate, alpha float64)
}

// expectation is what a test expects along a step.
type expectation struct {
	// Slope is the derivative of its objective, and Noise the rounding error of that objective.
	Slope, Noise float64
	// Shortest is the step length below which no trial can be expected to pass.
	Shortest float64
	// CorrectedTrials is how many rejected trials get second-order corrections.
	CorrectedTrials int
}

// lineSearch is a line search. Its exported fields describe the last step that it took.
type lineSearch struct {
	Alpha    float64
	Rejected int
	// Tiny counts the latest steps in a row that were too small for values to judge, and so
	// were taken on trust.
	Tiny int

	interrupted func() error
	corrected   *newton.Step
	jp          []float64
}

// newLineSearch returns a search for iterates like x.
func newLineSearch(x *newton.Iterate, interrupted func() error) *lineSearch {
	return &lineSearch{interrupted: interrupted, corrected: newton.NewStep(x), jp: make([]float64, len(x.C))}
}

// Run halves the step d from x until the test accepts it, and leaves the new iterate in trial.
func (s *lineSearch) Run(trial, x *newton.Iterate, d *newton.Step, system *newton.System, test acceptance) error {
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
	return errRejected
}

// correct applies the paper's second-order correction to a rejected trial, with the factors
// at hand: it aims again, at what the linearization missed, for as long as that shrinks.
func (s *lineSearch) correct(trial, x *newton.Iterate, d *newton.Step, alpha float64, system *newton.System, test acceptance) (length float64, accepted bool) {
	c, last := s.corrected, math.Inf(1)
	c.Subproblem, c.Products, length = d.Subproblem, d.Products, alpha
	copy(c.Residual, d.Residual)
	for range mostCorrections {
		missed := 0.0
		for i := range c.Residual {
			remainder := trial.C[i] - x.C[i] - length*s.jp[i]
			c.Residual[i], missed = c.Residual[i]+remainder/length, missed+math.Abs(remainder)
		}
		if !(missed < correctionProgress*last) || missed <= worthCorrecting*length*kernels.SumAbs(s.jp) {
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
func isTiny(x *newton.Iterate, d *newton.Step, line expectation) bool {
	limit := tinyStep
	if math.Abs(line.Slope) <= lostInNoise*line.Noise {
		limit = tinyFlatStep
	}
	tiny := true
	for j := len(x.Grad); tiny && j < len(x.V); j++ {
		tiny = math.Abs(d.V[j]) <= limit*max(1, math.Abs(x.V[j]))
	}
	return tiny && x.RelativeLength(d.V, scaled.LeastSize) <= limit
}
