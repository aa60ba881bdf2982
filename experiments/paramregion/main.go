// Paramregion draws Figure 5.1(a): the pairs (Δ, Λ) that satisfy the paper's
// sufficient conditions, with and without the second-order correction.
package main

import (
	"cmp"
	"context"
	"fmt"

	"gonum.org/v1/gonum/floats"

	"github.com/nrlalm/nrlalm/cmd/methods"
	"github.com/nrlalm/nrlalm/cmd/settings"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/experiments/internal/report"
	"github.com/nrlalm/nrlalm/plots"
	"github.com/nrlalm/nrlalm/problems/mechanism"
	"github.com/nrlalm/nrlalm/solvers/theory"
)

const summaryFile = "summary.csv"

// region is one row of summary.csv.
type region struct {
	Method    methods.Name `csv:"method" doc:"nr-lalm without the correction, or nr-lalm-soc with it."`
	Points    int          `csv:"grid_points" doc:"The pairs (Δ, Λ) of the grid that satisfy the sufficient conditions."`
	Exclusive int          `csv:"exclusive_points" doc:"Those that the other method's region lacks."`
}

func (region) About() string { return "The parameter region of one method." }

var (
	rho        = settings.Positive("rho", mechanism.Rho, "the penalty ρ")
	beta       = settings.Positive("beta", mechanism.Beta, "the proximal coefficient β")
	lambdaNorm = settings.Setting{Name: "lambda_norm", Meaning: "the norm ‖λ₀‖ of the first multiplier", Default: mechanism.LambdaNorm, Min: 1, Max: 49_000}
)

func main() {
	harness.Program{
		Name: "paramregion", About: "draws Figure 5.1(a), the sufficient parameter regions.",
		Flags: harness.AuthorsDraws, Plan: plan, Draw: draw,
		Settings: func() settings.Table { return settings.Table{rho, beta, lambdaNorm} },
	}.Main()
}

func plan(_ context.Context, p *harness.Plan) error {
	p.Then(func() error {
		base, baseColumns := scan(p.Values, false)
		corrected, correctedColumns := scan(p.Values, true)
		return cmp.Or(
			record.Write(p.Path(summaryFile), []region{base, corrected}),
			record.Write(p.Path(report.RegionFile), append(baseColumns, correctedColumns...)))
	})
	return nil
}

// certifier returns the test of a pair (Δ, Λ) at the given settings.
func certifier(values settings.Values) func(delta, lambda float64, soc bool) bool {
	beta, rho, lambdaNorm := beta.In(values), rho.In(values), lambdaNorm.In(values)
	return func(delta, lambda float64, soc bool) bool {
		p := theory.Parameters{Delta: delta, Beta: beta, Rho: rho, Lambda: lambda}
		return mechanism.Regularity().Constants(p, soc).Certify(lambdaNorm, 0).Holds()
	}
}

// scan tests every point of the paper's grid.
func scan(values settings.Values, soc bool) (total region, columns []report.RegionColumn) {
	total.Method = methods.Variant(soc)
	certified := certifier(values)
	lambdas := floats.Span(make([]float64, 1000), lambdaNorm.In(values), 50_000)
	for _, delta := range floats.Span(make([]float64, 900), 1e-5, 0.018) {
		column := report.RegionColumn{Method: total.Method, Delta: delta}
		for _, lambda := range lambdas {
			if !certified(delta, lambda, soc) {
				continue
			}
			column.LambdaLow, column.LambdaHigh = cmp.Or(column.LambdaLow, lambda), lambda
			if column.Points++; !certified(delta, lambda, !soc) {
				total.Exclusive++
			}
		}
		if total.Points += column.Points; column.Points > 0 {
			columns = append(columns, column)
		}
	}
	return total, columns
}

func draw(folder harness.Folder) (harness.Page, error) {
	regions, err := record.Read[region](folder.Path(summaryFile))
	if err != nil {
		return harness.Page{}, err
	}
	if len(regions) != 2 || regions[0].Method != methods.NRLALM {
		return harness.Page{}, fmt.Errorf("%s must have a row for nr-lalm and then one for nr-lalm-soc", folder.Path(summaryFile))
	}
	base, corrected := regions[0], regions[1]
	panel, err := report.RegionsPanel(folder)
	nested, widens := base.Exclusive == 0 && corrected.Exclusive > 0, "widens"
	if !nested {
		widens = "does not widen"
	}
	var conditions harness.Conditions
	conditions.Changed(folder.Manifest.Used.Changes())
	return harness.Page{
		Part:       harness.Reproduction,
		Quantities: []harness.Quantity{{Column: "grid_points", Label: "Points in the region", Unit: record.Pure}},
		Outcomes: record.Column(regions, func(r region) harness.Outcome {
			return harness.Outcome{Method: string(r.Method), Series: plots.SeriesOf(r.Method, plots.Joined), Numbers: []float64{float64(r.Points)}}
		}),
		Answer: harness.Answer{
			Topic: report.MechanismTopic,
			Text:  fmt.Sprintf("The correction %s the theory's range of parameters.", widens),
		},
		Claims: []harness.Claim{
			harness.Claim{
				ID: "regions-nonempty", Claim: "Both sufficient parameter regions are nonempty",
				Published: "nonempty", Rule: "exact",
				Measured: fmt.Sprintf("%d and %d grid points", base.Points, corrected.Points),
			}.Under(conditions, base.Points > 0 && corrected.Points > 0),
			harness.Claim{
				ID: "regions-nested", Claim: "NR-LALM's region lies strictly inside that of NR-LALM+SOC",
				Published: "strict inclusion", Rule: "exact",
				Measured: fmt.Sprintf("%d points only in NR-LALM's, %d only in SOC's", base.Exclusive, corrected.Exclusive),
			}.Under(conditions, nested),
		},
		Sections: []harness.Section{{
			Part: harness.Unlisted, FigureName: "figure-5.1a", Figure: plots.Figure{Panels: []plots.Panel{panel}},
			Finding: fmt.Sprintf("The regions hold %d grid points for NR-LALM and %d for NR-LALM+SOC.",
				base.Points, corrected.Points),
		}},
	}, err
}
