package core

import (
	"fmt"
	"slices"
)

// Status says how a run ended. The constants below are the only values.
type Status int

const (
	// Failed means that a function of the problem, or the method, broke down.
	Failed Status = iota
	// Converged means that the common evaluator found R² ≤ Settings.Tolerance, or
	// that Auto met its relative test, where no tolerance was set.
	Converged
	// BudgetSpent means that a stochastic method took all of its planned steps.
	BudgetSpent
	// IterationLimit means that Settings.MaxIterations was reached.
	IterationLimit
	// TimeLimit means that Settings.TimeLimit was reached.
	TimeLimit
	// Canceled means that the context ended.
	Canceled
	// Stopped means that Settings.Callback returned an error.
	Stopped
	// Stalled means that the method found no acceptable step.
	Stalled
	// Infeasible means that the violation has a local minimum, above the tolerance, at
	// x, or that two bounds cross.
	Infeasible
	// Unbounded means that f keeps falling as x runs off to infinity.
	Unbounded
	// NotFinite means that f, c or a derivative is NaN or infinite at an iterate.
	NotFinite
	// Singular means that a linear system could not be solved accurately, as
	// when the Jacobian loses rank.
	Singular
	// OutOfMemory means that the method could not get the memory that it needs.
	OutOfMemory
	// Unavailable means that the method is not part of this build.
	Unavailable
	// Invalid means that the problem, the start or a setting is malformed.
	Invalid
)

var statusNames = [...]string{
	Failed: "failed", Converged: "converged", BudgetSpent: "budget-spent",
	IterationLimit: "iteration-limit", TimeLimit: "time-limit", Canceled: "canceled",
	Stopped: "stopped", Stalled: "stalled", Infeasible: "infeasible", Unbounded: "unbounded",
	NotFinite: "not-finite", Singular: "singular", OutOfMemory: "out-of-memory",
	Unavailable: "unavailable", Invalid: "invalid",
}

// String returns the name that the status has in CSV files.
func (s Status) String() string {
	if s < 0 || int(s) >= len(statusNames) {
		return fmt.Sprintf("Status(%d)", int(s))
	}
	return statusNames[s]
}

// MarshalText returns the status's name.
func (s Status) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// UnmarshalText sets the status from its name.
func (s *Status) UnmarshalText(name []byte) error {
	i := slices.Index(statusNames[:], string(name))
	if i < 0 {
		return fmt.Errorf("unknown status %q", name)
	}
	*s = Status(i)
	return nil
}

// Error is the error of a run that did not succeed.
type Error struct {
	Status Status
	// Cause says what happened. It wraps the context's or the callback's error
	// when that ended the run.
	Cause error
}

// Fail returns an [*Error] whose cause is formatted as by [fmt.Errorf]. A method
// returns one to give up.
func Fail(status Status, format string, args ...any) error {
	return &Error{Status: status, Cause: fmt.Errorf(format, args...)}
}

// Error returns the status and its cause.
func (e *Error) Error() string { return fmt.Sprintf("%v: %v", e.Status, e.Cause) }

// Unwrap returns the cause.
func (e *Error) Unwrap() error { return e.Cause }
