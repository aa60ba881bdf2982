package main

import (
	"fmt"
	"strings"
	"testing"

	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/problems/mechanism"
)

func TestNoNumberIsLeftOut(t *testing.T) {
	var want []string
	for section, last := range []int{2: 13, 3: 8, 4: 2} {
		for number := 1; number <= last; number++ {
			want = append(want, fmt.Sprint(section, ".", number))
		}
	}
	got := record.Column(paper, func(n numbered) string { return strings.Fields(n.name)[1] })
	check.Equal(t, "numbers", fmt.Sprint(got), fmt.Sprint(want))
}

func TestAResultHoldsOnlyIfAllItsChecksDo(t *testing.T) {
	say := func(verdicts ...harness.Verdict) string {
		var list []harness.Claim
		for i, verdict := range verdicts {
			list = append(list, harness.Claim{ID: []string{"monitor-step", "monitor-multiplier"}[i], Verdict: verdict})
		}
		return statementsSection(list).Finding
	}
	check.Mentions(t, say(harness.Reproduced, harness.Reproduced), "17 proved results: 1 hold", "0 fail and 16 are not tested")
	check.Mentions(t, say(harness.Reproduced), ": 0 hold", "0 fail and 17")
	check.Mentions(t, say(harness.NotTested, harness.Differs), ": 0 hold", "1 fail and 16")
}

func TestACheckThatCouldNotFailIsNotTested(t *testing.T) {
	verdicts := func(exits int, residualSq float64) string {
		bounds := outcome{AttemptsBound: 1.1, ResidualBound: 1, GradientsBound: 110}
		list := restartClaims([]average{{residualSq: residualSq, gradients: 100, attempts: 1, exits: exits, runs: 100, bounds: bounds}})
		return fmt.Sprint(record.Column(list, func(c harness.Claim) harness.Verdict { return c.Verdict }))
	}
	check.Equal(t, "far from the bounds", verdicts(0, 1e-11), "[not-tested not-tested not-tested not-tested]")
	check.Equal(t, "near them", verdicts(5, 0.1), "[reproduced reproduced reproduced reproduced]")
	check.Equal(t, "past them", verdicts(20, 2), "[differs reproduced differs reproduced]")
}

func TestHalfTheBatchBreaksLemma33(t *testing.T) {
	parameters, err := mechanism.Regularity().Construct()
	check.OK(t, err)
	in := mechanism.New(1)
	problem, noise := in.Noisy(noiseLevel)
	c := mechanism.Regularity().Base(parameters).Stochastic(noise, problem.Func(in.Start()))
	for divisor, want := range map[int]harness.Verdict{1: harness.Reproduced, 2: harness.Differs} {
		schedule := c.Schedule(lemmaHorizon)
		schedule.Refresh /= divisor
		rows, err := measureLemmas(t.Context(), in, c, schedule, 1)
		check.OK(t, err)
		check.Equal(t, "verdict", judgeLemmas(rows)[0].Verdict, want)
	}
}
