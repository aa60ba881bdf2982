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
	"strings"
	"syscall"
	"time"

	"github.com/nrlalm/nrlalm/experiments/internal/machine"
	"github.com/nrlalm/nrlalm/solvers"
)

// Run does the request in a new process. A timeout, a crash or running out of
// memory is an outcome. Bad data, or a kill from outside, is an error.
func Run(ctx context.Context, request Request) (Outcome, error) {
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

	last, stopped := supervise(worker.Process, replies, request)
	exit := worker.Wait()
	outcome := last.Outcome
	switch {
	case ctx.Err() != nil:
		return outcome, ctx.Err()
	case last.BadInput != "":
		return outcome, errors.New(last.BadInput)
	case last.Finished:
		return outcome, nil
	case stopped == nil:
		if stopped = explainDeath(worker.ProcessState, stderr.String(), outcome.PeakMemory > request.Memory/2); stopped == nil {
			return outcome, fmt.Errorf("a timed run was stopped from outside (%w); the same command will resume", exit)
		}
	}
	outcome.Status, outcome.Detail = stopped.Status, stopped.Error()
	return outcome, nil
}

// supervise returns the worker's last message, and why it was killed, if it was. A
// solver watches its own clock, but IPOPT cannot while it factors a matrix.
func supervise(worker *os.Process, replies io.Reader, request Request) (last message, stopped *solvers.Error) {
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
				return last, stopped
			}
			if last = m; deadline == nil {
				deadline = time.After(request.TimeLimit + time.Second)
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

// explainDeath returns why a worker died unasked, or nil if someone else stopped it.
func explainDeath(state *os.ProcessState, stderr string, wasLarge bool) *solvers.Error {
	status, _ := state.Sys().(syscall.WaitStatus)
	killed := status.Signaled() && status.Signal() == syscall.SIGKILL
	switch {
	case strings.Contains(stderr, "out of memory"), strings.Contains(stderr, "cannot allocate memory"),
		killed && wasLarge: // the kernel's doing
		return &solvers.Error{Status: solvers.OutOfMemory, Cause: errors.New("the system had no more to give")}
	case status.Signaled() && status.Signal() != syscall.SIGSEGV && status.Signal() != syscall.SIGABRT:
		return nil
	}
	firstLine, _, _ := strings.Cut(stderr, "\n")
	return &solvers.Error{Status: solvers.Failed, Cause: fmt.Errorf("the process ended with %v: %s", state, firstLine)}
}
