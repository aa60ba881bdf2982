package runner

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/solvers"
)

// Grace is how long after a time limit a process is killed. A solver watches its own
// clock, but IPOPT cannot while it factors a matrix.
const Grace = time.Second

// Limits is what a process may use. A zero time means no such limit.
type Limits struct {
	Memory harness.Bytes
	// Wall counts from a worker's first reply, so it can leave out loading.
	Wall time.Duration
	// CPU counts from the start. It also ends a process that seems to do nothing for
	// that long, so it is a wall limit where the use of the processor cannot be seen.
	CPU time.Duration
}

// Exit is how a process ended.
type Exit struct {
	// Failure is nil if the process exited with the code 0.
	Failure *solvers.Error
	// Outside is the signal by which someone else ended it, or 0. Another try may succeed.
	Outside syscall.Signal
	// CPU is the user and system time of the whole process, and Wall the time since a
	// worker's first reply, or 0 if it gave none.
	CPU, Wall time.Duration
	// PeakMemory is the most that the process was seen to hold.
	PeakMemory harness.Bytes
}

// Exec runs another program, on one thread unless its Env says otherwise. The program's
// children count towards its limits, and end with it.
func Exec(ctx context.Context, process *exec.Cmd, limits Limits) (Exit, error) {
	process.SysProcAttr = ownGroup()
	stderr, err := start(process)
	if err != nil {
		return Exit{}, err
	}
	killGroup := func() { _ = syscall.Kill(-process.Process.Pid, syscall.SIGKILL) } // it may be empty
	defer killGroup()
	return watch(ctx, process, stderr, limits, nil, killGroup), ctx.Err()
}

// head keeps the beginning of what is written to it.
type head struct{ text []byte }

func (h *head) Write(text []byte) (int, error) {
	const room = 1 << 16
	h.text = append(h.text, text[:min(len(text), room-len(h.text))]...)
	return len(text), nil
}

func start(process *exec.Cmd) (stderr *head, err error) {
	stderr = new(head)
	process.Env, process.Stderr = append(harness.OneThread(), process.Env...), stderr
	process.WaitDelay = Grace // a child of the process may hold standard error open
	return stderr, process.Start()
}

// watch waits for a started process, and kills it at a limit or when ctx ends. The
// wall clock starts when begun is closed.
func watch(ctx context.Context, process *exec.Cmd, stderr *head, limits Limits, begun <-chan struct{}, kill func()) (exit Exit) {
	ended := make(chan struct{})
	go func() {
		defer close(ended)
		_ = process.Wait() // its state says more
	}()
	stop := func(status solvers.Status, format string, args ...any) {
		if exit.Failure == nil {
			exit.Failure = &solvers.Error{Status: status, Cause: fmt.Errorf(format, args...)}
		}
		kill()
	}
	var began time.Time
	var deadline <-chan time.Time
	canceled, lastBusy := ctx.Done(), time.Now()
	poll := time.NewTicker(50 * time.Millisecond)
	defer poll.Stop()
	for {
		select {
		case <-ended:
			if !began.IsZero() {
				exit.Wall = time.Since(began)
			}
			state := process.ProcessState
			if exit.CPU = state.UserTime() + state.SystemTime(); state.Success() {
				exit.Failure = nil // it finished just before the kill
			} else if exit.Failure == nil {
				exit.Failure, exit.Outside = explainDeath(state, string(stderr.text), exit.PeakMemory > limits.Memory/2)
			}
			return exit
		case <-canceled:
			canceled = nil
			stop(solvers.Canceled, "%w", ctx.Err())
		case <-begun:
			if begun, began = nil, time.Now(); limits.Wall > 0 {
				deadline = time.After(limits.Wall + Grace)
			}
		case <-deadline:
			stop(solvers.TimeLimit, "not finished after %v", limits.Wall)
		case <-poll.C:
			watched := []int{process.Process.Pid}
			if process.SysProcAttr != nil { // it leads a group
				watched = groupOf(process.Process.Pid)
			}
			used, memory := usage(watched)
			if used > exit.CPU {
				exit.CPU, lastBusy = used, time.Now()
			}
			if limits.CPU > 0 && max(exit.CPU, time.Since(lastBusy)) > limits.CPU+Grace {
				stop(solvers.TimeLimit, "not finished after %v", limits.CPU)
			}
			if exit.PeakMemory = max(exit.PeakMemory, memory); exit.PeakMemory > limits.Memory {
				stop(solvers.OutOfMemory, "it needs more than %v", limits.Memory)
			}
		}
	}
}

// noMemory matches the last words of Go, C, C++, Fortran, OpenBLAS and the loader when
// they are refused memory. A thread fails to start if there is no room for its stack.
var noMemory = regexp.MustCompile(`(?i)out of memory|cannot allocate memory|bad_alloc|error allocating|` +
	`allocation (would exceed|(still )?failed)|failed to (reserve|map segment)|pthread_create failed`)

// explainDeath returns why a process failed unasked, and the signal if someone else sent it.
func explainDeath(state *os.ProcessState, stderr string, wasLarge bool) (failure *solvers.Error, outside syscall.Signal) {
	status, _ := state.Sys().(syscall.WaitStatus)
	if slices.Contains([]syscall.Signal{syscall.SIGKILL, syscall.SIGTERM, syscall.SIGINT, syscall.SIGHUP}, status.Signal()) {
		outside = status.Signal()
	}
	if noMemory.MatchString(stderr) || outside == syscall.SIGKILL && wasLarge { // the kernel's doing
		return &solvers.Error{Status: solvers.OutOfMemory, Cause: errors.New("the system had no more to give")}, 0
	}
	cause := "the process ended with " + state.String()
	lines := strings.Split(strings.TrimSpace(stderr), "\n")
	if strings.Contains(stderr, "Traceback (most recent call last)") { // Python gives the cause last
		lines = lines[len(lines)-1:]
	}
	if lines[0] != "" {
		cause += fmt.Sprintf(": %.300s", lines[0])
	}
	return &solvers.Error{Status: solvers.Failed, Cause: errors.New(cause)}, outside
}
