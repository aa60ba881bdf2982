package beyond

import (
	"context"
	"fmt"
	"io"

	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/methods"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/experiments/internal/timing"
	"github.com/nrlalm/nrlalm/internal/atomicfile"
	"github.com/nrlalm/nrlalm/problems/logistic"
	"github.com/nrlalm/nrlalm/solvers"
)

const fitFile = "fit.csv"

// fit is the one row of fit.csv: auto's solution on the user's own file.
type fit struct {
	harness.DataSet
	Method    methods.Name `csv:"method"`
	Objective float64      `csv:"objective"`
	HeldOut   int          `csv:"held_out_rows"`
	Accuracy  float64      `csv:"held_out_accuracy"`
}

// PlanFit has the source fitted once the race is over, if it is the user's own file.
// The weights go to the file saveX, unless that is empty.
func PlanFit(ctx context.Context, x *harness.Plan, source datasets.Source, saveX string) {
	x.Then(func() error {
		if source.Origin != datasets.User {
			return record.Write(x.Path(fitFile), []fit{})
		}
		set, in, err := timing.Instance(ctx, source, x.Seed, logistic.Compact)
		if err != nil {
			return err
		}
		result, err := solvers.Minimize(ctx, in.Problem(), in.X0, nil, solvers.Auto{})
		if err != nil {
			return fmt.Errorf("fitting %s: %w", source.Path, err)
		}
		weights := in.Restore(result.X)
		if saveX != "" {
			if err := atomicfile.Write(saveX, func(w io.Writer) error { return writeWeights(w, weights) }); err != nil {
				return err
			}
		}
		return record.Write(x.Path(fitFile), []fit{{
			harness.DataSetOf(source), methods.Auto, result.F, len(in.HeldOut), logistic.Accuracy(set, in.HeldOut, weights),
		}})
	})
}

// writeWeights writes one row for each column of the data, numbered from 1.
func writeWeights(w io.Writer, weights []float64) error {
	_, err := fmt.Fprintln(w, "index,weight")
	for j := 0; j < len(weights) && err == nil; j++ {
		_, err = fmt.Fprintf(w, "%d,%v\n", j+1, weights[j])
	}
	return err
}

// FitSections reports the fit, if there is one.
func FitSections(folder harness.Folder) (sections []harness.Section, _ error) {
	fits, err := record.Read[fit](folder.Path(fitFile))
	for _, f := range fits {
		sections = append(sections, harness.Section{
			Part: harness.Beyond, Title: "The fit to your data",
			Finding: fmt.Sprintf("On %s, the fitted x has f = %.6f and a held-out accuracy of %.1f%% on %d rows.",
				f.Title(), f.Objective, 100*f.Accuracy, f.HeldOut),
		})
	}
	return sections, err
}
