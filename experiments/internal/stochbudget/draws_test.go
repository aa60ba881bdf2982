package stochbudget

import (
	"flag"
	"fmt"
	"testing"

	"github.com/nrlalm/nrlalm/cmd/methods"
	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/solvers"
)

var realRowsDir = flag.String("real-rows", "", "data `folder` with covtype, for TestThePublishedDigits")

// MNIST comes in a Go module, so its half always runs.
func TestThePublishedDigits(t *testing.T) {
	for _, paper := range published {
		t.Run(paper.name, func(t *testing.T) {
			entries, err := datasets.Select(datasets.Multiclass(), []string{paper.name})
			check.OK(t, err)
			source, err := datasets.Library{Dir: *realRowsDir}.Find(t.Context(), entries[0])
			if check.OK(t, err); !source.Origin.Real() {
				t.Skip("needs -real-rows")
			}
			start, samples := streamsOf(&harness.Plan{Options: harness.Options{Draws: harness.Authors}}, source)
			a, err := newArena(t.Context(), source, start, false)
			check.OK(t, err)
			for name, want := range map[string]float64{"nr-lalm": paper.final, "s-sqp": paper.baseline} {
				method, err := methods.Select(methods.Stochastic(), []string{name})
				check.OK(t, err)
				sum := 0.0
				for repeat := range paperRepeats {
					sum += a.run(t.Context(), method[0], nil, repeat, samples(repeat), 1)[1].RMinSq
				}
				check.Equal(t, name, fmt.Sprintf("%.2e", sum/paperRepeats), fmt.Sprintf("%.2e", want))
			}
		})
	}
}

func TestIsThePublishedDrawTypical(t *testing.T) {
	say := func(origin datasets.Origin, others ...float64) string {
		set := harness.DataSet{Name: "mnist", Origin: origin}
		trials := []trial{{DataSet: set, Method: methods.NRLALM, Multiple: 4, Status: solvers.BudgetSpent, RMinSq: 1e9}}
		for _, final := range others {
			trials = append(trials, trial{DataSet: set, Method: methods.NRLALM, Multiple: 1, Status: solvers.BudgetSpent, RMinSq: final})
		}
		sections := typicalSections([]finalMean{newFinalMean(set, methods.NRLALM, false, []float64{1, 2, 3}, 3)}, trials)
		if len(sections) == 0 {
			return "nothing"
		}
		return sections[0].Finding
	}
	check.Mentions(t, say(datasets.Official, 1, 2, 3, 2), "1.00 times that of 4 other seeds", "much the same")
	check.Mentions(t, say(datasets.Official, 7, 8, 9), "0.25 times", "beyond the noise, on mnist")
	check.Equal(t, "from two seeds", say(datasets.Official, 7, 8), "")
	check.Equal(t, "on a stand-in", say(datasets.Synthetic, 1, 2, 3), "nothing")
}
