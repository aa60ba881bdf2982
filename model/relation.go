package model

import (
	"math"

	"github.com/nrlalm/nrlalm/internal/ad/expr"
)

// Relation is an equation, an inequality or a range. It can be a constraint, or the
// condition of an [If].
type Relation struct {
	// It says that lower ≤ body ≤ upper.
	body         Expr
	lower, upper float64
	form         form
}

type form uint8

const (
	unset      form = iota
	limited         // the limits are numbers
	difference      // the body is the left side less the right
	logical         // the body is true or false
)

// Eq returns the relation e = other.
func (e Expr) Eq(other Expr) Relation { return e.compare(other, 0, 0) }

// Le returns the relation e ≤ other.
func (e Expr) Le(other Expr) Relation { return e.compare(other, math.Inf(-1), 0) }

// Ge returns the relation e ≥ other.
func (e Expr) Ge(other Expr) Relation { return e.compare(other, 0, math.Inf(1)) }

func (e Expr) compare(other Expr, lower, upper float64) Relation {
	if other.m == nil && isFinite(other.value) {
		return e.Between(lower+other.value, upper+other.value)
	}
	return Relation{apply(expr.Sub, e, other), lower, upper, difference}
}

// Equals returns the relation e = c.
func (e Expr) Equals(c float64) Relation { return e.Between(c, c) }

// AtMost returns the relation e ≤ c.
func (e Expr) AtMost(c float64) Relation { return e.Between(math.Inf(-1), c) }

// AtLeast returns the relation e ≥ c.
func (e Expr) AtLeast(c float64) Relation { return e.Between(c, math.Inf(1)) }

// Between returns the relation lower ≤ e ≤ upper. An infinite limit is none.
func (e Expr) Between(lower, upper float64) Relation {
	if !areLimits(lower, upper) {
		e = spoiled("%v is given the limits %v and %v", brief(e), lower, upper)
	}
	return Relation{e, lower, upper, limited}
}

// And returns the condition that both relations hold. It cannot be a constraint.
func (r Relation) And(other Relation) Relation {
	return condition(apply(expr.And, r.truth(), other.truth()))
}

// Or returns the condition that either relation holds. It cannot be a constraint.
func (r Relation) Or(other Relation) Relation {
	return condition(apply(expr.Or, r.truth(), other.truth()))
}

// Not returns the condition that a relation does not hold, which gives <, > and ≠. It
// cannot be a constraint.
func Not(r Relation) Relation { return condition(apply(expr.Not, r.truth())) }

// If returns then where the condition holds, and otherwise elsewhere. The branch that is
// not taken may be undefined.
func If(condition Relation, then, otherwise Expr) Expr {
	return apply(expr.If, condition.truth(), then, otherwise)
}

func condition(truth Expr) Relation { return Relation{body: truth, form: logical} }

// truth returns an expression that is 1 where the relation holds, and 0 elsewhere.
func (r Relation) truth() Expr {
	switch {
	case r.form == unset:
		return spoiled("a condition is a Relation that was never set")
	case r.form == logical:
		return r.body
	case r.lower == r.upper:
		return apply(expr.Equal, r.body, Const(r.lower))
	}
	above, below := Const(max(r.lower, -math.MaxFloat64)), Const(min(r.upper, math.MaxFloat64))
	switch {
	case !isFinite(r.lower):
		return apply(expr.LessEq, r.body, below)
	case !isFinite(r.upper):
		return apply(expr.GreaterEq, r.body, above)
	}
	return apply(expr.And, apply(expr.GreaterEq, r.body, above), apply(expr.LessEq, r.body, below))
}

// checkForm returns an error unless the relation can be a constraint.
func (r Relation) checkForm() error {
	switch r.form {
	case unset:
		return newMistake("the Relation was never set")
	case logical:
		return newMistake("And, Or and Not make conditions for If, not constraints")
	default:
		return nil
	}
}
