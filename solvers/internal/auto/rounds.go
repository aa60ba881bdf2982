package auto

import (
	"errors"
	"math"
	"slices"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/newton"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/scaled"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/termination"
	"github.com/nrlalm/nrlalm/solvers/internal/core"
)

// history is the rounds that have failed, and where each ended, in the user's units.
type history struct {
	rounds    []roundRecord
	x, lambda [][]float64
	conflicts []*core.Conflict
}

// solveByRounds runs rounds from the iterate, which is at the user's start, until the run is over.
func solveByRounds(s *setup, start []float64) error {
	startF, firstUnits := s.x.User.F(), s.x.Problem.Units.Clone()
	plan, remark, past := s.firstPlan(), "", history{}
	if p := s.x.Problem; p.M == p.N && p.N == p.Dim() {
		if done, err := s.solveSquare(start); done {
			return err
		}
		remark = "Newton's method alone has failed"
	}
	warm := s.options.Warm != nil
	if !warm {
		if done, err := s.solveConvex(&remark); done {
			return err
		}
	}
	for {
		s.trial.F = s.x.F
		s.checker.Forget()
		round := &round{s, plan.Method, newMonitor(startF, firstUnits.Variation, s.x)}
		round.monitor.beganFar = plan.From != fromStart && kernels.MaxAbs(s.x.User.X()) > farOut*s.startSize
		err := round.solve(s.limitWarm(round.firstPhase(len(past.rounds) > 0), warm), remark)
		outcome, failed := errors.AsType[roundEnd](err)
		if !failed {
			return err
		}
		outcome = round.monitor.review(&s.parts, outcome, plan.From)
		past.add(round, plan, outcome)
		if warm {
			if done, err := s.solveConvex(&remark); done {
				return err
			}
			warm = false
		}
		if !reached(past.rounds) && !past.rounds[len(past.rounds)-1].Feasible {
			if found := s.prove(); found != nil && (found.clear || outcome == endInfeasible) {
				return s.refute(found)
			}
		}
		var more bool
		plan, more = nextRestart(past.rounds, len(s.x.C) > 0)
		if !more {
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
		if err := s.restart(slices.Clone(from), plan.Distance, plan.From == fromEnd && s.feasible(), len(past.rounds)); err != nil {
			return err
		}
		remark = string(outcome)
	}
}

// add records the end of a round. Multipliers that have run off say nothing, so it fits them anew.
func (h *history) add(r *round, plan restartPlan, outcome roundEnd) {
	x, p, feasible := r.x, r.x.Problem, r.feasibleByItsTerms() || outcome == endDiverging && nearlyFeasible(r.x)
	lambda := slices.Clone(p.UserMultipliers(x.Y))
	if y, _ := r.system.LeastMultipliers(x, math.Inf(1)); len(y) > 0 && x.User.Residual(p.UserMultipliers(y)).Squared() < x.User.Residual(lambda).Squared() {
		copy(lambda, p.UserMultipliers(y))
	}
	h.x, h.lambda = append(h.x, slices.Clone(x.User.X())), append(h.lambda, lambda)
	h.conflicts = append(h.conflicts, localConflict(x))
	violation, _ := p.Violation(x.User)
	if outcome == endDiverging {
		violation += core.Roundings * core.Epsilon * kernels.Norm(termination.RowTerms(x.User))
	}
	h.rounds = append(h.rounds, roundRecord{
		Plan: plan, Outcome: outcome, F: x.User.F(), Violation: violation, RSq: x.User.Residual(lambda).Squared(),
		Feasible: feasible, Strayed: !feasible && !r.feasible() && r.monitor.strayed(x),
		Reached: r.monitor.reached, Reason: r.checker.Reason,
	})
}

// giveUp returns to the best ending, and says what is wrong there.
func (h *history) giveUp(s *setup, startF float64) error {
	verdict, k := finalVerdict(h.rounds)
	best, at := h.rounds[k], s.trial.User
	copy(at.Edit(), h.x[k])
	s.checker.Report(at, h.lambda[k], core.Note{Phase: "best", Remark: string(h.rounds[len(h.rounds)-1].Outcome)})
	if verdict == endInfeasible && s.proof.consistent {
		verdict = endNoStep
	}
	switch verdict {
	case endDiverging:
		return core.Fail(core.Unbounded, "f has fallen from %.3g to %.3g along the constraints, and is still falling as x runs off, at ‖x‖∞ = %.3g",
			startF, best.F, kernels.MaxAbs(at.X()))
	case endInfeasible:
		return s.run.Blame(h.conflicts[k], "the violation has a local minimum of %.3g, and none of %d attempts from other points "+
			"met the constraints: they may have no solution, but this finding is only local", best.Violation, len(h.rounds)-1)
	default:
		return s.checker.Stalled(string(verdict), best.Reason)
	}
}

// solveSquare tries Newton's method on as many equations as unknowns: from the user's very start, from
// the iterate, and last with no variable at 0. Unless that ends the run, it leaves the iterate as it was.
func (s *setup) solveSquare(start []float64) (done bool, err error) {
	first, p := s.x, s.x.Problem
	bounds, spare := slices.Clone(p.Bounds), s.trial
	for k, from := range [][]float64{start, first.User.X(), withoutZeros(p, start)} {
		for _, natural := range []bool{false, true} {
			s.x, s.trial = newton.NewIterate(p.NewPoint(start)), newton.NewIterate(p.NewPoint(start))
			if k > 0 && slices.Equal(from, start) || !s.x.Enter(from, scaled.Push{}) {
				break
			}
			s.checker.Forget()
			r := &round{s, bySquare, monitor{}}
			if err := r.solve(newSquare(&s.parts, natural), ""); !errors.As(err, new(roundEnd)) {
				return true, err
			}
		}
	}
	s.x, s.trial, p.Bounds, s.search.Tiny = first, spare, bounds, 0
	return false, nil
}

// withoutZeros returns x with a value of about its unit for each variable that is 0. A stream that starts
// with no flow meets its balances with any composition, and so Newton's steps never give it one.
func withoutZeros(p *scaled.Problem, x []float64) []float64 {
	x = slices.Clone(x)
	for j, column := range p.Columns {
		_, upper := p.Range(j)
		if unit := max(p.Units.X[j], 1); math.Abs(x[column]) <= core.Epsilon*unit && upper > 0 {
			x[column] = min(unit, upper*p.Units.X[j]/2) * math.Abs(core.Weight(0, j))
		}
	}
	return x
}
