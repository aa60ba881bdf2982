package main

import (
	"errors"
	"fmt"
	"path/filepath"
	"testing"

	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/solvers"
)

func TestRatiosAreOverTheModelsThatBothSolve(t *testing.T) {
	yes, no := true, false
	var b bench
	b.reportDuels([]duel{
		{modelID{Name: "a", Variables: 2}, 1, true, &yes, 0.02, 0.01, 1, 1},
		{modelID{Name: "b", Variables: 999}, 1, true, &yes, 0.32, 0.01, 1, 1},
		{modelID{Name: "c", Variables: 1000}, 1, true, &yes, 1, 4, 10, 5},
		{modelID{Name: "we fail", Variables: 1000}, 1, true, &no, 1, 20, 1, 99},
		{Model: modelID{Name: "IPOPT fails", Variables: 2}, IPOPTSeconds: 20},
	})
	got := ""
	for _, r := range b.ratios {
		got += fmt.Sprintf("%.3g %s; ", r.Value, r.Result)
	}
	check.Equal(t, "ratios", got, "0.75 ; 8 met; 0.25 MISSED; 0.25 MISSED; 0.5 met; ")
	check.Mentions(t, b.ratios[3].Case, "worst of 2", ": c")

	b.ratios = nil
	b.reportDuels(nil)
	for _, r := range b.ratios {
		check.Equal(t, r.Case, r.Result, "not measured")
	}
}

func TestOnlyOurSolutionsCountAsFast(t *testing.T) {
	ratios := func(ipopt, ours ending, objective float64) (got string) {
		var b bench
		b.reportBouts("grids", []bout{{
			IPOPTEnding: ipopt, OurEnding: ours, IPOPTSeconds: 12, OurSeconds: 1,
			IPOPTBytes: 4, OurBytes: 1, IPOPTObjective: -100, OurObjective: objective,
		}}, target{atLeast: 3}, target{atLeast: 20})
		for _, r := range b.ratios {
			got += fmt.Sprintf("%.3g %s; ", r.Value, r.Result)
		}
		return got
	}
	check.Equal(t, "both solve", ratios(solved, solved, -101), "12 met; 12 MISSED; 1 met; 0.25 met; ")
	check.Equal(t, "a worse minimum", ratios(claimed, solved, -99), "12 met; 12 MISSED; 0 MISSED; 0.25 met; ")
	check.Equal(t, "we only claim it", ratios(solved, claimed, -100), "0 MISSED; 0 MISSED; 0 MISSED; 0.25 met; ")
	check.Equal(t, "IPOPT is stopped", ratios(atLimit, solved, -99), "12 met; 12 MISSED; 1 met; 0.25 met; ")
	check.Equal(t, "IPOPT fails", ratios(failed, solved, -99), "NaN not measured; NaN not measured; 1 met; 0.25 met; ")
}

func TestPublishedObjectivesHaveFiveDigits(t *testing.T) {
	for objective, want := range map[float64]bool{1_286_551: true, 1_286_649: true, 1_286_660: false, 1_286_540: false} {
		check.Equal(t, fmt.Sprint(objective), published{Objective: 1.2866e6}.matches(bout{OurEnding: solved, OurObjective: objective}), want)
	}
}

func TestTwoPointsDifferEverywhereAndKeepTheirBounds(t *testing.T) {
	problem := solvers.Problem{Lower: []float64{0, -5, 1}, Upper: []float64{9, 0, 1e30}}
	points := twoPoints(problem, []float64{0, 3, 1e20})
	for j := range 3 {
		check.Equal(t, "the same", points[0][j] == points[1][j], false)
		check.Between(t, "x", points[1][j], problem.Lower[j], problem.Upper[j])
	}
}

func TestAnExcerptDoesNotShrinkAShape(t *testing.T) {
	b := bench{library: datasets.Library{Dir: filepath.Dir(check.WriteFile(t, "rcv1.excerpt", "1 1:1\n-1 2:1\n"))}}
	source, err := b.fullSize(t.Context(), shape("rcv1"))
	check.OK(t, err)
	check.Equal(t, "origin", source.Origin, datasets.Synthetic)
	found, err := b.library.Find(t.Context(), shape("rcv1"))
	check.OK(t, err)
	check.Equal(t, "origin for the experiments", found.Origin, datasets.Excerpt)
}

func TestAFailedBuildSaysWhatToInstall(t *testing.T) {
	t.Setenv("CC", "no-such-compiler")
	_, err := (&bench{work: t.TempDir()}).compile(t.Context(), ipoptPeer)
	check.Fails(t, err, "apt-get install gcc coinor-libipopt-dev libamplsolver-dev")
	check.Equal(t, "the other parts go on", errors.As(err, new(missingError)), true)
}
