package restart

import (
	"math"
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
)

var (
	stuck      = Round{Plan: Plan{Method: Filter}, Outcome: NoStep, F: 1, RSq: 1, Feasible: true, Reached: true}
	infeasible = Round{Plan: Plan{Method: Filter}, Outcome: Infeasible, Violation: 1}
	ray        = Round{Plan: Plan{Method: Filter}, Outcome: Diverging, F: -1e20, Feasible: true, Reached: true}
)

func (r Round) with(change func(*Round)) Round {
	change(&r)
	return r
}

func TestNext(t *testing.T) {
	for _, c := range []struct {
		name        string
		last        Round
		constrained bool
		method      Method
		from        Origin
	}{
		{"the other method resumes", stuck, true, Multipliers, End},
		{"restoration has its turn too", stuck.with(func(r *Round) { r.Plan.Method = Multipliers }), true, Restoration, End},
		{"it follows the trust region", stuck.with(func(r *Round) { r.Plan.Method = TrustRegion }), true, Restoration, End},
		{"no constraints need no multipliers", stuck, false, Restoration, End},
		{"a round is resumed only once", stuck.with(func(r *Round) { r.Plan.From = End }), true, Multipliers, Start},
		{"unless f only needs a new unit", stuck.with(func(r *Round) { r.Plan.From, r.Outcome = End, Flat }), true, Multipliers, End},
		{"a stationary violation is left", infeasible, true, Multipliers, Start},
		{"a round that strayed goes back", infeasible.with(func(r *Round) { r.Strayed = true }), true, Multipliers, LeastViolation},
		{"a ray is not followed further", ray, true, Multipliers, Start},
		{"a ray needs a feasible point", ray.with(func(r *Round) { r.Reached = false }), true, Restoration, Start},
	} {
		plan, ok := Next([]Round{c.last}, c.constrained)
		check.Equal(t, c.name+": another round", ok, true)
		check.Equal(t, c.name+": method", plan.Method, c.method)
		check.Equal(t, c.name+": origin", plan.From, c.from)
		check.Equal(t, c.name+": the start is moved", plan.Distance > 0, c.from == Start)
	}
}

// play returns the rounds until Next gives up, if the kth ends as given.
func play(t *testing.T, ending func(k int) Round) []Round {
	rounds := []Round{ending(0)}
	for plan, ok := Next(rounds, true); ok; plan, ok = Next(rounds, true) {
		if len(rounds) > 1000 {
			t.Fatal("the rounds never end")
		}
		rounds = append(rounds, ending(len(rounds)).with(func(r *Round) { r.Plan = plan }))
	}
	return rounds
}

func TestRoundsThatEndAlikeAreBelievedSooner(t *testing.T) {
	varied := play(t, func(k int) Round { return stuck.with(func(r *Round) { r.F = float64(k) }) })
	for _, ending := range []Round{stuck, infeasible, ray} {
		check.Between(t, string(ending.Outcome), len(play(t, func(int) Round { return ending })), 2, len(varied)-1)
	}
}

func TestInfeasibilityIsBelievedOnlyAfterDistantRestarts(t *testing.T) {
	distance, fromZero := 0.0, 0
	for _, round := range play(t, func(int) Round { return infeasible }) {
		if round.Plan.From == Zero {
			fromZero++
			continue
		}
		check.Between(t, "the distance", round.Plan.Distance, distance, math.Inf(1))
		distance = round.Plan.Distance
	}
	check.Equal(t, "rounds from 0", fromZero, 1)
	check.Equal(t, "the last goes further than a variable's size", distance > 1, true)
}

func TestVerdict(t *testing.T) {
	nearer := infeasible.with(func(r *Round) { r.Violation /= 2 })
	unproven := ray.with(func(r *Round) { r.Reached = false })
	for _, c := range []struct {
		name    string
		rounds  []Round
		verdict Outcome
		best    int
	}{
		{"the least R²", []Round{stuck, stuck.with(func(r *Round) { r.Outcome, r.RSq = Slow, 0.5 }), stuck}, Slow, 1},
		{"NaN is never the least", []Round{stuck.with(func(r *Round) { r.RSq = math.NaN() }), stuck}, NoStep, 1},
		{"the least violation", []Round{infeasible, nearer, infeasible}, Infeasible, 1},
		{"one stationary violation shows nothing", []Round{infeasible}, NoStep, 0},
		{"a feasible end refutes infeasibility", []Round{infeasible, nearer, stuck}, NoStep, 2},
		{"so does a feasible iterate", []Round{infeasible.with(func(r *Round) { r.Reached = true }), nearer}, NoStep, 1},
		{"the lowest ray", []Round{stuck, ray, ray.with(func(r *Round) { r.F *= 2 })}, Diverging, 2},
		{"a ray with no feasible point shows nothing", []Round{unproven}, NoStep, 0},
		{"and yields to infeasibility", []Round{unproven.with(func(r *Round) { r.Violation = 1e6 }), infeasible, nearer}, Infeasible, 2},
		{"unless it has far less violation", []Round{unproven, infeasible, nearer}, NoStep, 2},
	} {
		verdict, best := Verdict(c.rounds)
		check.Equal(t, c.name+": verdict", verdict, c.verdict)
		check.Equal(t, c.name+": best", best, c.best)
	}
}
