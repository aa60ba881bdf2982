package model

import (
	"slices"

	"github.com/nrlalm/nrlalm/internal/ad/expr"
	"github.com/nrlalm/nrlalm/internal/kernels"
)

// Shift makes the next solve begin at the last solution, moved one stage earlier, as suits a controller
// that has carried out the first stage of its plan. Each argument lists some variables stage by stage, as
// [Vector.Rows] does. Each takes the value that its counterpart has at the next stage, and those of the
// last stage keep theirs. So does each constraint's multiplier: its counterpart is the constraint
// that has the next stage's variables in place of its own.
//
// Shift does nothing if the next solve is to begin at the starting values.
func (m *Model) Shift(series ...[]Vector) {
	next, ok := m.successors(series)
	s := m.session
	if !ok || s == nil || s.last == nil {
		return
	}
	if !slices.Equal(next, s.shift.staged) {
		s.shift = m.newShift(next, s)
	}
	shifted := *s.last
	shifted.X, shifted.Lambda = taken(shifted.X, s.shift.variables), taken(shifted.Lambda, s.shift.rows)
	shifted.LowerMult, shifted.UpperMult = taken(shifted.LowerMult, s.shift.variables), taken(shifted.UpperMult, s.shift.variables)
	if s.smooth != nil {
		if x, err := s.smooth.Extend(shifted.X[:len(m.start)], m.params); err == nil { // or else the solve reports the lack of memory
			shifted.X = x
		}
	}
	s.last = &shifted
}

// shift tells from which variable, and from which constraint, each takes its value.
type shift struct {
	// staged is the result of [Model.successors], from which the others follow.
	staged, variables, rows []int32
}

// unstaged marks a variable that is in no series.
const unstaged = -1

// successors returns each variable's counterpart at the next stage, which at the last stage is itself.
func (m *Model) successors(series [][]Vector) (next []int32, ok bool) {
	next = slices.Repeat([]int32{unstaged}, len(m.start))
	for _, stages := range series {
		for k, stage := range stages {
			later := stages[min(k+1, len(stages)-1)]
			if len(later) != len(stage) {
				m.fail(newMistake("Shift is given a stage of %d variables before one of %d", len(stage), len(later)))
				return nil, false
			}
			for i, e := range stage {
				j, isVariable := e.leaf(expr.Var)
				if !isVariable || e.m != m {
					m.fail(newMistake("Shift is given %v, which is not a variable of this model", brief(e)))
					return nil, false
				}
				successor, _ := later[i].leaf(expr.Var)
				next[j] = int32(successor)
			}
		}
	}
	return next, true
}

// newShift matches the constraints by the staged variables that they have. Those that have the same are matched in order.
func (m *Model) newShift(next []int32, s *session) shift {
	n, count := s.evaluator.Size()
	uses := make([][]int32, count)
	rows, cols := s.evaluator.JacobianPattern()
	for k, j := range cols {
		if int(j) < len(next) && next[j] != unstaged {
			uses[rows[k]] = append(uses[rows[k]], j)
		}
	}
	key := func(variables []int32) string {
		slices.Sort(variables)
		return string(kernels.Bytes(variables))
	}
	alike, rank := map[string][]int32{}, make([]int, count)
	for i, variables := range uses {
		k := key(variables)
		rank[i], alike[k] = len(alike[k]), append(alike[k], int32(i))
	}

	moves := shift{next, identity(n), identity(count)}
	for j, successor := range next {
		if successor != unstaged {
			moves.variables[j] = successor
		}
	}
	for i, variables := range uses {
		if slices.ContainsFunc(variables, func(j int32) bool { return next[j] == j }) {
			continue
		}
		later := alike[key(taken(next, variables))]
		if rank[i] >= len(later) {
			continue
		}
		moves.rows[i] = later[rank[i]]
	}
	for i, own := range m.slacks {
		if later := m.slacks[int(moves.rows[i])]; len(later) == len(own) {
			for k, slack := range own {
				moves.variables[slack.variable] = later[k].variable
			}
		}
	}
	return moves
}

func identity(n int) []int32 {
	indices := make([]int32, n)
	for k := range indices {
		indices[k] = int32(k)
	}
	return indices
}

// taken returns the values at the given places, or nil if there are no values.
func taken[T int32 | float64](values []T, places []int32) (list []T) {
	if values == nil {
		return nil
	}
	list = make([]T, len(places))
	for k, place := range places {
		list[k] = values[place]
	}
	return list
}
