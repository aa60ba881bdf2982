package timing

import (
	"bytes"
	"context"
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"syscall"
	"time"

	"github.com/nrlalm/nrlalm/experiments/internal/machine"
	"github.com/nrlalm/nrlalm/solvers"
)

// Run does the request in a new process. A timeout, a crash or running out of
// memory is an outcome. Bad data, or a signal to stop, is an error.
//
// SIGKILL may come from a person, or from a limit on memory that this process cannot
// see. A limit strikes every time, so the run is tried again to tell which.
func Run(ctx context.Context, request Request) (outcome Outcome, err error) {
	for range tries {
		outcome, err = runOnce(ctx, request)
		if outcome.MemoryLimit = request.Memory; !errors.Is(err, errKilled) {
			return outcome, err
		}
	}
	outcome.Status = solvers.OutOfMemory
	outcome.Detail = fmt.Sprintf("%v: the process was killed on each of %d tries", outcome.Status, tries)
	return outcome, nil
}

var errKilled = errors.New("the worker was killed")

func runOnce(ctx context.Context, request Request) (Outcome, error) {
	program, err := os.Executable()
	if err != nil {
		return Outcome{}, err
	}
	replies, workerEnd, err := os.Pipe()
	if err != nil {
		return Outcome{}, err
	}
	defer replies.Close()
	var stderr bytes.Buffer
	worker := exec.CommandContext(ctx, program, workerArgument)
	worker.Env, worker.Stderr, worker.ExtraFiles = machine.OneThread(), &stderr, []*os.File{workerEnd}
	stdin, err := worker.StdinPipe()
	if err == nil {
		err = worker.Start()
	}
	if err := errors.Join(err, workerEnd.Close()); err != nil {
		return Outcome{}, err
	}
	_ = gob.NewEncoder(stdin).Encode(request) // if the worker is gone, its exit says why

	last, began, stopped := supervise(worker.Process, replies, request)
	ended := time.Now()
	exit := worker.Wait()
	outcome := last.Outcome
	switch {
	case ctx.Err() != nil:
		return outcome, ctx.Err()
	case last.BadInput != "":
		return outcome, errors.New(last.BadInput)
	case last.Finished:
		return outcome, nil
	case !began.IsZero():
		outcome.End.Seconds = ended.Sub(began).Seconds()
		outcome.End.CPUSeconds = (worker.ProcessState.UserTime() + worker.ProcessState.SystemTime() - last.SetUp).Seconds()
	}
	if stopped == nil {
		cause := explainDeath(worker.ProcessState, stderr.String(), outcome.PeakMemory > request.Memory/2)
		if cause == nil {
			return outcome, fmt.Errorf("a timed run was stopped from outside (%w); the same command will resume", exit)
		}
		if !errors.As(cause, &stopped) {
			return outcome, cause
		}
	}
	outcome.Status, outcome.Detail = stopped.Status, stopped.Error()
	return outcome, nil
}

// supervise returns the worker's last message, when its clock started, and why it was
// killed, if it was. A solver watches its own clock, but IPOPT cannot while it factors
// a matrix.
func supervise(worker *os.Process, replies io.Reader, request Request) (last message, began time.Time, stopped *solvers.Error) {
	messages := make(chan message)
	go func() {
		defer close(messages)
		for decoder := gob.NewDecoder(replies); ; {
			var m message
			if decoder.Decode(&m) != nil {
				return
			}
			messages <- m
		}
	}()
	stop := func(status solvers.Status, cause error) {
		stopped = &solvers.Error{Status: status, Cause: cause}
		_ = worker.Kill() // it may have just finished
	}
	var deadline <-chan time.Time // from the first message, which starts the clock
	poll := time.NewTicker(50 * time.Millisecond)
	defer poll.Stop()
	for {
		select {
		case m, open := <-messages:
			if !open {
				return last, began, stopped
			}
			m.Outcome.PeakMemory = max(m.Outcome.PeakMemory, last.Outcome.PeakMemory)
			if last = m; deadline == nil {
				began, deadline = time.Now(), time.After(request.TimeLimit+time.Second)
			}
		case <-deadline:
			stop(solvers.TimeLimit, fmt.Errorf("not finished after %v", request.TimeLimit))
		case <-poll.C:
			last.Outcome.PeakMemory = max(last.Outcome.PeakMemory, machine.Resident(worker.Pid))
			if last.Outcome.PeakMemory > request.Memory {
				stop(solvers.OutOfMemory, fmt.Errorf("it needs more than %v", request.Memory))
			}
		}
	}
}

// noMemory matches the last words of Go, C, C++, Fortran, OpenBLAS and the loader when
// they are refused memory. A thread fails to start if there is no room for its stack.
var noMemory = regexp.MustCompile(`(?i)out of memory|cannot allocate memory|bad_alloc|error allocating|` +
	`allocation (would exceed|(still )?failed)|failed to (reserve|map segment)|pthread_create failed`)

// explainDeath returns why a worker died unasked: a [*solvers.Error], or errKilled. It
// is nil if someone told the worker to stop.
func explainDeath(state *os.ProcessState, stderr string, wasLarge bool) error {
	status, _ := state.Sys().(syscall.WaitStatus)
	killed := status.Signaled() && status.Signal() == syscall.SIGKILL
	switch {
	case noMemory.MatchString(stderr), killed && wasLarge:
		return solvers.Fail(solvers.OutOfMemory, "the system had no more to give")
	case killed:
		return errKilled
	case status.Signaled() && status.Signal() != syscall.SIGSEGV && status.Signal() != syscall.SIGABRT:
		return nil
	}
	firstLine, _, _ := strings.Cut(stderr, "\n")
	return solvers.Fail(solvers.Failed, "the process ended with %v: %s", state, firstLine)
}
