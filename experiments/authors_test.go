package experiments

import (
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/nrlalm/nrlalm/cmd/methods"
	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/experiments/internal/runner"
	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/problems/logistic"
	"github.com/nrlalm/nrlalm/solvers"
)

func TestTheAuthorsDrawsAreTheDefault(t *testing.T) {
	u := newUser(t)
	check.Mentions(t, u.run("reproduce -only errororder"), "the authors' random numbers", "matches 2 of 2 published")
	check.Mentions(t, u.column("results/errororder/claims.csv", "measured"), "2.001 4.022 ")
	check.Equal(t, "same digits", u.column("results/errororder/claims.csv", "same_digits"), "true true ")

	check.Mentions(t, u.run("reproduce -only errororder -seed 1"), "from seed 1", "matches 0 of 2 published")
	check.Equal(t, "verdicts", u.column("results/errororder/claims.csv", "verdict"), "reproduced reproduced reproduced")
	check.Mentions(t, u.read("results/errororder/manifest.json"), `"draws": "seeded"`)
}

// A seed must give what it gave in the release that wrote the folder. The tolerance is for
// other processors, whose kernels round differently.
func TestASeedKeepsItsStreams(t *testing.T) {
	t.Parallel()
	u, old := newUser(t), user{T: t, dir: format2}
	u.run("errororder -seed 1 -repeats 3")
	u.run("libsvmtiming -seed 1 -datasets rcv1 -repeats 1 -methods nr-lalm -no-audit")
	u.run("stochbudget -seed 1 -datasets covtype -repeats 1 -methods nr-lalm -no-audit")
	for _, c := range []struct{ file, column, row string }{
		{"errororder/fits.csv", "slope", "nr-lalm,2"},
		{"libsvmtiming/runs.csv", "objective", "rcv1,synthetic,compact,nr-lalm,0"},
		{"stochbudget/curves.csv", "stationarity", "covtype,synthetic,nr-lalm,0,16"},
	} {
		value := func(of user, file string) (value float64) {
			for i, row := range of.table(file)[1:] {
				if strings.HasPrefix(strings.Join(row, ","), c.row+",") {
					var err error
					value, err = strconv.ParseFloat(strings.Split(of.column(file, c.column), " ")[i], 64)
					check.OK(t, err)
					return value
				}
			}
			t.Fatalf("%s has no row %s", file, c.row)
			return 0
		}
		check.Near(t, c.file, value(u, "results/"+c.file), value(old, c.file), 1e-9)
	}
}

// The answers are those of the authors' code. The data is not ours to ship.
func TestTheAuthorsInstances(t *testing.T) {
	if *realRowsDir == "" {
		t.Skip("needs -real-rows")
	}
	answers, err := record.Read[struct {
		Name       string       `csv:"dataset"`
		Rows       int          `csv:"train_rows"`
		Start      float64      `csv:"start_objective"`
		Method     methods.Name `csv:"method"`
		Iterations int          `csv:"iterations"`
		Objective  float64      `csv:"objective"`
	}]("testdata/authors-instances.csv")
	check.OK(t, err)
	library := datasets.Library{Dir: *realRowsDir, AuthorsSample: true}
	for _, want := range answers {
		t.Run(want.Name+" "+string(want.Method), func(t *testing.T) {
			source, err := library.Open(t.Context(), filepath.Join(*realRowsDir, "format", want.Name), datasets.Options{Binary: true})
			if entries, unknown := datasets.Select(datasets.Binary(), []string{want.Name}); unknown == nil {
				source, err = library.Find(t.Context(), entries[0])
			}
			if err != nil || source.Origin == datasets.Synthetic {
				t.Skip("the folder lacks this set")
			}
			for _, space := range []logistic.Space{logistic.Compact, logistic.Full} {
				_, in, err := runner.Request{Source: source, Authors: true, Space: space}.Instance(t.Context())
				if check.OK(t, err); in.TrainRows() != want.Rows {
					t.Skip("the answers are for another excerpt")
				}
				result, err := solvers.Minimize(t.Context(), in.Problem(), in.X0, &solvers.Settings{Tolerance: runner.Target}, want.Method.Exact().Solver)
				check.OK(t, err)
				check.Near(t, "the objective at the start", in.Problem().Func(in.X0), want.Start, 1e-9)
				check.Equal(t, "iterations", result.Iterations, want.Iterations)
				check.Near(t, "objective", result.F, want.Objective, 1e-9)
			}
		})
	}
}
