package model

import (
	"fmt"
	"math"
)

// slack is the variable by which a soft constraint may miss one of its limits. sign is 1 for the upper.
type slack struct {
	variable int32
	sign     float64
}

// Soft lets the constraint be missed at a price: the objective worsens by weight times the miss. That
// penalty is exact. If the weight exceeds the size of the constraint's dual, the solution is the same as without Soft.
//
// It adds a variable for each finite limit, named like wall[3].above or wall[3].below.
func (c Constraint) Soft(weight float64) Constraint {
	m := c.m
	switch {
	case m == nil || m.err != nil:
		return c
	case !(weight > 0) || !isFinite(weight):
		m.fail(newMistake("constraint %s is made soft with the weight %v, which is not positive and finite", c.Name(), weight))
		return c
	case m.slacks[c.index] != nil:
		m.fail(newMistake("constraint %s is made soft twice", c.Name()))
		return c
	case m.slacks == nil:
		m.slacks = map[int][]slack{}
	}
	r := &m.rows[c.index]
	add := func(side string, sign float64) Expr {
		m.slacks[c.index] = append(m.slacks[c.index], slack{int32(len(m.start)), sign})
		miss := m.Var(fmt.Sprintf("%s[%d].%s", r.family.name, r.member, side)).Lower(0)
		r.form, m.penalty = limited, m.penalty.Add(miss.Times(weight))
		return miss
	}
	if isFinite(r.lower) {
		r.body = r.body.Add(add("below", -1))
	}
	if isFinite(r.upper) {
		r.body = r.body.Sub(add("above", 1))
	}
	return c
}

// fullObjective returns the objective with the penalties of the soft constraints.
func (m *Model) fullObjective() Expr {
	switch {
	case m.slacks == nil:
		return m.objective
	case m.maximize:
		return m.objective.Sub(m.penalty)
	}
	return m.objective.Add(m.penalty)
}

// Miss returns by how much a soft constraint is above its upper limit or, if that is negative, below
// its lower. It is 0 for one that holds, and for any that is not soft.
func (s *Solution) Miss(c Constraint) (miss float64) {
	if math.IsNaN(s.Dual(c)) {
		return math.NaN()
	}
	for _, slack := range s.m.slacks[c.index] {
		miss += slack.sign * itemOrNaN(s.Result.X, int(slack.variable))
	}
	return miss
}
