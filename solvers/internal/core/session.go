package core

import (
	"context"
	"slices"
)

// Session runs methods on one problem, as solvers.Session describes.
type Session struct {
	problem Problem
	run     Run
}

// NewSession returns a session that has yet to run.
func NewSession(problem Problem) *Session { return &Session{problem: problem} }

// Minimize is the function of that name, for the session's problem.
func (s *Session) Minimize(ctx context.Context, x0 []float64, settings *Settings, method Method) (*Result, error) {
	last := s.run
	s.run = Run{}
	if _, general := method.(GeneralMethod); general && last.kept != nil && settings != nil && settings.WarmStart != nil &&
		len(settings.WarmStart.X) == last.oracle.n && settings.Threads == last.settings.Threads {
		s.run.oracle, s.run.start, s.run.kept = last.oracle, last.start, last.kept
	}
	result, err := s.run.minimize(ctx, s.problem, x0, settings, method)
	result.X = slices.Clone(result.X)
	return result, err
}
