// Package runner runs solvers in processes of their own, on one thread and under limits of
// time and memory. Whatever becomes of a process is a result.
//
// It has three levels. [Role] and [Exec] watch a process. [Run] and [Repeat] give a model to an
// [Entrant], and judge its answer by one rule. [Program] is the whole race on a folder of
// models, with its tables and profiles.
//
// Beside Run stands [Time], which times a method on a logistic instance by the paper's protocol. Its clock
// covers the solver and the residual evaluator, and not the loading of data or the building of the instance.
package runner

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/machine"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/internal/safefile"
	"github.com/nrlalm/nrlalm/solvers"
	"github.com/nrlalm/nrlalm/solvers/ipopt"
)

const runsFile, solutionsFolder = "runs.csv", "solutions"

// Program returns the race. In a process that was started for one run, it makes that run and exits.
func Program() harness.Program {
	solver.Serve(serveModel)
	r := &race{limits: Limits{CPU: 20 * time.Second, Memory: 4 * machine.GiB}}
	return harness.Program{
		Name: "cute", About: "races auto, IPOPT, the paper's methods and other AMPL solvers on .nl models.",
		Flags: harness.Methods | harness.DataDir | harness.Outside, Define: r.define, Plan: r.plan, Draw: draw,
	}
}

// race holds the program's own flags.
type race struct {
	folder        string
	only          []string
	guests        []string
	limits        Limits
	keepSolutions bool
}

func (r *race) define(flags *flag.FlagSet) {
	flags.StringVar(&r.folder, "problems", "", "`folder` of .nl files (default: cute, in the data folder)")
	harness.ListFlag(flags, &r.only, "models", "`names` of the models to run, without .nl, separated by commas")
	harness.RepeatedFlag(flags, &r.guests, "solver", "enter another AMPL solver, as `name=path`; may be repeated", nil)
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
	models, err := r.findModels(p)
	if err != nil {
		return err
	}
	for _, e := range entrants {
		if err := p.Reads(e.Path); err != nil {
			return err
		}
	}
	if slices.ContainsFunc(entrants, Entrant.isIPOPT) {
		if p.Manifest.IPOPT = ipopt.Version(); ipopt.Version() == "" {
			p.Cut("This build has no IPOPT: %s.", ipopt.HowToGet)
		}
	}

	var tasks []harness.Stored[storedRun]
	for _, m := range models {
		for _, e := range entrants {
			if e.Values = p.Values; e.isIPOPT() {
				e.version = ipopt.Version()
			}
			tasks = append(tasks, harness.Add(p, harness.Task[storedRun]{
				Group: m.batch(), Name: m.Name + " " + string(e.Name), Key: fmt.Sprint(m.sha256, e.version, r.limits.CPU, r.limits.Memory.Flag()),
				Method: string(e.Name), Stage: harness.Parallel, Memory: r.limits.Memory, Outside: e.Path != "",
				Run: func(ctx context.Context) (storedRun, error) { return r.run(ctx, m.File, e) },
				Provisional: func(o storedRun) bool {
					return o.Disturbed || r.keepSolutions && o.Answered && o.Solution == nil
				},
			}))
		}
	}
	p.Then(func() error { return r.save(p.Folder, tasks) })
	return nil
}

// storedRun is the result of a task. Its Solution is nil unless answers are kept.
type storedRun struct {
	Result
	// Applies is false if the entrant cannot take the model, which makes no row.
	Applies, Answered bool
}

func (r *race) run(ctx context.Context, file File, e Entrant) (storedRun, error) {
	m, err := file.Open()
	if err != nil {
		refusal := unanswered(solvers.Invalid, strings.TrimPrefix(err.Error(), file.Path+": "))
		return storedRun{Result: newResult(m, e.Name, r.limits, refusal), Applies: true}, nil
	}
	if !e.takes(m.class) {
		return storedRun{}, nil
	}
	result, err := Run(ctx, m, e, r.limits)
	o := storedRun{result, true, result.Solution != nil}
	if !r.keepSolutions {
		o.Solution = nil
	}
	return o, err
}

// save writes the rows, and the answers if they are wanted. No answer outlives its row.
func (r *race) save(folder harness.Folder, tasks []harness.Stored[storedRun]) error {
	if err := os.RemoveAll(folder.Path(solutionsFolder)); err != nil {
		return err
	}
	var rows []Row
	for _, task := range tasks {
		o, err := task.Result()
		if err != nil {
			return err
		}
		if o.Applies {
			rows = append(rows, o.Row)
		}
		if r.keepSolutions && o.Solution != nil {
			path := folder.Path(filepath.Join(solutionsFolder, string(o.Method), string(o.Problem)+".sol"))
			if err := safefile.WriteBytes(path, o.Solution); err != nil {
				return err
			}
		}
	}
	return record.Write(folder.Path(runsFile), rows)
}

// summed is a file with its checksum.
type summed struct {
	File
	sha256 string
}

// findModels lists the models that the flags ask for, and notes their origin.
func (r *race) findModels(p *harness.Plan) (models []summed, _ error) {
	folder := cmp.Or(r.folder, filepath.Join(p.DataDir, datasets.CUTEFolder))
	if err := p.Reads(folder); err != nil {
		return nil, err
	}
	files, err := List(folder)
	switch {
	case err != nil && (r.folder != "" || !errors.Is(err, fs.ErrNotExist)):
		return nil, err
	case files == nil && r.folder != "":
		return nil, fmt.Errorf("%s has no .nl files", folder)
	case files == nil:
		return nil, fmt.Errorf("%s has no .nl files: fetch them with `make data DATASETS=cute DATA_DIR=%s`, or give -problems a folder of your own",
			folder, harness.Quote(p.DataDir))
	}
	if files, err = Only(files, r.only); err != nil {
		return nil, fmt.Errorf("%w in %s", err, folder)
	}
	for _, file := range files {
		content, err := os.ReadFile(file.Path)
		if err = cmp.Or(err, p.Reads(file.Path)); err != nil { // it may be a link out of the folder
			return nil, err
		}
		models = append(models, summed{file, fmt.Sprintf("%x", sha256.Sum256(content))})
	}
	noteOrigin(p, models, folder)
	return models, nil
}

// noteOrigin calls the models CUTE only if each has the checksum of one that is.
func noteOrigin(p *harness.Plan, models []summed, folder string) {
	collection := datasets.CUTE()
	strangers := record.Where(models, func(m summed) bool {
		return !slices.ContainsFunc(collection, func(c datasets.Model) bool { return c.Name == m.Name && c.SHA256 == m.sha256 })
	})
	origin := harness.DataOrigin{Name: "CUTE", Origin: datasets.Official, Credit: "Bongartz, Conn, Gould and Toint 1995"}
	switch {
	case len(strangers) > 0:
		origin = harness.DataOrigin{Name: filepath.Base(folder), Origin: datasets.User}
		if len(strangers) < len(models) {
			p.Cut("%d of the %d models, such as %s, are not those of the CUTE collection.", len(strangers), len(models), strangers[0].Name)
		}
	case len(models) < len(collection):
		p.Cut("%d of the %d CUTE models were run.", len(models), len(collection))
	}
	p.Manifest.Data = append(p.Manifest.Data, origin)
}
