package interior

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/defaults"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/restart"
	"github.com/nrlalm/nrlalm/solvers/internal/core"
)

var errNoMultiplier = core.Fail(core.Stalled, "the constraints' gradients are linearly dependent at x, as where two "+
	"surfaces touch: x may be a solution, but one with no multiplier")

// history is the rounds that have failed, and where each ended, in the user's units.
type history struct {
	rounds    []restart.Round
	x, lambda [][]float64
}

// solveByRounds runs rounds from the iterate, which is at the user's start, until the run is over.
func solveByRounds(s *setup, start []float64) error {
	startF, firstUnits := s.x.User.F(), s.x.Problem.Units.Clone()
	plan, remark, past := s.firstPlan(), "", history{}
	for {
		s.trial.F = s.x.F
		s.judge.Forget()
		round := &descent{s, plan.Method, newMonitor(startF, firstUnits.Variation, s.x)}
		err := round.descend(round.firstPhase(len(past.rounds) > 0), remark)
		outcome, failed := errors.AsType[restart.Outcome](err)
		if !failed {
			return err
		}
		outcome = round.monitor.review(&s.parts, outcome, plan.From)
		if round.monitor.lacksMultipliers(s.x) && s.feasible() {
			return errNoMultiplier
		}
		if err := past.add(round, plan, outcome); err != nil {
			return err
		}
		var more bool
		plan, more = restart.Next(past.rounds, len(s.x.C) > 0)
		if !more || outcome != restart.Diverging && outcome != restart.Flat && s.judge.Solved(defaults.Tolerance) {
			return past.giveUp(s, startF)
		}
		from := start
		switch plan.From {
		case restart.End:
			from = s.x.User.X()
		case restart.LeastViolation:
			from = round.monitor.nearest
		case restart.Zero:
			from = s.x.Problem.Zero(start)
			fallthrough
		case restart.Start:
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
func (h *history) add(r *descent, plan restart.Plan, outcome restart.Outcome) error {
	x, p, feasible := r.x, r.x.Problem, r.feasible() || outcome == restart.Diverging && nearlyFeasible(r.x)
	lambda := slices.Clone(p.UserMultipliers(x.Y))
	if y, _ := r.system.LeastMultipliers(x, math.Inf(1)); len(y) > 0 && x.User.Residual(p.UserMultipliers(y)).Squared() < x.User.Residual(lambda).Squared() {
		copy(lambda, p.UserMultipliers(y))
		over := r.judge.Report(x.User, lambda, core.Note{Phase: "least-squares"})
		_, err := r.judge.Conclude(defaults.LooseTolerance, r.escape)
		if err != nil || over != nil {
			return cmp.Or(over, err)
		}
	}
	h.x, h.lambda = append(h.x, slices.Clone(x.User.X())), append(h.lambda, lambda)
	violation, _ := p.Violation(x.User)
	if outcome == restart.Diverging {
		violation += r.judge.Rounding(x.User)
	}
	h.rounds = append(h.rounds, restart.Round{
		Plan: plan, Outcome: outcome, F: x.User.F(), Violation: violation, RSq: x.User.Residual(lambda).Squared(),
		Feasible: feasible, Strayed: !feasible && r.monitor.strayed(x),
		Reached: r.monitor.reached,
	})
	return nil
}

// giveUp returns to the best ending, and says what is wrong there.
func (h *history) giveUp(s *setup, startF float64) error {
	verdict, k := restart.Verdict(h.rounds)
	best, at := h.rounds[k], s.trial.User
	copy(at.Edit(), h.x[k])
	if err := s.judge.Report(at, h.lambda[k], core.Note{Phase: "best", Remark: string(h.rounds[len(h.rounds)-1].Outcome)}); err != nil {
		return err
	}
	switch verdict {
	case restart.Diverging:
		return core.Fail(core.Unbounded, "f has fallen from %.3g to %.3g along the constraints, and is still falling as x runs off, at ‖x‖∞ = %.3g",
			startF, best.F, kernels.MaxAbs(at.X()))
	case restart.Infeasible:
		return core.Fail(core.Infeasible, "the violation has a local minimum of %.3g, and none of %d attempts from other points "+
			"met the constraints: they may have no solution", best.Violation, len(h.rounds)-1)
	default:
		return s.judge.Stalled(string(verdict))
	}
}
