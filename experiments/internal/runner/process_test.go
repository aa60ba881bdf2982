package runner

import (
	"bytes"
	"context"
	"errors"
	"os"
	"os/exec"
	"runtime"
	"syscall"
	"testing"
	"time"

	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/solvers"
)

const actor Role[string, string] = "actor"

func serveActor() {
	actor.Serve(func(act string, reply func(string) error) (err error) {
		if err := reply("begun on " + os.Getenv("GOMAXPROCS")); err != nil {
			return err
		}
		var held []byte
		switch act {
		case "finish":
			return reply("done")
		case "hear Ctrl-C":
			return errors.Join(syscall.Kill(os.Getpid(), syscall.SIGINT), reply("done"))
		case "panic":
			panic("boom")
		case "be killed":
			err = syscall.Kill(os.Getpid(), syscall.SIGKILL)
		case "grow":
			held = bytes.Repeat([]byte{1}, 128<<20)
		}
		time.Sleep(time.Hour)
		runtime.KeepAlive(held)
		return err
	})
}

func TestEndingsOfAWorker(t *testing.T) {
	for _, act := range []string{"finish", "hear Ctrl-C"} {
		last, exit, err := actor.Run(t.Context(), act, Limits{Memory: harness.GiB})
		check.OK(t, err)
		check.Equal(t, "reply", last, "done")
		check.Equal(t, "failure", exit.Failure, nil)
	}

	for act, want := range map[string]struct {
		limits Limits
		status solvers.Status
		phrase string
	}{
		"panic":     {Limits{Memory: harness.GiB}, solvers.Failed, "boom"},
		"be killed": {Limits{Memory: harness.GiB}, solvers.Failed, "killed"},
		"grow":      {Limits{Memory: harness.GiB / 16}, solvers.OutOfMemory, "needs more"},
		"hang":      {Limits{Memory: harness.GiB, Wall: time.Millisecond}, solvers.TimeLimit, "1ms"},
	} {
		t.Run(act, func(t *testing.T) {
			if t.Parallel(); act == "grow" && runtime.GOOS != "linux" {
				t.Skip("memory is watched only on Linux")
			}
			last, exit, err := actor.Run(t.Context(), act, want.limits)
			check.OK(t, err)
			check.Equal(t, "the reply before the end", last, "begun on 1")
			check.Equal(t, "status", exit.Failure.Status, want.status)
			check.Fails(t, exit.Failure, want.phrase)
			check.Equal(t, "outside", exit.Outside == syscall.SIGKILL, act == "be killed")
		})
	}
}

func TestAProgramThatIdlesIsKilled(t *testing.T) {
	t.Parallel()
	limits := Limits{Memory: harness.GiB, CPU: time.Millisecond}
	exit, err := Exec(t.Context(), exec.Command("sh", "-c", "sleep 3600; :"), limits)
	check.OK(t, err)
	check.Equal(t, "status", exit.Failure.Status, solvers.TimeLimit)
}

func TestCancelingIsAnError(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, _, err := actor.Run(ctx, "hang", Limits{Memory: harness.GiB})
	check.Equal(t, "canceled", errors.Is(err, context.Canceled), true)
}

func TestAWrappersChildrenCountTowardsItsMemory(t *testing.T) {
	if t.Parallel(); runtime.GOOS != "linux" {
		t.Skip("memory is watched only on Linux")
	}
	// Each dd fills a buffer of 40 MiB, and then blocks on its pipe.
	const child = "dd if=/dev/zero bs=40M count=1 | sleep 3600 & "
	exit, err := Exec(t.Context(), exec.Command("sh", "-c", child+child+"wait"), Limits{Memory: 64 * harness.MiB, CPU: time.Minute})
	check.OK(t, err)
	check.Equal(t, "status", exit.Failure.Status, solvers.OutOfMemory)
}
