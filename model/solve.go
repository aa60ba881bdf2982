package model

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/nrlalm/nrlalm/internal/memory"
	"github.com/nrlalm/nrlalm/solvers"
)

// Solve solves the model. Settings and method may be nil, as for [solvers.Minimize].
//
// The solution is never nil. The error is nil if the run converged, and otherwise wraps a
// [*solvers.Error] and names the constraints that conflict, or else the one that is violated most.
//
// Where only parameters and bounds have changed since a solve converged, the next one
// keeps the whole workspace, and starts from that solution, unless the model is now undefined
// there. A WarmStart or Lambda in the settings takes its place. A solve that MaxIterations,
// TimeLimit or the context ends returns its best point, and the next goes on from its last.
//
// The default method gets [Abs], [Max], [Min] and [Piecewise] restated as inequalities, where
// they are used in their convex direction. Nothing that the caller sees shows that.
func (m *Model) Solve(ctx context.Context, settings *solvers.Settings, method solvers.Method) (*Solution, error) {
	var own solvers.Settings
	if settings != nil {
		own = *settings
	}
	if failure := m.compileWithin(ctx, method, &own.TimeLimit); failure != nil {
		return m.unsolved(failure.Status), failure
	}
	if m.session == nil {
		m.session = m.newSession()
	}
	s := m.session
	warm := s.last != nil && own.WarmStart == nil && own.Lambda == nil
	if warm {
		own.WarmStart = s.last
	}
	solution, err := s.solve(ctx, m, own, method)
	if warm && solution.Status == solvers.NotFinite && solution.Result.Iterations == 0 {
		own.WarmStart = nil
		solution, err = s.solve(ctx, m, own, method)
	}
	result := solution.solved.Result
	if err == nil || isBudget(result.Status) && isFinite(result.Residual.Squared()) {
		s.last = cmp.Or(result.Last, result)
	}
	if err == nil {
		return solution, nil
	}
	if MayBeOnKink(result.Status) && result.X != nil {
		if kink := m.graph.Kink(m.smooth, result.X, m.params, m.names()); kink != "" {
			err = fmt.Errorf("%w; %s", err, kink)
		}
	}
	if conflict := solution.Result.Conflict; conflict != nil {
		err = fmt.Errorf("%w; these conflict: %s", err, conflict.Describe(func(i int) string { return m.rows[i].name() }, m.varNames.name))
	} else if worst := s.worstViolation(m, solution.Result); worst.Name != "" {
		err = fmt.Errorf("%w; the worst violation: %v", err, worst)
	}
	return solution, err
}

// isBudget reports whether a run has ended only because its time or its iterations were up.
func isBudget(status solvers.Status) bool {
	return status == solvers.IterationLimit || status == solvers.TimeLimit || status == solvers.Canceled
}

// Restart makes the next solve begin at the starting values, not at the last solution.
func (m *Model) Restart() {
	if m.session != nil {
		m.session.last = nil
	}
}

// compileWithin compiles the model, and takes the time for that from a limit, if one is set.
func (m *Model) compileWithin(ctx context.Context, method solvers.Method, limit *time.Duration) *solvers.Error {
	limited := ctx
	if began := time.Now(); *limit > 0 && m.graph == nil {
		var cancel context.CancelFunc
		limited, cancel = context.WithTimeout(ctx, *limit)
		defer cancel()
		defer func() { *limit = max(*limit-time.Since(began), 1) }()
	}
	err := m.compile(limited)
	if err == nil {
		err = m.chooseForm(limited, method)
	}
	switch {
	case err == nil:
		return nil
	case errors.Is(err, errCrossed):
		return &solvers.Error{Status: solvers.Infeasible, Cause: err}
	case errors.Is(err, memory.ErrExhausted):
		return &solvers.Error{Status: solvers.OutOfMemory, Cause: err}
	case errors.Is(err, ctx.Err()):
		return &solvers.Error{Status: solvers.Canceled, Cause: err}
	case errors.Is(err, limited.Err()):
		return &solvers.Error{Status: solvers.TimeLimit, Cause: fmt.Errorf("compiling the model takes over %v: raise TimeLimit", *limit)}
	default:
		return &solvers.Error{Status: solvers.Invalid, Cause: err}
	}
}
