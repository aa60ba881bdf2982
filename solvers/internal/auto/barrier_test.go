package auto

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/autotest"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/newton"
)

type vec = []float64

// triangle has the linear objective x + 2y + 3z on the simplex, so its minimum is (1, 0, 0).
func triangle(t *testing.T, mu float64) (x, trial *newton.Iterate, d *newton.Step, system *newton.System) {
	inf := math.Inf(1)
	x, trial = autotest.Problem{
		F:     func(x autotest.X) complex128 { return x[0] + 2*x[1] + 3*x[2] },
		C:     []autotest.Function{func(x autotest.X) complex128 { return x[0] + x[1] + x[2] - 1 }},
		Lower: vec{0, 0, 0}, Upper: vec{inf, inf, inf}, Start: vec{0.5, 0.3, 0.2},
	}.Iterate(t, mu)
	return x, trial, newton.NewStep(x), autotest.System(t, x, x.BarrierProblem(mu))
}

func rule(name string, keep bool) barrierRule {
	return BarrierRules[slices.IndexFunc(BarrierRules, func(r NamedRule) bool { return r.Name == name })].New(keep)
}

// follow takes a rule's steps to the minimum, and returns the μ of each.
func follow(t *testing.T, rule barrierRule) (mus vec) {
	x, trial, d, system := triangle(t, 0.1)
	for x.Errors.Greatest > 1e-10 && len(mus) < 50 {
		check.OK(t, system.Prepare(x, x.BarrierProblem(x.Mu)))
		check.OK(t, rule.Step(d, x, system, false))
		check.Equal(t, "the step is finite", trial.Move(x, d.V, d.Alpha) && trial.Accept(x, d, d.Alpha), true)
		x, trial, mus = trial, x, append(mus, d.Mu)
	}
	check.AllNear(t, "x", x.V, vec{1, 0, 0}, 1e-8)
	check.AllNear(t, "z", x.Z, vec{0, 1, 2}, 1e-6)
	return mus
}

func TestEachRuleLeadsToTheMinimum(t *testing.T) {
	for _, rule := range BarrierRules {
		for _, keep := range []bool{false, true} {
			check.Between(t, rule.Name+": steps", len(follow(t, rule.New(keep))), 1, 20)
		}
	}
}

func TestEachRuleCanKeepMuUntilItsProblemIsSolvedOrStalls(t *testing.T) {
	const mu = 1e-6
	for _, rule := range BarrierRules {
		for _, stalled := range []bool{false, true} {
			x, _, d, system := triangle(t, mu)
			check.OK(t, rule.New(true).Step(d, x, system, stalled))
			check.Equal(t, rule.Name+": μ is kept, and falls", [2]bool{d.Mu == mu, d.Mu < mu}, [2]bool{!stalled, stalled})
		}
	}
}

func TestTheMonotoneRuleNeverRaisesMu(t *testing.T) {
	mus := follow(t, rule("monotone", false))
	slices.Reverse(mus)
	check.Equal(t, fmt.Sprint(mus, " is sorted"), slices.IsSorted(mus), true)
}

func TestTheCorrectorBringsTheProductsNearerToMu(t *testing.T) {
	x, _, d, system := triangle(t, 0.1)
	miss := func() (sum float64) {
		for k, gap := range x.Gap {
			sum += math.Abs((gap+d.V[k])*(x.Z[k]+d.Z[k]) - d.Mu)
		}
		return sum
	}
	check.OK(t, rule("adaptive", false).Step(d, x, system, false))
	corrected := miss()
	check.OK(t, system.Step(d, x, d.Subproblem))
	check.Between(t, "the miss, over that of Newton's step", corrected/miss(), 0, 0.7)
}

func TestTheAdaptiveRuleRaisesMuAfterJams(t *testing.T) {
	for lastAlpha, rises := range map[float64]bool{1: false, 1e-6: true} {
		x, _, d, system := triangle(t, 1e-6)
		adaptive, greatest := rule("adaptive", true), 0.0
		for range 20 {
			d.Alpha = lastAlpha
			check.OK(t, adaptive.Step(d, x, system, false))
			greatest = max(greatest, d.Mu)
		}
		check.Equal(t, "μ rises", greatest > x.Mu, rises)
	}
}

func TestMuFallsEverFasterButNeverToZero(t *testing.T) {
	check.Between(t, "the μ after 1", nextMu(1), 1e-3, 0.9)
	check.Between(t, "the fall from 1e-8, over that from 1", nextMu(1e-8)/1e-8/nextMu(1), 0, 0.1)
	check.Equal(t, "the μ after 0 is positive", nextMu(0) > 0, true)
}
