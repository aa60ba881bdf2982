// Package audit asks whether the paper's timing comparison can bear its conclusions.
// Each file puts one question.
package audit

import (
	"cmp"
	"slices"

	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/methods"
	"github.com/nrlalm/nrlalm/experiments/libsvmtiming/internal/measured"
)

// Plan is the program's plan, with what the race has chosen.
type Plan struct {
	*harness.Plan
	Sets     []datasets.Source
	Entrants []methods.Exact
	// Nonzeros estimates the size of a set.
	Nonzeros func(datasets.Entry) int
}

// Add lists the tasks of every audit. None is timed.
func (x *Plan) Add() {
	x.planBetaAudit()
	x.planSeedAudit()
}

// Sections draws every audit from a finished folder.
func Sections(folder harness.Folder, races []measured.Race) ([]harness.Section, error) {
	beta, err1 := betaSections(folder)
	ratios, err2 := ratioSections(folder, races)
	spread, err3 := seedSections(folder)
	return slices.Concat(beta, ratios, spread), cmp.Or(err1, err2, err3)
}
