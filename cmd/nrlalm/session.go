package main

import (
	"context"
	"errors"
	"io"
	"strings"
	"sync"
	"time"

	"github.com/nrlalm/nrlalm/cmd/driver"
	"github.com/nrlalm/nrlalm/internal/memory"
	"github.com/nrlalm/nrlalm/problems/ampl"
	"github.com/nrlalm/nrlalm/solvers"
)

// grace is how long the work may take to stop by itself, after a limit or Ctrl-C. A small
// model is still read in that time, so that its .sol file has values.
const grace = 400 * time.Millisecond

// session takes one model from its file to its answer.
type session struct {
	call    call
	options options
	began   time.Time
	log     *log
	best    driver.Best

	// mutex guards the rest. Whoever concludes the session keeps it for good.
	mutex    sync.Mutex
	model    *ampl.Model // nil until it has been read
	warnings []string
}

// solve reads and solves the model. If that goes on too long after the context has ended,
// the process ends in its midst, with the best point so far.
func (s *session) solve(ctx context.Context) (exitCode int, err error) {
	context.AfterFunc(ctx, func() {
		time.Sleep(grace)
		exit(s.abandon(context.Cause(ctx)))
	})

	path, _ := s.call.paths()
	model, err := s.open(path)
	if errors.Is(err, memory.ErrExhausted) {
		return s.abandon(errors.Unwrap(err)) // without the path
	}
	if err != nil {
		s.mutex.Lock() // no .sol file may follow
		return exitFailed, err
	}
	s.options.restate(model)
	s.mutex.Lock()
	s.model = model
	s.mutex.Unlock()
	s.warn(s.options.warnings(model)...)
	s.log.heading(path, string(s.options.method), model)

	options := s.options.forDriver(model)
	options.Best = &s.best
	options.Callback = func(it solvers.Iterate) error {
		s.log.iteration(model, it)
		return nil
	}
	options.Warn = func(warning string) { s.warn(warning) }
	answer := driver.Solve(ctx, model, options)
	s.mutex.Lock()
	return s.conclude(answer)
}

// supervise lets a child do the work, and answers in its place if it dies for lack of memory.
func (s *session) supervise(c child, warnings []string) (exitCode int, err error) {
	exitCode, cause := c.wait()
	if !errors.Is(cause, memory.ErrExhausted) {
		return exitCode, cause
	}
	output := s.options.output
	output.appends = true // to what the child has written
	if s.log, err = openLog(output, s.began, terminal(func() {})); err != nil {
		return exitUsage, err
	}
	s.warnings = warnings // the child has printed them
	return s.abandon(cause)
}

// warn prints warnings, and keeps them for the .sol file, since Pyomo hides standard error.
func (s *session) warn(warnings ...string) {
	for _, warning := range warnings {
		warn(warning)
	}
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.warnings = append(s.warnings, warnings...)
}

// abandon concludes with what is known now.
func (s *session) abandon(cause error) (exitCode int, err error) {
	s.mutex.Lock()
	return s.conclude(s.best.Answer(s.model, cause))
}

// conclude hands over the answer: first the .sol file, which a closed pipe then cannot lose.
func (s *session) conclude(a *driver.Answer) (exitCode int, err error) {
	if a.Status == solvers.OutOfMemory {
		a.Message += s.options.memoryAdvice(s.model)
	}
	a.Message += s.options.objectiveNote(s.model)
	switch {
	case s.savesSolution():
		err = s.save(a)
	case a.Code != driver.CodeSolved && a.Code != driver.CodeAcceptable:
		err = errors.New(strings.Join(append([]string{a.Message}, a.Faults...), "; "))
	}
	s.log.summary(s.model, a)
	if err != nil {
		return exitFailed, err
	}
	return exitOK, nil
}

func (s *session) savesSolution() bool {
	return s.call.wantsSolution || s.options.output.wantSol&writeSolution != 0
}

func (s *session) save(a *driver.Answer) error {
	modelPath, path := s.call.paths()
	solution := a.Solution
	solution.Message = message(a, s.warnings)
	if s.call.asIPOPT() {
		solution.Code, _ = ipoptOutcome(a)
	}
	return saveSolution(path, func(w io.Writer) error {
		if s.model == nil {
			return ampl.WriteUnsolved(w, modelPath, solution.Message, solution.Code)
		}
		return s.model.WriteSolution(w, solution)
	})
}
