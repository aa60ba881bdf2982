package model

import "fmt"

// Limit is one side of the range of a constraint, or one bound of a variable.
type Limit struct {
	Name string
	// Bound is whether Name is a variable's, and Upper is false for the lower side.
	Bound, Upper bool
}

// String gives the side and the name.
func (l Limit) String() string {
	side, kind := "lower", "limit"
	if l.Upper {
		side = "upper"
	}
	if l.Bound {
		kind = "bound"
	}
	return fmt.Sprintf("the %s %s of %s", side, kind, l.Name)
}

// Conflict lists a small set of constraints, and then of bounds, that cannot all hold. It is nil unless
// [solvers.Auto] has found the model infeasible. If that is proved, no point at all meets them. Otherwise they
// exclude each other only near this one.
func (s *Solution) Conflict() (limits []Limit, proved bool) {
	conflict := s.Result.Conflict
	if conflict == nil {
		return nil, false
	}
	for _, limit := range conflict.Constraints {
		limits = append(limits, Limit{Name: s.m.rows[limit.Index].name(), Upper: limit.Upper})
	}
	for _, limit := range conflict.Bounds {
		limits = append(limits, Limit{Name: s.m.varNames.name(limit.Index), Bound: true, Upper: limit.Upper})
	}
	return limits, conflict.Proved
}
