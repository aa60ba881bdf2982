package libsvmtiming

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"io"

	"github.com/nrlalm/nrlalm/cmd/methods"
	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/internal/safefile"
	"github.com/nrlalm/nrlalm/problems/logistic"
	"github.com/nrlalm/nrlalm/solvers"
)

const fitFile = "fit.csv"

// constraints is what a fit is subject to.
type constraints string

const (
	paper  constraints = "paper"
	sphere constraints = "sphere"
	none   constraints = "none"
)

// fitFlags is auto's solution on the user's own file, as the flags ask for it.
type fitFlags struct {
	saveX       string
	constraints constraints
}

// Define declares the fit's flags.
func (f *fitFlags) Define(flags *flag.FlagSet) {
	flags.StringVar(&f.saveX, "save-x", "", "with -data, write the fitted x to this CSV `file`")
	harness.ChoiceFlag(flags, &f.constraints, "fit-constraints",
		"with -data, fit under the `paper`'s random constraints (the default), the unit sphere alone, or none", paper, sphere, none)
}

// Validate checks the fit's flags against the others.
func (f *fitFlags) Validate(options harness.Options) error {
	if options.DataFiles == nil && *f != (fitFlags{}) {
		return errors.New("-save-x and -fit-constraints are about the fit to the file given with -data, and there is none")
	}
	if len(options.DataFiles) > 1 && f.saveX != "" {
		return errors.New("-save-x holds one fit, so give it one -data file")
	}
	return nil
}

// fitRow is one row of fit.csv.
type fitRow struct {
	harness.DataSet
	Method      methods.Name `csv:"method" doc:"The method."`
	Objective   float64      `csv:"objective" doc:"f at the fitted x."`
	HeldOut     int          `csv:"held_out_rows" doc:"The rows that the fit did not see."`
	Accuracy    float64      `csv:"held_out_accuracy" doc:"The share of them that x classifies correctly."`
	Constraints constraints  `csv:"constraints,optional" doc:"paper, sphere or none."`
	Equations   int          `csv:"random_equations,optional" doc:"The random rows of Ax = b."`
	Weights     int          `csv:"weights,optional" doc:"The elements of x."`
	Unfinished  string       `csv:"unfinished,optional" doc:"Why an unconstrained fit stopped short of a minimum, or empty."`
}

func (fitRow) About() string { return "The fit to one of the user's own files." }

// Add has the user's own files fitted once the race is over.
func (f *fitFlags) Add(ctx context.Context, p *harness.Plan, sets []sizedSet) error {
	p.Then(func() error {
		var rows []fitRow
		for _, set := range record.Where(sets, func(s sizedSet) bool { return s.Origin == datasets.User }) {
			row, err := f.fitAndSave(ctx, set.Source, p.Options)
			if err != nil {
				return err
			}
			rows = append(rows, row)
		}
		return record.Write(p.Path(fitFile), rows)
	})
	return p.Writes("-save-x", f.saveX)
}

func (f *fitFlags) fitAndSave(ctx context.Context, source datasets.Source, options harness.Options) (fitRow, error) {
	set, err := source.Load(ctx)
	if err != nil {
		return fitRow{}, err
	}
	row, weights, err := fit(ctx, set, options, cmp.Or(f.constraints, paper))
	if err != nil {
		return row, fmt.Errorf("fitting %s: %w", source.Path, err)
	}
	if row.DataSet = harness.DataSetOf(source); f.saveX == "" {
		return row, nil
	}
	return row, safefile.Write(f.saveX, func(w io.Writer) error { return writeWeights(w, set, weights) })
}

// draw returns an instance with the race's split and, under the paper's constraints, its A.
func (c constraints) draw(set *datasets.Set, options harness.Options) (*logistic.Instance, error) {
	seeded, authors := logistic.DrawOnSphere, logistic.DrawAuthorsOnSphere
	if c == paper {
		seeded, authors = logistic.Draw, logistic.DrawAuthors
	}
	if options.Draws == harness.Authors {
		return authors(set, logistic.Compact)
	}
	return seeded(set, options.Seed, logistic.Compact)
}

func fit(ctx context.Context, set *datasets.Set, options harness.Options, under constraints) (row fitRow, weights []float64, _ error) {
	in, err := under.draw(set, options)
	if err != nil {
		return row, nil, err
	}
	problem, start := in.Problem(), in.X0
	row = fitRow{Method: methods.Auto, HeldOut: len(in.HeldOut), Constraints: under, Equations: problem.NumConstr - 1, Weights: set.Dim}
	if under == none {
		problem, start = in.Unconstrained(), make([]float64, len(start))
	}
	result, err := solvers.Minimize(ctx, problem, start, &solvers.Settings{Tolerance: solvers.DefaultTolerance}, solvers.Auto{})
	// Where the classes can be separated, the loss alone has no minimum to reach.
	if under == none && (result.Status == solvers.IterationLimit || result.Status == solvers.Stalled) {
		row.Unfinished = result.Status.String()
	} else if err != nil {
		return row, nil, err
	}
	weights = in.Restore(result.X)
	row.Objective, row.Accuracy = result.F, logistic.Accuracy(set, in.HeldOut, weights)
	return row, weights, nil
}

// writeWeights writes one row for each column of the data, numbered as in its file.
func writeWeights(w io.Writer, set *datasets.Set, weights []float64) error {
	_, err := fmt.Fprintln(w, "index,weight")
	for j := 0; j < len(weights) && err == nil; j++ {
		_, err = fmt.Fprintf(w, "%d,%v\n", set.SourceIndex(j), weights[j])
	}
	return err
}

// fitSections reports the fit, if there is one.
func fitSections(folder harness.Folder) (sections []harness.Section, _ error) {
	fits, err := record.Read[fitRow](folder.Path(fitFile))
	for _, f := range fits {
		sections = append(sections, harness.Section{
			Part: harness.Beyond, Title: "The fit to your data",
			Finding: fmt.Sprintf("On %s, the fitted x has f = %.6f and a held-out accuracy of %.1f%% on %d rows. %s",
				f.Title(), f.Objective, 100*f.Accuracy, f.HeldOut, f.caveat()),
			Caption: "Rows are scaled to unit length, and there is no intercept.",
		})
	}
	return sections, err
}

// caveat says what the constraints were, since they may cost more accuracy than the data does.
func (f fitRow) caveat() string {
	switch {
	case f.Unfinished != "":
		return fmt.Sprintf("There are no constraints, and the fit reached no minimum (%s), as when the classes can be separated.",
			f.Unfinished)
	case f.Constraints == none:
		return "There are no constraints: this is plain logistic regression."
	case f.Constraints == sphere:
		return "The only constraint is ‖x‖ = 1."
	}
	equations := "random equations"
	if f.Weights > 0 {
		equations = fmt.Sprintf("%d random equations on the %d weights", f.Equations, f.Weights)
	}
	return "The constraints are the paper's: ‖x‖ = 1, and " + equations + ", which have nothing to do with your data and " +
		"can cost much accuracy. For a model to use, add -fit-constraints sphere or none."
}
