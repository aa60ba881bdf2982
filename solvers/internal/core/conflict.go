package core

import (
	"fmt"
	"slices"
	"strings"
)

// Conflict is a set of constraints and bounds that cannot all hold.
type Conflict struct {
	// Proved says that no x at all meets them. Otherwise they exclude each other only near [Result.X].
	Proved bool
	// Constraints and Bounds are the limits on c and on x that take part, in the order of their indices.
	Constraints, Bounds []Limit
}

// Limit is one side of the range of a constraint or a variable.
type Limit struct {
	Index int
	// Upper is false for the lower side.
	Upper bool
}

// Among returns the members among the first n variables and m constraints. It takes nil, and then returns it.
func (c *Conflict) Among(n, m int) *Conflict {
	if c == nil {
		return nil
	}
	below := func(limits []Limit, count int) []Limit {
		return slices.DeleteFunc(slices.Clone(limits), func(l Limit) bool { return l.Index >= count })
	}
	return &Conflict{c.Proved, below(c.Constraints, m), below(c.Bounds, n)}
}

// Describe lists the first few members, given the names of constraints and variables.
func (c *Conflict) Describe(constraint, variable func(int) string) string {
	const most = 12
	var members []string
	for _, limit := range c.Constraints[:min(most, len(c.Constraints))] {
		members = append(members, constraint(limit.Index))
	}
	for _, limit := range c.Bounds[:min(most-len(members), len(c.Bounds))] {
		side := "the lower bound of "
		if limit.Upper {
			side = "the upper bound of "
		}
		members = append(members, side+variable(limit.Index))
	}
	if rest := len(c.Constraints) + len(c.Bounds) - len(members); rest > 0 {
		members = append(members, fmt.Sprint("and ", rest, " more"))
	}
	return strings.Join(members, ", ")
}

// Blame returns the error of an infeasible run, as [Fail] does, and puts the conflict in the result.
func (r Privileged) Blame(conflict *Conflict, format string, args ...any) error {
	if !r.Ended() {
		r.result.Conflict = conflict
	}
	return Fail(Infeasible, format, args...)
}

// Nested solves another problem within this run's time and threads. Its iterates are not this run's.
func (r Privileged) Nested(problem Problem, x0 []float64, iterations int, method Method) *Result {
	settings := &Settings{MaxIterations: iterations, Threads: r.settings.Threads}
	if limit := r.settings.TimeLimit; limit > 0 {
		settings.TimeLimit = max(limit-r.elapsed(), 1)
	}
	result, _ := Minimize(r.ctx, problem, x0, settings, method) // the status says as much
	return result
}
