package auto

import (
	"errors"
	"math"
	"slices"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/termination"
	"github.com/nrlalm/nrlalm/solvers/internal/core"
)

var errNoMultiplier = core.Fail(core.Stalled, "the constraints' gradients are linearly dependent at x, as where two "+
	"surfaces touch: x may be a solution, but one with no multiplier")

// history is the rounds that have failed, and where each ended, in the user's units.
type history struct {
	rounds    []roundRecord
	x, lambda [][]float64
}

// solveByRounds runs rounds from the iterate, which is at the user's start, until the run is over.
func solveByRounds(s *setup, start []float64) error {
	startF, firstUnits := s.x.User.F(), s.x.Problem.Units.Clone()
	plan, remark, past := s.firstPlan(), "", history{}
	for {
		s.trial.F = s.x.F
		s.checker.Forget()
		round := &round{s, plan.Method, newMonitor(startF, firstUnits.Variation, s.x)}
		err := round.solve(round.firstPhase(len(past.rounds) > 0), remark)
		outcome, failed := errors.AsType[roundEnd](err)
		if !failed {
			return err
		}
		outcome = round.monitor.review(&s.parts, outcome, plan.From)
		if round.monitor.lacksMultipliers(s.x) && s.feasible() {
			return errNoMultiplier
		}
		if err := past.add(round, plan, outcome); err != nil || s.run.Ended() {
			return err
		}
		var more bool
		plan, more = nextRestart(past.rounds, len(s.x.C) > 0)
		if !more || outcome != endDiverging && outcome != endFlat && s.checker.Solved(termination.Tolerance) {
			return past.giveUp(s, startF)
		}
		from := start
		switch plan.From {
		case fromEnd:
			from = s.x.User.X()
		case fromLeastViolation:
			from = round.monitor.nearest
		case fromZero:
			from = s.x.Problem.Zero(start)
			fallthrough
		case fromStart:
			s.x.Problem.Adopt(firstUnits)
		}
		if err := s.restart(slices.Clone(from), plan.Distance, len(past.rounds)); err != nil {
			return err
		}
		remark = string(outcome)
	}
}

// add records the end of a round. Multipliers that have run off say nothing, so it first fits
// them anew, which may show that the point is a solution after all.
func (h *history) add(r *round, plan restartPlan, outcome roundEnd) error {
	x, p, feasible := r.x, r.x.Problem, r.feasible() || outcome == endDiverging && nearlyFeasible(r.x)
	lambda := slices.Clone(p.UserMultipliers(x.Y))
	if y, _ := r.system.LeastMultipliers(x, math.Inf(1)); len(y) > 0 && x.User.Residual(p.UserMultipliers(y)).Squared() < x.User.Residual(lambda).Squared() {
		copy(lambda, p.UserMultipliers(y))
		r.checker.Report(x.User, lambda, core.Note{Phase: "least-squares"})
		if status, err := r.checker.CheckAt(termination.LooseTolerance, r.escape); status == termination.Done || err != nil {
			return err
		}
	}
	h.x, h.lambda = append(h.x, slices.Clone(x.User.X())), append(h.lambda, lambda)
	violation, _ := p.Violation(x.User)
	if outcome == endDiverging {
		violation += r.checker.Rounding(x.User)
	}
	h.rounds = append(h.rounds, roundRecord{
		Plan: plan, Outcome: outcome, F: x.User.F(), Violation: violation, RSq: x.User.Residual(lambda).Squared(),
		Feasible: feasible, Strayed: !feasible && r.monitor.strayed(x),
		Reached: r.monitor.reached,
	})
	return nil
}

// giveUp returns to the best ending, and says what is wrong there.
func (h *history) giveUp(s *setup, startF float64) error {
	verdict, k := finalVerdict(h.rounds)
	best, at := h.rounds[k], s.trial.User
	copy(at.Edit(), h.x[k])
	s.checker.Report(at, h.lambda[k], core.Note{Phase: "best", Remark: string(h.rounds[len(h.rounds)-1].Outcome)})
	switch verdict {
	case endDiverging:
		return core.Fail(core.Unbounded, "f has fallen from %.3g to %.3g along the constraints, and is still falling as x runs off, at ‖x‖∞ = %.3g",
			startF, best.F, kernels.MaxAbs(at.X()))
	case endInfeasible:
		return core.Fail(core.Infeasible, "the violation has a local minimum of %.3g, and none of %d attempts from other points "+
			"met the constraints: they may have no solution", best.Violation, len(h.rounds)-1)
	default:
		return s.checker.Stalled(string(verdict))
	}
}
