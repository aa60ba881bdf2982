package libsvmtiming

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/nrlalm/nrlalm/cmd/methods"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
)

// auditPlan is the program's plan, with the sets and methods of the race.
type auditPlan struct {
	*harness.Plan
	sets     []sizedSet
	entrants []methods.Exact
}

// addAudits lists the tasks of every audit. None is timed.
func addAudits(p *harness.Plan, sets []sizedSet, entrants []methods.Exact) {
	x := &auditPlan{p, sets, entrants}
	x.planAblation()
	x.planTuningAudit()
	x.planZigzagAudit()
	x.planBetaAudit()
	x.planSeedAudit()
}

// auditSections draws every audit from a finished folder.
func auditSections(folder harness.Folder, races []setRuns) ([]harness.Section, error) {
	ablation, err0 := ablationSections(folder)
	beta, err1 := betaSections(folder)
	tuning, err2 := tuningSections(folder)
	zigzag, err3 := zigzagSections(folder)
	ratios, err4 := ratioSections(folder, races)
	spread, err5 := seedSections(folder, races)
	return slices.Concat(ablation, beta, tuning, zigzag, ratios, spread), cmp.Or(err0, err1, err2, err3, err4, err5)
}

// brieflyNamed names one set, or counts several, for a headline.
func brieflyNamed(sets []harness.DataSet) string {
	if len(sets) == 1 {
		return sets[0].Title()
	}
	return fmt.Sprint(len(sets), " sets")
}
