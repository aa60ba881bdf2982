// Cute races solvers on .nl models, by default those of the CUTE collection, and judges
// every answer by one rule. It is this project's own experiment, not the paper's.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"time"

	"github.com/nrlalm/nrlalm/experiments/internal/cli"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/machine"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/experiments/internal/worker"
	"github.com/nrlalm/nrlalm/internal/atomicfile"
	"github.com/nrlalm/nrlalm/solvers/ipopt"
)

const runsFile, solutionsFolder = "runs.csv", "solutions"

func main() {
	solver.Serve(solve)
	r := &race{limits: worker.Limits{CPU: 20 * time.Second, Memory: 4 * machine.GiB}}
	harness.Program{
		Name: "cute", About: "races auto, IPOPT, the paper's methods and other AMPL solvers on .nl models.",
		Flags: harness.Methods | harness.DataDir, Define: r.define, Plan: r.plan, Draw: draw,
	}.Main()
}

// race holds the program's own flags.
type race struct {
	folder        string
	only          []string
	guests        []string
	limits        worker.Limits
	keepSolutions bool
}

func (r *race) define(flags *flag.FlagSet) {
	flags.StringVar(&r.folder, "problems", "", "`folder` of .nl files (default: cute, in the data folder)")
	cli.List(flags, &r.only, "models", "`names` of the models to run, without .nl, separated by commas")
	cli.Repeated(flags, &r.guests, "solver", "enter another AMPL solver, as `name=path`; may be repeated", nil)
	flags.Func("time-limit", "processor `time` for one run, such as 5 or 1m (default 20s)", r.setTimeLimit)
	flags.Var(&r.limits.Memory, "memory", "`amount` that one run may use, such as 16G")
	flags.BoolVar(&r.keepSolutions, "keep-solutions", false, "save each answer as "+solutionsFolder+"/METHOD/MODEL.sol")
}

func (r *race) setTimeLimit(text string) (err error) {
	if _, err := strconv.ParseFloat(text, 64); err == nil {
		text += "s"
	}
	if r.limits.CPU, err = time.ParseDuration(text); err != nil || r.limits.CPU <= 0 {
		return errors.New("write a positive time, such as 5, 0.5s or 1m")
	}
	return nil
}

func (r *race) plan(_ context.Context, p *harness.Plan) error {
	entrants, err := chooseEntrants(p.Methods, r.guests)
	if err != nil {
		return err
	}
	models, err := findModels(p, r.folder, r.only)
	if err != nil {
		return err
	}
	if slices.ContainsFunc(entrants, entrant.isIPOPT) {
		if p.Manifest.IPOPT = ipopt.Version(); ipopt.Version() == "" {
			p.Cut("This build has no IPOPT: %s.", ipopt.HowToGet)
		}
	}

	var tasks []harness.Stored[outcome]
	for _, m := range models {
		for _, e := range entrants {
			tasks = append(tasks, harness.Add(p, harness.Task[outcome]{
				Group: m.batch(), Name: m.name + " " + string(e.Name), Key: fmt.Sprint(m.sha256, e.key, r.limits.CPU, r.limits.Memory.Flag()),
				Stage: harness.Parallel, Memory: r.limits.Memory,
				Run: func(ctx context.Context) (outcome, error) { return r.run(ctx, m, e) },
				Provisional: func(o outcome) bool {
					return o.Disturbed || r.keepSolutions && o.Answered && o.Solution == nil
				},
			}))
		}
	}
	p.Then(func() error { return r.save(p.Folder, tasks) })
	return nil
}

// save writes the rows, and the answers if they are wanted. No answer outlives its row.
func (r *race) save(folder harness.Folder, tasks []harness.Stored[outcome]) error {
	if err := os.RemoveAll(folder.Path(solutionsFolder)); err != nil {
		return err
	}
	var rows []run
	for _, task := range tasks {
		o, err := task.Result()
		if err != nil {
			return err
		}
		if o.Applies {
			rows = append(rows, o.Row)
		}
		if r.keepSolutions && o.Solution != nil {
			path := folder.Path(filepath.Join(solutionsFolder, string(o.Row.Method), string(o.Row.Problem)+".sol"))
			if err := atomicfile.WriteBytes(path, o.Solution); err != nil {
				return err
			}
		}
	}
	return record.Write(folder.Path(runsFile), rows)
}
