package libsvmtiming

import (
	"fmt"
	"slices"

	"github.com/nrlalm/nrlalm/cmd/methods"
	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/plots"
)

// This audit asks whether the authors' instance is typical, by placing it among the
// instances of instances.csv.

// placing is a method's iterations on the authors' instance of a set, and on the others.
type placing struct {
	own    int
	others []int
}

// place is false if the method did not finish on the authors' instance, or met no other.
func place(race setRuns, method methods.Name, others []instanceRun) (_ placing, ok bool) {
	runs := record.Where(race.Of(method), func(r timedRun) bool { return r.Draws == harness.Authors && r.Iterations != nil })
	others = record.Where(others, func(r instanceRun) bool { return r.DataSet == race.DataSet && r.Method == method })
	if len(runs) == 0 || len(others) == 0 {
		return placing{}, false
	}
	return placing{*runs[0].Iterations, record.Column(others, func(r instanceRun) int { return r.Ending.Iterations })}, true
}

func (p placing) typical() bool {
	return slices.Min(p.others) <= p.own && p.own <= slices.Max(p.others)
}

func (p placing) String() string {
	fewer := record.Where(p.others, func(count int) bool { return count < p.own })
	more := record.Where(p.others, func(count int) bool { return count > p.own })
	return fmt.Sprintf("%d in %d–%d (%d below, %d above)", p.own, slices.Min(p.others), slices.Max(p.others), len(fewer), len(more))
}

func typicalSections(races []setRuns, others []instanceRun) []harness.Section {
	table := &plots.Table{Header: slices.Concat([]string{"Data set"}, record.Column(linearized, methods.Name.Label)), Labels: 1}
	var sets []harness.DataSet
	var all []placing
	for _, race := range races {
		if !race.Origin.RealRows() || race.Name == datasets.MNIST4v9().Name { // the authors drew nothing for those
			continue
		}
		row, before := plots.Cells(race.Title()), len(all)
		for _, method := range linearized {
			var cell plots.Cell
			if p, ok := place(race, method, others); ok {
				cell, all = plots.Cell{Text: p.String(), Bold: !p.typical()}, append(all, p)
			}
			row = append(row, cell)
		}
		if len(all) > before {
			table.Rows, sets = append(table.Rows, row), append(sets, race.DataSet)
		}
	}
	if len(all) == 0 {
		return nil
	}
	inside, instances := len(record.Where(all, placing.typical)), len(all[0].others)
	count := fmt.Sprintf("Of %d iteration counts from the authors' draws, %d lie within the range of %d other draws.",
		len(all), inside, instances)
	return []harness.Section{{
		Part: harness.Audit, Title: "Is the published draw of Table 5.1 typical?", Table: table,
		TableName: "table-typical", Data: []string{instancesFile, "runs.csv"},
		Finding: fmt.Sprintf("%s They are from %s.", count, harness.DescribeSets(sets)),
		Caption: fmt.Sprintf("A cell has the iterations on the authors' instance, their range on the other instances, and how many "+
			"of those lie below and above. Bold marks a count outside the range, which by chance befalls at most 2 in %d. All "+
			"instances share one sample of the rows. On an excerpt, the authors' draws do not give the instance that they timed.",
			instances+1),
	}}
}
