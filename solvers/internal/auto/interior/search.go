package interior

import (
	"errors"
	"math"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/filter"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/host"
)

// A round ends after maxFailedSearches, and turns to restoration after maxCrawls in a row.
const maxFailedSearches, maxCrawls = 4, 4

// stepByFilter is an iteration of Newton's method on the barrier problem, for c = 0.
func (s *solver) stepByFilter() error {
	if s.trouble.crawls >= maxCrawls && !s.isFeasible() {
		s.trouble.crawls = 0
		return s.restore()
	}
	for {
		if err := s.factor(1, 0); err != nil {
			return err
		}
		if err := s.aim(); err != nil {
			return err
		}
		if err := s.search(); !errors.Is(err, errNoStep) {
			return err
		}
		if !s.isFeasible() {
			return s.restore()
		}
		// There is no violation to blame, so the step itself was poor.
		if s.trouble.failedSearches++; s.trouble.failedSearches > maxFailedSearches {
			return errNoStep
		}
		s.filter.Clear()
		s.forget()
		s.pace.spent, s.damping = true, max(100*s.system.Beta, 1e-6)
	}
}

// slope returns the derivative of the barrier objective along the step.
func (s *solver) slope() float64 { return kernels.Dot(s.x.Grad, s.step.v) + s.barrier.slope(s.step.v) }

// search halves the step until the filter accepts it.
func (s *solver) search() error {
	b, d := &s.barrier, &s.step
	line := filter.Line{From: s.merit(), Slope: s.slope(), Noise: 10 * host.Epsilon * (math.Abs(s.x.F) + b.mu*math.Abs(b.logs))}
	tiny := s.isTiny(d.v, line.Slope, line.Noise)
	for alpha, rejected := d.reach, 0; rejected == 0 || alpha >= s.filter.Shortest(line); alpha, rejected = alpha/2, rejected+1 {
		if rejected > 0 {
			if err := s.run.Interrupted(); err != nil {
				return err
			}
		}
		if !s.try(d.v, alpha) {
			continue
		}
		taken, length := d, alpha
		if !tiny && !s.filter.Accepts(line, alpha, s.trialMerit()) {
			if rejected > 0 || !s.correct(line) {
				continue
			}
			taken, length = &s.other, s.other.reach
		}
		if !s.advance(taken, length, rejected) {
			continue
		}
		s.filter.Record(line, alpha, s.merit())
		s.model.Learn(s.next, s.x, s.y)
		s.pace.noteReach(d.reach)
		if s.damping /= 10; s.damping < 1e-12 {
			s.damping = 0
		}
		// c + Jp = δ·Δy is what the step could not remove, even to first order.
		hopeless := s.system.Delta > 0 && s.system.Delta*host.SumAbs(d.y) > 0.9*line.From.Violation
		if crawled := tiny || hopeless || rejected > 0 && length <= 1e-3; crawled {
			s.trouble.crawls++
		} else {
			s.trouble.crawls = 0
		}
		return nil
	}
	return errNoStep
}

// correct applies the paper's second-order correction to a rejected first trial, with
// the factors at hand, while that lowers the violation. It leaves its step in s.other.
func (s *solver) correct(line filter.Line) (accepted bool) {
	const most = 4
	violation, alpha, residual := host.SumAbs(s.next.C), s.step.reach, s.rowWork
	if violation < line.From.Violation || violation == 0 {
		return false
	}
	copy(residual, s.x.C)
	for range most {
		kernels.Mix(residual, alpha, residual, 1, s.next.C)
		s.solve(&s.other, residual)
		if alpha = s.other.reach; !s.try(s.other.v, alpha) {
			return false
		}
		trial := s.trialMerit()
		if s.filter.Accepts(line, s.step.reach, trial) {
			return true
		}
		if trial.Violation > 0.99*violation {
			return false
		}
		violation = trial.Violation
	}
	return false
}
