// Package runner runs solvers in processes of their own, on one thread and under limits of
// time and memory. Whatever becomes of a process is a result.
//
// It has three levels. [Role] and [Exec] watch a process. [Run] and [Repeat] give a model to an
// [Entrant], and judge its answer by one rule. [Program] is the whole race on a set of
// models, with its tables and profiles.
//
// Beside Run stands [Time], which times a method on a logistic instance by the paper's protocol. Its clock
// covers the solver and the residual evaluator, and not the loading of data or the building of the instance.
package runner

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/nrlalm/nrlalm/cmd/methods"
	"github.com/nrlalm/nrlalm/cmd/settings"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/internal/safefile"
	"github.com/nrlalm/nrlalm/solvers"
	"github.com/nrlalm/nrlalm/solvers/ipopt"
)

const runsFile, traceFile, solutionsFolder = "runs.csv", "trace.csv", "solutions"

// Program returns the race, with any problems and methods of the user's. In a process that was
// started for one run, it makes that run and exits.
func Program(problems []Problem, guests ...methods.Exact) harness.Program {
	r := &race{limits: Limits{CPU: 20 * time.Second, Memory: 4 * harness.GiB}, study: study{problems, record.Column(guests, methods.Exact.OnModels)}}
	solver.Serve(r.serve)
	return harness.Program{
		Name: "cute", About: "races auto, IPOPT, the paper's methods and other solvers on a set of models.",
		Flags:  harness.Methods | harness.Repeats | harness.DataDir | harness.Outside,
		Define: r.define, Settings: r.settings, Plan: r.plan,
		Draw: func(folder harness.Folder) (harness.Page, error) { return draw(folder, r.traced) },
	}
}

// race holds the program's own flags.
type race struct {
	study
	folder                      string
	only, solvers, vary, traced []string
	limits                      Limits
	keepSolutions               bool
}

func (r *race) define(flags *flag.FlagSet) {
	flags.StringVar(&r.folder, "problems", "", "`folder` of .nl files (default: cute, in the data folder)")
	harness.ListFlag(flags, &r.only, "models", "`names` of the models to run, without .nl, separated by commas")
	harness.RepeatedFlag(flags, &r.solvers, "solver", "enter another AMPL solver, as `name=path`; may be repeated", nil)
	harness.ListFlag(flags, &r.vary, "vary", "also run each model restated in these `ways`: units, start, order")
	harness.ListFlag(flags, &r.traced, "convergence", "`names` of the models to draw convergence on (default: the first four)")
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

// settings returns those of every entrant. A fault in a -solver is left for plan to report.
func (r *race) settings() (table settings.Table) {
	for _, m := range r.known() {
		if table = append(table, m.Settings()...); !(Entrant{Exact: m}).isIPOPT() {
			table = append(table, settings.Table{tolerance}.Of(string(m.Name))...)
		}
	}
	for _, flag := range r.solvers {
		if name, _, _ := strings.Cut(flag, "="); !slices.Contains(table, settings.Any(name)) {
			table = append(table, settings.Any(name))
		}
	}
	return table
}

func (r *race) sources(p *harness.Plan) (sources []source, err error) {
	if r.folder == "" && len(r.problems) > 0 {
		sources, err = ownSources(p, r.problems, r.only)
	} else {
		sources, err = folderSources(p, r.folder, r.only)
	}
	for _, name := range r.traced {
		if err == nil && !slices.ContainsFunc(sources, func(s source) bool { return s.Name == name }) {
			err = fmt.Errorf("-convergence: %s is not among the models", name)
		}
	}
	return sources, err
}

func (r *race) plan(_ context.Context, p *harness.Plan) error {
	for _, way := range r.vary {
		if !slices.Contains(variants, Variant(way)) {
			return fmt.Errorf("-vary %s: choose from %v", way, variants)
		}
	}
	entrants, err := chooseEntrants(p.Methods, r.guests, r.solvers)
	if err != nil {
		return err
	}
	sources, err := r.sources(p)
	if err != nil {
		return err
	}
	for i, e := range entrants {
		if entrants[i] = e.with(p.Values); e.Name.Guest() {
			p.Manifest.Guests = append(p.Manifest.Guests, string(e.Name))
		}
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
	posings := append([]Variant{original}, record.Where(variants, func(v Variant) bool { return slices.Contains(r.vary, string(v)) })...)
	for _, s := range sources {
		for _, variant := range posings {
			for repeat := range cmp.Or(p.Repeats, 1) { // the entrants take turns, so that a load falls on all alike
				for _, e := range entrants {
					tasks = append(tasks, harness.Add(p, r.task(s, posing{variant, p.Seed}, e, repeat)))
				}
			}
		}
	}
	p.Then(func() error { return r.save(p.Folder, tasks) })
	return nil
}

func (r *race) task(s source, posed posing, e Entrant, repeat int) harness.Task[storedRun] {
	return harness.Task[storedRun]{
		Group: s.batch(), Name: fmt.Sprintf("%s (%s) %s, repeat %d", s.Name, posed.Variant, e.Name, repeat),
		Key:    fmt.Sprintln(s.sha256, e.version, r.limits.CPU, r.limits.Memory.Flag()),
		Method: string(e.Name), Stage: harness.Parallel, Memory: r.limits.Memory,
		Outside: e.Path != "" || s.functions != nil, // those may read any file
		Run: func(ctx context.Context) (storedRun, error) {
			result, err := r.run(ctx, s, posed, e)
			o := storedRun{result, result.Solution != nil && repeat == 0}
			if o.Repeat, o.Variant = repeat, posed.Variant; !r.keepSolutions || repeat > 0 {
				o.Solution, o.Restated = nil, nil
			}
			if repeat > 0 || posed.Variant != original {
				o.Trace = nil
			}
			return o, err
		},
		Provisional: func(o storedRun) bool { return o.Disturbed || r.keepSolutions && o.Answered && o.Solution == nil },
	}
}

// storedRun is the result of a task. It has files only if answers are kept.
type storedRun struct {
	Result
	// Answered says that there was an answer to keep.
	Answered bool
}

func (r *race) run(ctx context.Context, s source, posed posing, e Entrant) (result Result, err error) {
	err = inTempDir(func(dir string) error {
		m, err := s.open(dir)
		if m.posed = posed; err != nil && m.class == unreadable {
			result = newResult(m, e.Name, r.limits, unanswered(solvers.Invalid, err.Error()))
			return nil
		} else if err == nil {
			result, err = Run(ctx, m, e, r.limits)
		}
		return err
	})
	return result, err
}

// save writes the rows, and the answers if they are wanted. No answer outlives its row.
func (r *race) save(folder harness.Folder, tasks []harness.Stored[storedRun]) error {
	if err := os.RemoveAll(folder.Path(solutionsFolder)); err != nil {
		return err
	}
	var rows []Row
	var trace []traceRow
	for _, task := range tasks {
		o, err := task.Result()
		if err != nil {
			return err
		}
		rows = append(rows, o.Row)
		for _, it := range o.Trace {
			trace = append(trace, traceRow{o.Problem, o.Method, it})
		}
		stem := string(o.Problem)
		if o.Variant != original {
			stem = filepath.Join(string(o.Variant), stem)
		}
		for name, content := range map[string][]byte{filepath.Join(string(o.Method), stem+".sol"): o.Solution, filepath.Join("_models", stem+".nl"): o.Restated} {
			if r.keepSolutions && content != nil {
				err = cmp.Or(err, safefile.WriteBytes(folder.Path(filepath.Join(solutionsFolder, name)), content))
			}
		}
		if err != nil {
			return err
		}
	}
	return cmp.Or(record.Write(folder.Path(runsFile), rows), record.Write(folder.Path(traceFile), trace))
}
