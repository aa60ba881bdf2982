// Errororder draws Figure 5.1(b): the constraint-linearization error falls with the
// square of the step, and with its fourth power after the second-order correction.
package main

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/nrlalm/nrlalm/cmd/methods"
	"github.com/nrlalm/nrlalm/cmd/settings"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/experiments/internal/report"
	"github.com/nrlalm/nrlalm/internal/seeds"
	"github.com/nrlalm/nrlalm/plots"
	"github.com/nrlalm/nrlalm/problems/mechanism"
)

const fitsFile = "fits.csv"

func main() {
	harness.Program{
		Name: "errororder", About: "draws Figure 5.1(b), the order of the linearization error. A repeat is a direction.",
		Flags: harness.Repeats | harness.AuthorsDraws, Plan: plan, Draw: draw,
		Settings: func() settings.Table { return settings.Table{variables, constraints, shortest, longest} },
	}.Main()
}

// The paper's protocol and results.
const (
	paperDirections                   = 32
	publishedSlope, publishedSOCSlope = 2.001, 4.022
)

var (
	variables   = settings.Count("n", mechanism.N, 1, 5000, "the number of variables")
	constraints = settings.Count("m", mechanism.M, 1, 300, "the number of constraints, at most n")
	shortest    = settings.Positive("min_step", 0.01, "the shortest of the twelve steps along each direction")
	longest     = settings.Positive("max_step", 0.2, "the longest of them")
)

func steps(from, to float64) []float64 { return floats.LogSpan(make([]float64, 12), from, to) }

func plan(_ context.Context, p *harness.Plan) error {
	n, m, from, to := variables.Int(p.Values), constraints.Int(p.Values), shortest.In(p.Values), longest.In(p.Values)
	if m > n {
		return fmt.Errorf("m=%d is out of range: it must be at most n=%d", m, n)
	}
	if from >= to {
		return fmt.Errorf("min_step=%v is out of range: it must be below max_step=%v", from, to)
	}
	instance, normal := func() *mechanism.Instance { return mechanism.NewSized(p.Seed, n, m) }, seeds.Stream(p.Seed, "directions").NormFloat64
	if p.Draws == harness.Authors {
		instance, normal = func() *mechanism.Instance { return mechanism.NewAuthorsSized(n, m) }, seeds.NumPy(seeds.AuthorsDirections).NormFloat64
	}
	directions := make([][]float64, cmp.Or(p.Repeats, paperDirections))
	for i := range directions {
		v := make([]float64, m)
		for j := range v {
			v[j] = normal()
		}
		directions[i] = floats.ScaleTo(v, 1/floats.Norm(v, 2), v)
	}
	if len(directions) < paperDirections {
		p.Cut("%d directions in place of %d.", len(directions), paperDirections)
	}
	p.Then(func() error {
		errors, err := measure(instance(), directions, steps(from, to))
		if err != nil {
			return err
		}
		return cmp.Or(
			record.Write(p.Path("errors.csv"), errors),
			record.Write(p.Path(fitsFile), fitEach(errors)),
			record.Write(p.Path(report.QuartilesFile), quartiles(errors)))
	})
	return nil
}

func medianSlope(fits []fit, method methods.Name) float64 {
	own := record.Where(fits, func(f fit) bool { return f.Method == method })
	return record.Median(record.Column(own, func(f fit) float64 { return f.Slope }))
}

func answer(fits []fit) harness.Answer {
	a := harness.Answer{Topic: report.MechanismTopic, Text: fmt.Sprintf(
		"The error in c goes as the step to the power %.3f, or %.3f once corrected (published: %v and %v).",
		medianSlope(fits, methods.NRLALM), medianSlope(fits, methods.SOC), publishedSlope, publishedSOCSlope)}
	if directions := len(fits) / 2; directions < paperDirections {
		a.Text += fmt.Sprintf(" That is from %d of the paper's %d directions.", directions, paperDirections)
		a.Command = report.MechanismCommand
	}
	return a
}

func draw(folder harness.Folder) (harness.Page, error) {
	fits, err := record.Read[fit](folder.Path(fitsFile))
	if err != nil {
		return harness.Page{}, err
	}
	var conditions harness.Conditions
	conditions.Changed(folder.Manifest.Used.Changes())
	conditions.DepartIf(len(fits) < 2*paperDirections, "fewer than 32 directions")
	slopeClaim := func(method methods.Name, published, tolerance float64) harness.Claim {
		slope := medianSlope(fits, method)
		return harness.Claim{
			ID: "slope-" + string(method), Claim: "Median log–log slope of the error, " + method.Label(),
			Published: fmt.Sprint(published), Measured: fmt.Sprintf("%.3f", slope), Rule: fmt.Sprint("within ", tolerance),
		}.Under(conditions, math.Abs(slope-published) <= tolerance).Printed("%.3f", published, slope)
	}
	worstFit := record.Least(record.Column(fits, func(f fit) float64 { return f.RSquared }))
	panel, err := report.ErrorsPanel(folder)
	return harness.Page{
		Part: harness.Reproduction, Answer: answer(fits),
		Quantities: []harness.Quantity{{Column: "slope", Label: "Median slope", Unit: record.Pure}},
		Outcomes: record.Column([]methods.Name{methods.NRLALM, methods.SOC}, func(method methods.Name) harness.Outcome {
			return harness.Outcome{Method: string(method), Series: plots.SeriesOf(method, plots.Joined), Numbers: []float64{medianSlope(fits, method)}}
		}),
		Claims: []harness.Claim{
			slopeClaim(methods.NRLALM, publishedSlope, 0.01),
			slopeClaim(methods.SOC, publishedSOCSlope, 0.06),
			harness.Claim{
				ID: "fit-quality", Claim: "Every log–log fit has a coefficient of determination above 0.9999", Published: "> 0.9999",
				Measured: fmt.Sprintf("least %.7f", worstFit), Rule: "exact",
			}.Under(conditions, worstFit > 0.9999),
		},
		Sections: []harness.Section{{
			Part: harness.Unlisted, FigureName: "figure-5.1b", Figure: plots.Figure{Panels: []plots.Panel{panel}},
			Finding: fmt.Sprintf("The median slopes are %.3f without the correction and %.3f with it.",
				medianSlope(fits, methods.NRLALM), medianSlope(fits, methods.SOC)),
		}},
	}, err
}
