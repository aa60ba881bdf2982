package auto

import (
	"math"
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
)

var (
	stuck      = roundRecord{Plan: restartPlan{Method: byFilter}, Outcome: endNoStep, F: 1, RSq: 1, Feasible: true, Reached: true}
	infeasible = roundRecord{Plan: restartPlan{Method: byFilter}, Outcome: endInfeasible, Violation: 1}
	ray        = roundRecord{Plan: restartPlan{Method: byFilter}, Outcome: endDiverging, F: -1e20, Feasible: true, Reached: true}
)

func (r roundRecord) with(change func(*roundRecord)) roundRecord {
	change(&r)
	return r
}

func TestNext(t *testing.T) {
	for _, c := range []struct {
		name        string
		last        roundRecord
		constrained bool
		method      opening
		from        origin
	}{
		{"the other method resumes", stuck, true, byMultipliers, fromEnd},
		{"restoration has its turn too", stuck.with(func(r *roundRecord) { r.Plan.Method = byMultipliers }), true, byRestoration, fromEnd},
		{"it follows the trust region", stuck.with(func(r *roundRecord) { r.Plan.Method = byTrustRegion }), true, byRestoration, fromEnd},
		{"no constraints need no multipliers", stuck, false, byRestoration, fromEnd},
		{"a round is resumed only once", stuck.with(func(r *roundRecord) { r.Plan.From = fromEnd }), true, byMultipliers, fromStart},
		{"unless f only needs a new unit", stuck.with(func(r *roundRecord) { r.Plan.From, r.Outcome = fromEnd, endFlat }), true, byMultipliers, fromEnd},
		{"a stationary violation is left", infeasible, true, byMultipliers, fromStart},
		{"a round that strayed goes back", infeasible.with(func(r *roundRecord) { r.Strayed = true }), true, byMultipliers, fromLeastViolation},
		{"a ray is not followed further", ray, true, byMultipliers, fromStart},
		{"a ray needs a feasible point", ray.with(func(r *roundRecord) { r.Reached = false }), true, byRestoration, fromStart},
	} {
		plan, ok := nextRestart([]roundRecord{c.last}, c.constrained)
		check.Equal(t, c.name+": another round", ok, true)
		check.Equal(t, c.name+": method", plan.Method, c.method)
		check.Equal(t, c.name+": origin", plan.From, c.from)
		check.Equal(t, c.name+": the start is moved", plan.Distance > 0, c.from == fromStart)
	}
}

// play returns the rounds until Next gives up, if the kth ends as given.
func play(t *testing.T, ending func(k int) roundRecord) []roundRecord {
	rounds := []roundRecord{ending(0)}
	for plan, ok := nextRestart(rounds, true); ok; plan, ok = nextRestart(rounds, true) {
		if len(rounds) > 1000 {
			t.Fatal("the rounds never end")
		}
		rounds = append(rounds, ending(len(rounds)).with(func(r *roundRecord) { r.Plan = plan }))
	}
	return rounds
}

func TestRoundsThatEndAlikeAreBelievedSooner(t *testing.T) {
	varied := play(t, func(k int) roundRecord { return stuck.with(func(r *roundRecord) { r.F = float64(k) }) })
	for _, ending := range []roundRecord{stuck, infeasible, ray} {
		check.Between(t, string(ending.Outcome), len(play(t, func(int) roundRecord { return ending })), 2, len(varied)-1)
	}
}

func TestInfeasibilityIsBelievedOnlyAfterDistantRestarts(t *testing.T) {
	distance, zeros := 0.0, 0
	for _, round := range play(t, func(int) roundRecord { return infeasible }) {
		if round.Plan.From == fromZero {
			zeros++
			continue
		}
		check.Between(t, "the distance", round.Plan.Distance, distance, math.Inf(1))
		distance = round.Plan.Distance
	}
	check.Equal(t, "rounds from 0", zeros, 1)
	check.Equal(t, "the last goes further than a variable's size", distance > 1, true)
}

func TestVerdict(t *testing.T) {
	nearer := infeasible.with(func(r *roundRecord) { r.Violation /= 2 })
	unproven := ray.with(func(r *roundRecord) { r.Reached = false })
	for _, c := range []struct {
		name    string
		rounds  []roundRecord
		verdict roundEnd
		best    int
	}{
		{"the least R²", []roundRecord{stuck, stuck.with(func(r *roundRecord) { r.Outcome, r.RSq = endSlow, 0.5 }), stuck}, endSlow, 1},
		{"NaN is never the least", []roundRecord{stuck.with(func(r *roundRecord) { r.RSq = math.NaN() }), stuck}, endNoStep, 1},
		{"the least violation", []roundRecord{infeasible, nearer, infeasible}, endInfeasible, 1},
		{"one stationary violation shows nothing", []roundRecord{infeasible}, endNoStep, 0},
		{"a feasible end refutes infeasibility", []roundRecord{infeasible, nearer, stuck}, endNoStep, 2},
		{"so does a feasible iterate", []roundRecord{infeasible.with(func(r *roundRecord) { r.Reached = true }), nearer}, endNoStep, 1},
		{"the lowest ray", []roundRecord{stuck, ray, ray.with(func(r *roundRecord) { r.F *= 2 })}, endDiverging, 2},
		{"a ray with no feasible point shows nothing", []roundRecord{unproven}, endNoStep, 0},
		{"and yields to infeasibility", []roundRecord{unproven.with(func(r *roundRecord) { r.Violation = 1e6 }), infeasible, nearer}, endInfeasible, 2},
		{"unless it has far less violation", []roundRecord{unproven, infeasible, nearer}, endNoStep, 2},
	} {
		verdict, best := finalVerdict(c.rounds)
		check.Equal(t, c.name+": verdict", verdict, c.verdict)
		check.Equal(t, c.name+": best", best, c.best)
	}
}
