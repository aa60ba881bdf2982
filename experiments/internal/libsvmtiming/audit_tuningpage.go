package libsvmtiming

import (
	"fmt"
	"slices"

	"github.com/nrlalm/nrlalm/cmd/methods"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/plots"
)

// tunedSet is the trials on one set.
type tunedSet = record.Group[harness.DataSet, trial]

func runsOf(set tunedSet, method methods.Name, why role) []trial {
	return record.Where(set.Rows, func(t trial) bool { return t.Method == method && t.Role == why })
}

// lead returns L-AL's cost over a method's, in geometric mean over the sets and their
// instances. The interval is for the draw of the instances, which the methods share.
func (m measure) lead(sets []tunedSet, method methods.Name, why role) record.Interval {
	ratios := record.Column(sets, func(set tunedSet) (ratios []float64) {
		own, baseline := runsOf(set, method, why), runsOf(set, methods.LAL, why)
		for i := range min(len(own), len(baseline)) {
			ratios = append(ratios, m.cost(baseline[i])/m.cost(own[i]))
		}
		return ratios
	})
	return record.GeometricMeanInterval(ratios...)
}

func tuningSections(folder harness.Folder) ([]harness.Section, error) {
	rows, err := harness.ReadSince[trial](folder, 2, tuningFile)
	if err != nil || len(rows) == 0 {
		return nil, err
	}
	sets := record.GroupBy(rows, func(t trial) harness.DataSet { return t.DataSet })
	names := record.Column(sets, func(set tunedSet) harness.DataSet { return set.Key })
	tuned := record.Column(record.GroupBy(rows, func(t trial) methods.Name { return t.Method }),
		func(g record.Group[methods.Name, trial]) methods.Name { return g.Key })
	section := harness.Section{
		Part: harness.Audit, Title: "The timing race under equal tuning", FigureName: "audit-tuning", Table: tuningTable(sets, tuned),
		TableName: "table-tuning", Data: []string{tuningFile},
		Finding: "A method's lead over L-AL is how many times as much work L-AL needs. It was measured on " + harness.DescribeSets(names) + ".",
		Caption: fmt.Sprintf("A lead is L-AL's count over the method's, in geometric mean, with a 95%% bootstrap interval. Every "+
			"method tries ρ in %v and a first β in %v. Its pair is chosen for each set and each count on some instances, and "+
			"measured on %d others. Evaluations are those of f and ∇f; the correction's own work is not counted.",
			tuningGrid[0].Numbers, tuningGrid[1].Numbers, freshInstances),
	}
	var panels []plots.Panel
	for _, method := range record.Where(tuned, func(m methods.Name) bool { return m != methods.LAL }) {
		for _, m := range measures {
			before, after := m.lead(sets, method, asPublished), m.lead(sets, method, m.tuned)
			section.Finding += fmt.Sprintf(" In %s, %s leads by %.2f with the paper's ρ and β, and by %v once both are tuned.",
				m.name, method.Label(), before.Estimate, after)
			panels = append(panels, m.panel(sets, method))
		}
	}
	if m := measures[0]; slices.Contains(tuned, methods.SOC) {
		section.Headline = fmt.Sprintf("On %s, L-AL takes %.2f times the iterations of NR-LALM+SOC, and %.2f times once both are tuned.",
			brieflyNamed(names), m.lead(sets, methods.SOC, asPublished).Estimate, m.lead(sets, methods.SOC, m.tuned).Estimate)
	}
	section.Figure = plots.BarFigure(panels...)
	return []harness.Section{section}, nil
}

func (m measure) panel(sets []tunedSet, method methods.Name) plots.Panel {
	var chart plots.BarChart
	for i, set := range sets {
		before, after := m.lead(sets[i:i+1], method, asPublished), m.lead(sets[i:i+1], method, m.tuned)
		chart.Add(set.Key.Title(), plots.Series{Name: "The paper's ρ and β", Style: 0, Stroke: plots.Points},
			before.Estimate, before.Low, before.High)
		chart.Add(set.Key.Title(), plots.Series{Name: "Each method tuned", Style: 6, Stroke: plots.Points},
			after.Estimate, after.Low, after.High)
	}
	panel := chart.Panel(method.Label(), plots.Axis{Label: "Lead over L-AL in " + m.name, Log: true})
	panel.Series = append(panel.Series, plots.Guide("Level", []float64{1, 1}, []float64{-0.5, float64(len(sets))}))
	return panel
}

func tuningTable(sets []tunedSet, names []methods.Name) *plots.Table {
	table := &plots.Table{
		Header: slices.Concat([]string{"Data set"}, record.Column(names, methods.Name.Label)), Labels: 1,
		Notes: []string{"Median iterations at the paper's pair, and at the pair (ρ, β) chosen for them."},
	}
	median := func(runs []trial) float64 { return record.Median(record.Column(runs, measures[0].cost)) }
	for _, set := range sets {
		texts := []string{set.Key.Title()}
		for _, method := range names {
			text := ""
			if tuned := runsOf(set, method, bestIterations); len(tuned) > 0 {
				text = fmt.Sprintf("%g → %g (%g, %g)", median(runsOf(set, method, asPublished)), median(tuned),
					tuned[0].Pair.Rho, tuned[0].Pair.Beta)
			}
			texts = append(texts, text)
		}
		table.Rows = append(table.Rows, plots.Cells(texts...))
	}
	return table
}
