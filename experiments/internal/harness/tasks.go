package harness

import (
	"context"
	"crypto/sha256"
	"encoding/gob"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/internal/safefile"
)

// taskVersion is the version of stored task results: one gob value a file.
const taskVersion = 1

const tasksDir = "tasks"

// Stage says when a task runs.
type Stage int

const (
	// Timed tasks run first, one at a time and in order, with nothing beside them.
	Timed Stage = iota
	// Parallel tasks share the cores.
	Parallel
	// FollowUp tasks are parallel too, and may read the results of the earlier
	// stages of their own group.
	FollowUp
)

// Task is a piece of work whose result is stored, so that it is done only once.
type Task[Result any] struct {
	// Group names the tasks that run together as one element of a Slurm array.
	Group string
	// Name tells the task from the others in its group.
	Name string
	// Key holds all else that the result depends on, except the draws, the seed, the settings
	// and the build.
	Key string
	// Method, if given, is the only one whose settings matter, so the cells of a grid
	// over those of others share the task.
	Method string
	Stage  Stage
	// Memory is the most that the task needs, which a batch system is asked for. Zero
	// means little.
	Memory Bytes
	// Provisional, if not nil, tells a result that will do for now, such as a time taken
	// on a busy machine. This run and -collect use it, and the next run does the task again.
	Provisional func(Result) bool
	// Outside says that nobody can tell what the work depends on, as when another program does it.
	// Its result serves one run, unless the user asks to resume.
	Outside bool
	// Run returns an error only if there is no result; a failed solve is a result.
	// gob stores it, and does not keep a pointer to zero apart from nil.
	Run func(context.Context) (Result, error)
}

// Stored is where a task's result is kept.
type Stored[Result any] struct{ path string }

// Result reads the result of a finished task.
func (s Stored[Result]) Result() (result Result, err error) {
	file, err := os.Open(s.path)
	if err != nil {
		return result, err
	}
	defer file.Close()
	err = gob.NewDecoder(file).Decode(&result)
	return result, err
}

// Gather joins the rows that finished tasks returned.
func Gather[Row any](tasks []Stored[[]Row]) (rows []Row, err error) {
	for _, task := range tasks {
		more, err := task.Result()
		if err != nil {
			return nil, err
		}
		rows = append(rows, more...)
	}
	return rows, nil
}

// work is a task without its type.
type work struct {
	group, name string
	stage       Stage
	memory      Bytes
	// fleeting is the file of a result that must not outlast its run, or else empty.
	fleeting string
	state    func() state
	run      func(context.Context) error
}

// state says how far a task has got.
type state int

const (
	missing state = iota
	provisional
	final
)

// Add puts a task on the plan.
func Add[Result any](plan *Plan, task Task[Result]) Stored[Result] {
	used, root := plan.Manifest.Used, plan.root()
	if task.Method != "" {
		used = used.On(task.Method)
	}
	key := sha256.Sum256(fmt.Appendf(nil, "%s %s %d %q %q %q %q",
		plan.Manifest.Build, plan.Draws, plan.Seed, task.Group, task.Name, task.Key, used.Key()))
	stored := Stored[Result]{root.Path(filepath.Join(tasksDir, fmt.Sprintf("v%d", taskVersion), fmt.Sprintf("%x.gob", key[:16])))}
	if root.planned[stored.path] {
		return stored
	}
	if root.planned == nil {
		root.planned = map[string]bool{}
	}
	root.planned[stored.path] = true
	cell := strings.Join(append([]string{task.Group}, used.Changes()...), " ")
	if task.Stage != Timed { // the times of all cells are taken on one node
		task.Group = cell
	}
	fleeting := ""
	if task.Outside && !plan.Resume {
		fleeting = stored.path
	}
	root.tasks = append(root.tasks, work{
		group: task.Group, name: cell + " " + task.Name, stage: task.Stage, memory: task.Memory, fleeting: fleeting,
		state: func() state {
			switch result, err := stored.Result(); {
			case err != nil, fleeting != "" && root.postdates(fleeting):
				return missing
			case fleeting != "", task.Provisional != nil && task.Provisional(result):
				return provisional
			}
			return final
		},
		run: func(ctx context.Context) error {
			result, err := task.Run(ctx)
			if err != nil {
				return err
			}
			if ctx.Err() != nil { // the result may be that of an interrupted solve
				return ctx.Err()
			}
			return safefile.Write(stored.path, func(w io.Writer) error { return gob.NewEncoder(w).Encode(result) })
		},
	})
	return stored
}

// postdates reports whether the folder's results were written after a file was.
func (f Folder) postdates(path string) bool {
	manifest, errManifest := os.Stat(f.Path(manifestFile))
	file, errFile := os.Stat(path)
	return errManifest == nil && errFile == nil && !file.ModTime().After(manifest.ModTime())
}

// shortOf returns the tasks that have not reached a state.
func shortOf(goal state, tasks []work) []work {
	return record.Where(tasks, func(w work) bool { return w.state() < goal })
}

// finishTasks does the tasks that have no final result. To collect is to do none, and
// to make do with provisional results.
func (p *Plan) finishTasks(ctx context.Context, collectOnly bool) error {
	left := shortOf(final, p.tasks)
	fresh := shortOf(provisional, left)
	if collectOnly {
		if len(fresh) > 0 {
			return fmt.Errorf("%d of %d tasks are unfinished, such as %s; run the same command again",
				len(fresh), len(p.tasks), fresh[0].name)
		}
		left = nil
	}
	if len(left) > 0 && os.Getenv(ForecastShown) == "" {
		fmt.Print(p.forecast)
	}
	if err := execute(ctx, p.Manifest.Program, left); err != nil || len(p.tasks) == 0 {
		return err
	}
	fmt.Printf("%s: ran %d tasks and reused %d", p.Manifest.Program, len(fresh), len(p.tasks)-len(left))
	if again := len(left) - len(fresh); again > 0 {
		fmt.Printf(", and did %d again whose results were provisional", again)
	}
	if slices.ContainsFunc(left, func(w work) bool { return w.fleeting != "" }) {
		fmt.Print("; those of outside code run anew unless -resume is given")
	}
	fmt.Println()
	return nil
}

// execute runs the tasks stage by stage, and stops at the first error.
func execute(ctx context.Context, title string, tasks []work) error {
	for _, task := range tasks { // or else -resume, after an interruption, would mix old results with new
		if task.fleeting != "" {
			if err := os.RemoveAll(task.fleeting); err != nil {
				return err
			}
		}
	}
	meter := NewMeter(title, int64(len(tasks)), false)
	defer meter.Close()
	for stage := Timed; stage <= FollowUp; stage++ {
		pool, ctx := errgroup.WithContext(ctx)
		if pool.SetLimit(runtime.GOMAXPROCS(0)); stage == Timed {
			pool.SetLimit(1)
		}
		for _, task := range tasks {
			if task.stage != stage {
				continue
			}
			pool.Go(func() error {
				if err := ctx.Err(); err != nil {
					return err
				}
				if err := Guard(func() error { return task.run(ctx) }); err != nil {
					return err
				}
				meter.Step(task.name)
				return nil
			})
		}
		if err := pool.Wait(); err != nil {
			return err
		}
	}
	return nil
}
