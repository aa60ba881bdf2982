// Package audit asks whether the paper's timing comparison can bear its conclusions.
// Each file puts one question.
package audit

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/libsvmtiming/internal/measured"
	"github.com/nrlalm/nrlalm/experiments/internal/methods"
)

// plan is the program's plan, with the sets and methods of the race.
type plan struct {
	*harness.Plan
	sets     []measured.Set
	entrants []methods.Exact
}

// Add lists the tasks of every audit. None is timed.
func Add(p *harness.Plan, sets []measured.Set, entrants []methods.Exact) {
	x := &plan{p, sets, entrants}
	x.planAblation()
	x.planTuningAudit()
	x.planZigzagAudit()
	x.planBetaAudit()
	x.planSeedAudit()
}

// Sections draws every audit from a finished folder.
func Sections(folder harness.Folder, races []measured.Race) ([]harness.Section, error) {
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
