package runner

import (
	"context"
	"errors"
	"fmt"
	"syscall"
	"time"

	"github.com/nrlalm/nrlalm/solvers"
)

const timer Role[Request, message] = "timing-worker"

// Time does the request in a new process. A timeout, a crash or running out of
// memory is an outcome. Bad data, or a signal to stop, is an error.
//
// SIGKILL may come from a person, or from a limit on memory that this
// process cannot see. A limit strikes every time, so the run is tried again to tell which.
func Time(ctx context.Context, request Request) (Outcome, error) {
	for try := 1; ; try++ {
		last, exit, err := timer.Run(ctx, request, Limits{Memory: request.Memory, Wall: request.TimeLimit})
		outcome := last.Outcome
		outcome.PeakMemory, outcome.MemoryLimit = max(outcome.PeakMemory, exit.PeakMemory), request.Memory
		switch {
		case err != nil:
			return outcome, err
		case last.BadInput != "":
			return outcome, errors.New(last.BadInput)
		case last.Finished:
			return outcome, nil
		case exit.Failure == nil:
			exit.Failure = &solvers.Error{Status: solvers.Failed, Cause: errors.New("the process ended without a result")}
		case exit.Outside == syscall.SIGKILL && try < tries:
			continue
		case exit.Outside == syscall.SIGKILL:
			exit.Failure = &solvers.Error{Status: solvers.OutOfMemory, Cause: fmt.Errorf("killed on each of %d tries", tries)}
		case exit.Outside != 0:
			return outcome, fmt.Errorf("a timed run was stopped from outside (%v); the same command will resume", exit.Outside)
		}
		if !last.Began.IsZero() {
			outcome.End.Seconds, outcome.End.CPUSeconds = time.Since(last.Began).Seconds(), (exit.CPU - last.SetUp).Seconds()
		}
		outcome.Status, outcome.Detail = exit.Failure.Status, exit.Failure.Error()
		return outcome, nil
	}
}
