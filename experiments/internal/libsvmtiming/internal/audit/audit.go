// Package audit asks whether the paper's timing comparison can bear its conclusions.
// Each file puts one question.
package audit

import (
	"cmp"
	"errors"
	"io/fs"
	"slices"

	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/libsvmtiming/internal/measured"
	"github.com/nrlalm/nrlalm/experiments/internal/methods"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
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
	x.planTuningAudit()
	x.planZigzagAudit()
	x.planBetaAudit()
	x.planSeedAudit()
}

// Sections draws every audit from a finished folder.
func Sections(folder harness.Folder, races []measured.Race) ([]harness.Section, error) {
	beta, err1 := betaSections(folder)
	tuning, err2 := tuningSections(folder)
	zigzag, err3 := zigzagSections(folder)
	ratios, err4 := ratioSections(folder, races)
	spread, err5 := seedSections(folder, races)
	return slices.Concat(beta, tuning, zigzag, ratios, spread), cmp.Or(err1, err2, err3, err4, err5)
}

// readSinceFormat2 reads a CSV file that a folder of format 1 does not have.
func readSinceFormat2[Row any](folder harness.Folder, file string) ([]Row, error) {
	rows, err := record.Read[Row](folder.Path(file))
	if errors.Is(err, fs.ErrNotExist) && folder.Manifest.Format < 2 {
		return nil, nil
	}
	return rows, err
}
