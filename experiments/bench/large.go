package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/experiments/internal/runner"
	"github.com/nrlalm/nrlalm/problems/large"
)

// largeModels has each kind at full size, after the same at about a tenth of it.
var largeModels = []string{
	"bearing-70", "bearing-224", "chain-2500", "chain-25000", "heat2d-54", "heat2d-170", "heat3d-10", "heat3d-22",
	"rocket-1280", "rocket-12800", "electrons-15", "electrons-150", "electrons-300",
}

// sameObjective is the relative difference within which two answers are equally good.
const sameObjective = 1e-4

// bout is one row of large.csv or grids.csv.
type bout struct {
	Model           modelID
	Maximize        bool    `csv:"maximize" doc:"Whether the model asks for a maximum."`
	IPOPTEnding     ending  `csv:"ipopt_ending" doc:"solved; claimed, if IPOPT says so and our judge does not; limit, of time; or failed."`
	OurEnding       ending  `csv:"nrlalm_ending" doc:"The same for nrlalm."`
	IPOPTSeconds    float64 `csv:"ipopt_s" unit:"s" doc:"IPOPT's time by the clock, as a whole process on one thread."`
	OurSeconds      float64 `csv:"nrlalm_s" unit:"s" doc:"The same for nrlalm."`
	IPOPTIterations float64 `csv:"ipopt_iterations" doc:"IPOPT's iterations."`
	OurIterations   float64 `csv:"nrlalm_iterations" doc:"The same for nrlalm."`
	IPOPTBytes      float64 `csv:"ipopt_peak_bytes" unit:"B" doc:"IPOPT's peak resident memory."`
	OurBytes        float64 `csv:"nrlalm_peak_bytes" unit:"B" doc:"The same for nrlalm."`
	IPOPTObjective  float64 `csv:"ipopt_objective" doc:"The objective at IPOPT's point, as the model writes it."`
	OurObjective    float64 `csv:"nrlalm_objective" doc:"The same for nrlalm."`
}

// About says what one row is.
func (bout) About() string { return "IPOPT and nrlalm on one large model." }

type ending string

const (
	solved  ending = "solved"
	claimed ending = "claimed"
	atLimit ending = "limit"
	failed  ending = "failed"
)

func (r *ring) endingOf(run runner.Result) ending {
	switch claims := run.Status == runner.Converged; {
	case claims && run.Solved:
		return solved
	case claims:
		return claimed
	case run.WallSeconds >= r.limit.Seconds():
		return atLimit
	}
	return failed
}

// speedUp is IPOPT's time over ours. It is 0 unless we solve the model, a lower bound if
// IPOPT met its limit, and NaN if IPOPT failed before that.
func (b bout) speedUp() float64 {
	switch {
	case b.OurEnding != solved:
		return 0
	case b.IPOPTEnding == failed:
		return math.NaN()
	}
	return b.IPOPTSeconds / b.OurSeconds
}

// asGood reports whether we solve the model, at an objective no worse than any that IPOPT claims.
func (b bout) asGood() bool {
	loss := (b.OurObjective - b.IPOPTObjective) / math.Abs(b.IPOPTObjective)
	if b.Maximize {
		loss = -loss
	}
	answered := b.IPOPTEnding == solved || b.IPOPTEnding == claimed
	return b.OurEnding == solved && (!answered || b.OurObjective == b.IPOPTObjective || loss <= sameObjective)
}

func (b bout) String() string {
	text := fmt.Sprintf("%s, %v and %v iterations, %.0f and %.0f MB", b.Model.Name, b.IPOPTIterations, b.OurIterations, b.IPOPTBytes/1e6, b.OurBytes/1e6)
	if b.IPOPTEnding != solved || b.OurEnding != solved {
		text += fmt.Sprintf(" (%s and %s)", b.IPOPTEnding, b.OurEnding)
	}
	return text
}

// fight runs both solvers on each model, and writes the file.
func (b *bench) fight(ctx context.Context, models []runner.File, file string) ([]bout, error) {
	ipopt, err := b.findIPOPT(ctx)
	if err != nil {
		return nil, err
	}
	r, err := b.newRing(ctx, b.limit)
	if err != nil {
		return nil, err
	}
	measure := func(m runner.Model) (bout, error) {
		theirs, err1 := typical(ctx, m, r.entrant(ipopt, withSummary))
		ours, err2 := typical(ctx, m, r.entrant(r.nrlalm, withSummary))
		return bout{
			idOf(m), m.Maximize, r.endingOf(theirs), r.endingOf(ours), theirs.WallSeconds, ours.WallSeconds,
			theirs.Iterations, ours.Iterations, theirs.PeakBytes, ours.PeakBytes, theirs.Objective, ours.Objective,
		}, errors.Join(err1, err2)
	}
	// A first run can spend a second on loading IPOPT's libraries from the disk.
	small, err := b.writeModels("chain-10")
	if err != nil {
		return nil, err
	}
	if _, err := eachModel("warming up", small, measure); err != nil {
		return nil, err
	}
	bouts, err := eachModel("IPOPT and nrlalm", models, measure)
	return bouts, errors.Join(err, record.Write(b.path(file), bouts))
}

// reportBouts reports each bout, and all together.
func (b *bench) reportBouts(kind string, bouts []bout, each, mean target) {
	for _, one := range bouts {
		b.report("IPOPT / nrlalm", one.String(), one.speedUp()*one.OurSeconds, one.OurSeconds, each)
	}
	b.reportMean("IPOPT / nrlalm", kind, slices.DeleteFunc(record.Column(bouts, bout.speedUp), math.IsNaN), mean)
	b.reportShare("as good as IPOPT's / all", "objectives of the "+kind, record.Column(bouts, bout.asGood))
	most := bout{Model: modelID{Name: "none"}, OurBytes: math.NaN()}
	for i, one := range bouts {
		if i == 0 || one.OurBytes/one.IPOPTBytes > most.OurBytes/most.IPOPTBytes {
			most = one
		}
	}
	b.report("our memory / IPOPT's", "most of the "+kind+": "+most.Model.Name, most.OurBytes, most.IPOPTBytes, target{atMost: 1})
}

// reportShare reports how many of some conditions hold, which all should.
func (b *bench) reportShare(work, name string, conditions []bool) {
	holding := record.Where(conditions, func(holds bool) bool { return holds })
	b.report(work, name, float64(len(holding)), float64(len(conditions)), target{atLeast: 1})
}

// writeModels writes models of package large as files.
func (b *bench) writeModels(names ...string) (files []runner.File, _ error) {
	folder := filepath.Join(b.work, "large")
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return nil, err
	}
	for _, name := range names {
		m, err := large.Named(name)
		if err != nil {
			return nil, err
		}
		files = append(files, runner.File{Name: name, Path: filepath.Join(folder, name+".nl")})
		if err := m.SaveNL(files[len(files)-1].Path); err != nil {
			return nil, err
		}
	}
	return files, nil
}

func kindOf(name string) string {
	kind, _, _ := strings.Cut(name, "-")
	return kind
}

// isFullSize reports whether the targets apply. Electrons are dense, and so large early.
func (b bout) isFullSize() bool {
	return b.Model.Variables >= 10_000 || kindOf(b.Model.Name) == "electrons" && b.Model.Variables >= 450
}

func (b *bench) raceLarge(ctx context.Context) error {
	if b.large == nil {
		b.large = largeModels
	}
	files, err := b.writeModels(b.large...)
	if err != nil {
		return err
	}
	bouts, err := b.fight(ctx, files, "large.csv")
	if err != nil {
		return err
	}
	b.reportBouts("large models", record.Where(bouts, bout.isFullSize), target{atLeast: 4}, target{atLeast: 8})
	b.reportGrowth(bouts)
	return nil
}

// reportGrowth compares each two models of a kind whose sizes differ about tenfold.
func (b *bench) reportGrowth(bouts []bout) {
	for _, small := range bouts {
		for _, big := range bouts {
			growth := float64(big.Model.Variables) / float64(small.Model.Variables)
			if kindOf(small.Model.Name) != kindOf(big.Model.Name) || growth < 9 || growth > 11 {
				continue
			}
			name := small.Model.Name + " to " + big.Model.Name
			if small.OurEnding == solved && big.OurEnding == solved {
				b.report("×10: our time", name, big.OurSeconds, small.OurSeconds, target{})
				b.report("×10: our peak memory", name, big.OurBytes, small.OurBytes, target{})
			}
			if big.IPOPTEnding == solved || big.IPOPTEnding == claimed {
				b.report("×10: IPOPT's time", name, big.IPOPTSeconds, small.IPOPTSeconds, target{})
			}
		}
	}
}

// published is a row of published.csv in the folder of grids.
type published struct {
	Case      string  `csv:"case"`
	Objective float64 `csv:"objective"`
}

// matches reports whether we solve a model to the five digits that are published. An
// objective on the edge between two roundings may have either.
func (p published) matches(b bout) bool {
	lastDigit := math.Pow(10, math.Floor(math.Log10(math.Abs(p.Objective)))-4)
	return b.OurEnding == solved && math.Abs(b.OurObjective-p.Objective) <= 0.501*lastDigit
}

func (b *bench) raceGrids(ctx context.Context) error {
	if b.grids == "" {
		return missingError{errors.New("give -grids a folder of power grids as .nl files")}
	}
	files, err := runner.List(b.grids)
	if err != nil {
		return fmt.Errorf("-grids: %w", err)
	}
	if files, _ = runner.Only(files, b.models); files == nil { // -models may name those of other parts too
		return missingError{fmt.Errorf("%s has none of the .nl files asked for", b.grids)}
	}
	optima, err := record.Read[published](filepath.Join(b.grids, "published.csv"))
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	bouts, err := b.fight(ctx, files, "grids.csv")
	if err != nil {
		return err
	}
	b.reportBouts("grids", bouts, target{atLeast: 3}, target{atLeast: 10})
	var matching []bool
	for _, one := range bouts {
		if k := slices.IndexFunc(optima, func(p published) bool { return p.Case == one.Model.Name }); k >= 0 {
			matching = append(matching, optima[k].matches(one))
		}
	}
	b.reportShare("to five digits / all", "grids in published.csv", matching)
	return nil
}
