// Errororder draws Figure 5.1(b): the constraint-linearization error falls with the
// square of the step, and with its fourth power after the second-order correction.
package main

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/nrlalm/nrlalm/experiments/internal/claims"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/mechanismfig"
	"github.com/nrlalm/nrlalm/experiments/internal/methods"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/experiments/internal/summary"
	"github.com/nrlalm/nrlalm/internal/nprand"
	"github.com/nrlalm/nrlalm/internal/seeds"
	"github.com/nrlalm/nrlalm/plots"
	"github.com/nrlalm/nrlalm/problems/mechanism"
)

const fitsFile = "fits.csv"

func main() {
	harness.Program{
		Name: "errororder", About: "draws Figure 5.1(b), the order of the linearization error. A repeat is a direction.",
		Flags: harness.Repeats | harness.AuthorsDraws, Plan: plan, Draw: draw,
	}.Main()
}

// The paper's protocol and results.
const (
	paperDirections                   = 32
	publishedSlope, publishedSOCSlope = 2.001, 4.022
)

func plan(_ context.Context, p *harness.Plan) error {
	in, normal := mechanism.New(p.Seed), seeds.Stream(p.Seed, "directions").NormFloat64
	if p.Draws == harness.Authors {
		in, normal = mechanism.NewAuthors(), nprand.New(seeds.AuthorsDirections).NormFloat64
	}
	directions := make([][]float64, cmp.Or(p.Repeats, paperDirections))
	for i := range directions {
		v := make([]float64, mechanism.M)
		for j := range v {
			v[j] = normal()
		}
		directions[i] = floats.ScaleTo(v, 1/floats.Norm(v, 2), v)
	}
	if len(directions) < paperDirections {
		p.Cut("%d directions in place of %d.", len(directions), paperDirections)
	}
	p.Then(func() error {
		errors, err := measure(in, directions)
		if err != nil {
			return err
		}
		return cmp.Or(
			record.Write(p.Path("errors.csv"), errors),
			record.Write(p.Path(fitsFile), fitEach(errors)),
			record.Write(p.Path(mechanismfig.QuartilesFile), quartiles(errors)))
	})
	return nil
}

func medianSlope(fits []fit, method methods.Name) float64 {
	own := record.Where(fits, func(f fit) bool { return f.Method == method })
	return summary.Median(record.Column(own, func(f fit) float64 { return f.Slope }))
}

func answer(fits []fit) harness.Answer {
	a := harness.Answer{Topic: mechanismfig.Topic, Text: fmt.Sprintf(
		"The error in c goes as the step to the power %.3f, or %.3f once corrected (published: %v and %v).",
		medianSlope(fits, methods.NRLALM), medianSlope(fits, methods.SOC), publishedSlope, publishedSOCSlope)}
	if directions := len(fits) / 2; directions < paperDirections {
		a.Text += fmt.Sprintf(" That is from %d of the paper's %d directions.", directions, paperDirections)
		a.Command = mechanismfig.Command
	}
	return a
}

func draw(folder harness.Folder) (harness.Page, error) {
	fits, err := record.Read[fit](folder.Path(fitsFile))
	if err != nil {
		return harness.Page{}, err
	}
	var conditions claims.Conditions
	conditions.DepartIf(len(fits) < 2*paperDirections, "fewer than 32 directions")
	slopeClaim := func(method methods.Name, published, tolerance float64) claims.Claim {
		slope := medianSlope(fits, method)
		return claims.Claim{
			ID: "slope-" + string(method), Claim: "Median log–log slope of the error, " + method.Label(),
			Published: fmt.Sprint(published), Measured: fmt.Sprintf("%.3f", slope), Rule: fmt.Sprint("within ", tolerance),
		}.Under(conditions, math.Abs(slope-published) <= tolerance).Printed("%.3f", published, slope)
	}
	worstFit := summary.Least(record.Column(fits, func(f fit) float64 { return f.RSquared }))
	panel, err := mechanismfig.Errors(folder)
	return harness.Page{
		Part: harness.Reproduction, Answer: answer(fits),
		Claims: []claims.Claim{
			slopeClaim(methods.NRLALM, publishedSlope, 0.01),
			slopeClaim(methods.SOC, publishedSOCSlope, 0.06),
			claims.Claim{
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
