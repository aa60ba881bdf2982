package libsvmtiming

import (
	"testing"

	"github.com/nrlalm/nrlalm/cmd/methods"
	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/internal/check"
)

func TestTheAuthorsInstanceIsPlacedAmongTheOthers(t *testing.T) {
	sections := func(origin datasets.Origin, draws harness.Draws) []harness.Section {
		set := harness.DataSet{Name: "duke", Origin: origin}
		var others []instanceRun
		var runs []timedRun
		for method, own := range map[methods.Name]int{methods.NRLALM: 20, methods.SOC: 17} {
			runs = append(runs, timedRun{DataSet: set, Method: method, Iterations: &own, Draws: draws})
			for _, count := range []int{18, 20, 21, 22} {
				others = append(others, instanceRun{DataSet: set, Method: method, Ending: untimedEnd{Iterations: count}})
			}
		}
		return typicalSections(runsBySet(runs), others)
	}
	section := sections(datasets.Unverified, harness.Authors)[0]
	check.Mentions(t, section.Finding, "Of 2 iteration counts", "1 lie within the range of 4", "duke (unverified)")
	check.Equal(t, "NR-LALM", section.Table.Rows[0][1].Text, "20 in 18–22 (1 below, 2 above)")
	check.Equal(t, "the outlier is marked", section.Table.Rows[0][2].Bold, true)
	check.Equal(t, "sections with a seed", len(sections(datasets.Official, harness.Seeded)), 0)
	check.Equal(t, "sections on a stand-in", len(sections(datasets.Synthetic, harness.Authors)), 0)
}
