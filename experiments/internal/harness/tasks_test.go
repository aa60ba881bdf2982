package harness

import (
	"context"
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
)

// toy is an experiment of three timed tasks, a, b and c, which log their runs.
type toy struct {
	out string
	ran strings.Builder
	// busy names the task whose result is provisional, and stopAt the one during which
	// the user presses Ctrl-C.
	busy, stopAt string
}

func (x *toy) plan(stop func()) *Plan {
	p := &Plan{Options: Options{Out: x.out}, Folder: Folder{Dir: filepath.Join(x.out, "toy")}}
	for i, name := range []string{"a", "b", "c"} {
		Add(p, Task[bool]{
			Group: name, Stage: Timed, Memory: Bytes(i) * GiB,
			Provisional: func(wasBusy bool) bool { return wasBusy },
			Run: func(context.Context) (bool, error) {
				if x.ran.WriteString(name); name == x.stopAt {
					stop()
				}
				return name == x.busy, nil
			},
		})
	}
	return p
}

// finish returns the tasks that one more invocation runs.
func (x *toy) finish(t *testing.T, collectOnly bool) (string, error) {
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	x.ran.Reset()
	err := x.plan(stop).finishTasks(ctx, collectOnly)
	return x.ran.String(), err
}

func (x *toy) runs(t *testing.T, collectOnly bool, want string) {
	t.Helper()
	ran, err := x.finish(t, collectOnly)
	check.OK(t, err)
	check.Equal(t, "tasks run", ran, want)
}

func TestAnInterruptedTaskIsNotKept(t *testing.T) {
	x := &toy{out: t.TempDir(), stopAt: "b"}
	ran, err := x.finish(t, false)
	check.Fails(t, err, "canceled")
	check.Equal(t, "tasks run", ran, "ab")
	_, err = x.finish(t, true)
	check.Fails(t, err, "2 of 3 tasks are unfinished")

	x.stopAt = ""
	x.runs(t, false, "bc")
	x.runs(t, false, "")
}

func TestAProvisionalResultIsUsedAndThenReplaced(t *testing.T) {
	x := &toy{out: t.TempDir(), busy: "b"}
	x.runs(t, false, "abc")
	x.runs(t, true, "")
	check.Equal(t, "groups for a batch system", fmt.Sprint(x.plan(nil).unfinishedGroups()), "[{2 b true 1.0 GiB}]")
	x.runs(t, false, "b")

	x.busy = ""
	x.runs(t, false, "b")
	x.runs(t, false, "")
}
