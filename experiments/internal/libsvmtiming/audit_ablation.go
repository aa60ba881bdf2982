package libsvmtiming

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/plots"
	"github.com/nrlalm/nrlalm/problems/logistic"
)

// This audit asks which ingredient earns the lead over L-AL. The paper's title credits the
// multiplier update, but the methods that it times differ in their rule for β as well.

// ablated is one row of ablation.csv.
type ablated struct {
	harness.DataSet
	Run AblatedRun
}

func (ablated) About() string {
	return "One untimed run of one of the eight crossings of update, rule for β and correction."
}

func (x *auditPlan) planAblation() {
	var tasks []harness.Stored[[]ablated]
	for _, set := range record.Where(x.sets, x.tunes) {
		if x.hasLinearized() {
			// Tuning holds its instances all at once.
			tasks = append(tasks, addOnRows(x, set, "ablation", x.choosingInstances(), func(ctx context.Context, t trials) ([]ablated, error) {
				return x.ablate(ctx, set, t)
			}))
		}
	}
	harness.WriteRows(x.Plan, AblationFile, tasks)
}

func startOf(in *logistic.Instance) AblationStart {
	return AblationStart{Problem: in.Problem, X0: in.X0}
}

// ablate has the tuning audit's instances, and the table's.
func (x *auditPlan) ablate(ctx context.Context, set sizedSet, t trials) ([]ablated, error) {
	var starts []AblationStart
	if err := t.each(ctx, "tuning", x.choosingInstances(), func(in instance) { starts = append(starts, startOf(in.Instance)) }); err != nil {
		return nil, err
	}
	ablation := NewAblation(ctx, starts, maxIterations)
	own, err := x.tableInstance(ctx, set)
	if err != nil {
		return nil, err
	}
	runs := ablation.Run(ctx, PublishedInstance, startOf(own))
	err = t.each(ctx, "instance", freshInstances, func(in instance) {
		runs = append(runs, ablation.Run(ctx, strconv.Itoa(in.row.Instance), startOf(in.Instance))...)
	})
	return record.Column(runs, func(run AblatedRun) ablated { return ablated{t.DataSet, run} }), err
}

func ablationSections(folder harness.Folder) ([]harness.Section, error) {
	rows, err := harness.ReadSince[ablated](folder, 4, AblationFile)
	if err != nil || len(rows) == 0 {
		return nil, err
	}
	var sets []harness.DataSet
	var runs [][]AblatedRun
	for _, set := range record.GroupBy(rows, func(r ablated) harness.DataSet { return r.DataSet }) {
		sets, runs = append(sets, set.Key), append(runs, record.Column(set.Rows, func(r ablated) AblatedRun { return r.Run }))
	}
	gain := func(in Ingredient) record.Interval { return in.Gain(false, runs...) }
	both := func(in Ingredient) string {
		return gain(in).Change() + ", or tuned by " + in.Gain(true, runs...).Change()
	}
	where := brieflyNamed(sets)
	headline := fmt.Sprintf("On %s, %s: added to L-AL, the rule changes the iterations by %s, the update by %s, and both by %s.",
		where, credit(gain(RuleAndUpdate), gain(UpdateInNRLALM), gain(RuleInNRLALM)),
		gain(RuleAlone).Change(), gain(UpdateAlone).Change(), gain(RuleAndUpdate).Change())
	return []harness.Section{{
		Part: harness.Audit, Title: "Which ingredient earns the lead in Table 5.1?", Headline: headline,
		Table: ablationTable(sets, runs), TableName: "table-ablation", Data: []string{AblationFile, harness.EffectsFile},
		Finding: fmt.Sprintf("%s Within NR-LALM, the update changes them by %s, and within +SOC by %s. Added to L-AL, the correction "+
			"changes them by %s. This alters no verdict, since the paper's case for its update is a theoretical one.",
			headline, both(UpdateInNRLALM), both(UpdateInSOC), both(CorrectionAlone)),
		Caption: fmt.Sprintf("NR-LALM and L-AL, as timed, differ in two things: the multiplier update, and the rule that moves β. "+
			"The changes are geometric means over %d random instances of %s, with 95%% intervals. The table has the iterations to "+
			"R² ≤ 1e-8 on the instance of Table 5.1, at the paper's ρ and β and then tuned. A dash is a failed run.",
			freshInstances, harness.DescribeSets(sets)),
	}}, record.Write(folder.Path(harness.EffectsFile), AblationEffects("Table 5.1, on "+where, runs...))
}

// credit goes by NR-LALM's lead, and by whether it would lose any of that without its update or its rule.
func credit(lead, update, rule record.Interval) string {
	switch {
	case lead.Low <= 1:
		return "NR-LALM's rule for β and its classical multiplier update give it no clear lead over L-AL"
	case update.Low <= 1:
		return "NR-LALM's lead over L-AL needs only its rule for β, and not its classical multiplier update"
	case rule.Low <= 1:
		return "NR-LALM's lead over L-AL needs only its classical multiplier update, and not its rule for β"
	}
	return "NR-LALM's lead over L-AL needs both its rule for β and its classical multiplier update"
}

func ablationTable(sets []harness.DataSet, runs [][]AblatedRun) *plots.Table {
	table := &plots.Table{Labels: 4, Header: slices.Concat(
		[]string{"Update", "Rule for β", "Correction", "Method"}, record.Column(sets, harness.DataSet.Title))}
	for _, recipe := range Recipes() {
		row := plots.Cells(recipe.Cells()...)
		for _, all := range runs {
			own := record.Where(all, func(r AblatedRun) bool { return r.Recipe == recipe && r.Instance == PublishedInstance })
			row = append(row, plots.Cell{Text: strings.Join(record.Column(own, func(r AblatedRun) string {
				if r.Iterations == nil {
					return "–"
				}
				return strconv.Itoa(*r.Iterations)
			}), " → ")})
		}
		table.Rows = append(table.Rows, row)
	}
	return table
}
