package model

import (
	"errors"
	"fmt"
	"math"

	"github.com/nrlalm/nrlalm/internal/ad/expr"
)

// Lower sets the lower bound of the variable e, and returns e. −Inf means none.
func (e Expr) Lower(bound float64) Expr {
	if j, ok := e.target("Lower", expr.Var); ok {
		e.m.lower[j] = bound
	}
	return e.orSpoiled("Lower")
}

// Upper sets the upper bound of the variable e, and returns e. +Inf means none.
func (e Expr) Upper(bound float64) Expr {
	if j, ok := e.target("Upper", expr.Var); ok {
		e.m.upper[j] = bound
	}
	return e.orSpoiled("Upper")
}

// Bounds sets both bounds of the variable e, and returns e. Equal bounds fix it.
func (e Expr) Bounds(lower, upper float64) Expr { return e.Lower(lower).Upper(upper) }

// Start sets the starting value of the variable e, and returns e. The next solve begins
// at the starting values, as after [Model.Restart].
func (e Expr) Start(value float64) Expr {
	if j, ok := e.target("Start", expr.Var); ok {
		e.m.start[j] = value
		e.m.Restart()
	}
	return e.orSpoiled("Start")
}

// Set changes the value of the parameter e. A constant has no model that could report the
// mistake, and ignores it.
func (e Expr) Set(value float64) {
	if j, ok := e.target("Set", expr.Param); ok {
		e.m.params[j] = value
	}
}

// target is leaf, but tells the model if e is of another kind.
func (e Expr) target(method string, kind expr.Op) (index int, ok bool) {
	index, ok = e.leaf(kind)
	if !ok && e.m != nil && e.m.err == nil {
		wanted := map[expr.Op]string{expr.Var: "variable", expr.Param: "parameter"}[kind]
		e.m.fail(newMistake("%s is called on %v, which is not a %s", method, brief(e), wanted))
	}
	return index, ok
}

// orSpoiled covers the case of a constant, which has no model to tell.
func (e Expr) orSpoiled(method string) Expr {
	if e.m == nil {
		return spoiled("%s is called on the constant %v", method, e)
	}
	return e
}

// Lower sets the lower bounds of the variables: to one value, or to one each.
func (v Vector) Lower(bounds ...float64) Vector { return v.assign("Lower", bounds, Expr.Lower) }

// Upper sets the upper bounds of the variables: to one value, or to one each.
func (v Vector) Upper(bounds ...float64) Vector { return v.assign("Upper", bounds, Expr.Upper) }

// Bounds gives all the variables the same two bounds.
func (v Vector) Bounds(lower, upper float64) Vector { return v.Lower(lower).Upper(upper) }

// Start sets the starting values of the variables: to one value, or to one each.
func (v Vector) Start(values ...float64) Vector { return v.assign("Start", values, Expr.Start) }

// StartFunc starts each variable v[k] at value(k).
func (v Vector) StartFunc(value func(k int) float64) Vector {
	for k, e := range v {
		v[k] = e.Start(value(k))
	}
	return v
}

// Set changes the values of the parameters: to one value, or to one each.
func (v Vector) Set(values ...float64) {
	v.assign("Set", values, func(e Expr, value float64) Expr {
		e.Set(value)
		return e
	})
}

func (v Vector) assign(method string, values []float64, set func(Expr, float64) Expr) Vector {
	if len(values) != 1 && len(values) != len(v) {
		return v.fail("%s is given %d values for a vector of length %d", method, len(values), len(v))
	}
	for k, e := range v {
		v[k] = set(e, values[min(k, len(values)-1)])
	}
	return v
}

// errCrossed marks a model that is plainly infeasible.
var errCrossed = errors.New("which cross")

// checkData returns an error that names the first number that a solve cannot use. Unlike
// a mistake in a formula, it does not spoil the model.
func (m *Model) checkData() error {
	for j, start := range m.start {
		switch lower, upper := m.lower[j], m.upper[j]; {
		case !isFinite(start):
			return fmt.Errorf("variable %s starts at %v", m.varNames.name(j), start)
		case !areLimits(lower, upper):
			return fmt.Errorf("variable %s has the bounds %v and %v", m.varNames.name(j), lower, upper)
		case lower > upper:
			return fmt.Errorf("variable %s has the bounds %v and %v, %w", m.varNames.name(j), lower, upper, errCrossed)
		}
	}
	for i := range m.rows {
		if r := &m.rows[i]; r.lower > r.upper {
			return fmt.Errorf("constraint %s has the limits %v and %v, %w", r.name(), r.lower, r.upper, errCrossed)
		}
	}
	for j, value := range m.params {
		if !isFinite(value) {
			return fmt.Errorf("parameter %s is %v", m.paramNames.name(j), value)
		}
	}
	return nil
}

// areLimits reports whether each is a number, or infinite on its own side.
func areLimits(lower, upper float64) bool { return lower < math.Inf(1) && upper > math.Inf(-1) }
