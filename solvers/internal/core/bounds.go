package core

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// validateBounds checks one side's bounds. open is the sign of the infinity that means none.
func validateBounds(name string, bounds []float64, length, open int) error {
	if bounds != nil && len(bounds) != length {
		return Fail(Invalid, "%s has length %d, not %d", name, len(bounds), length)
	}
	for i, bound := range bounds {
		if math.IsNaN(bound) || math.IsInf(bound, -open) {
			return Fail(Invalid, "%s[%d] is %v", name, i, bound)
		}
	}
	return nil
}

func (o *Oracle) classifyBounds() {
	p := &o.problem
	o.bounded = slices.ContainsFunc(p.Lower, Finite) || slices.ContainsFunc(p.Upper, Finite)
	if o.bounded {
		p.Lower, p.Upper = o.Bounds()
	}
	if p.ConstrLower == nil && p.ConstrUpper == nil {
		p.ConstrLower, p.ConstrUpper = o.zeros, o.zeros
	}
	lower, upper := o.ConstrBounds()
	o.ranged = !slices.Equal(lower, o.zeros) || !slices.Equal(upper, o.zeros)
}

// Bounds returns the bounds on every variable, infinite where there is none. They
// must not be changed.
func (o *Oracle) Bounds() (lower, upper []float64) {
	return filled(&o.problem.Lower, o.n, -1), filled(&o.problem.Upper, o.n, 1)
}

// Range returns the bounds on one variable.
func (o *Oracle) Range(j int) (lower, upper float64) {
	if !o.bounded {
		return math.Inf(-1), math.Inf(1)
	}
	return o.problem.Lower[j], o.problem.Upper[j]
}

// Within returns the value nearest to v that the bounds on a variable allow.
func (o *Oracle) Within(j int, v float64) float64 {
	switch {
	case !o.bounded:
	case v < o.problem.Lower[j]:
		return o.problem.Lower[j]
	case v > o.problem.Upper[j]:
		return o.problem.Upper[j]
	}
	return v
}

// General reports whether the problem has a bound on x, or a constraint other than cᵢ = 0.
func (o *Oracle) General() bool { return o.bounded || o.ranged }

// ConstrBounds is Bounds for the constraints.
func (o *Oracle) ConstrBounds() (lower, upper []float64) {
	return filled(&o.problem.ConstrLower, o.m, -1), filled(&o.problem.ConstrUpper, o.m, 1)
}

// filled replaces nil bounds by infinite ones. That waits until they are asked for,
// because a wide problem cannot spare two vectors.
func filled(bounds *[]float64, length, sign int) []float64 {
	if *bounds == nil {
		*bounds = slices.Repeat([]float64{math.Inf(sign)}, length)
	}
	return *bounds
}

// shifted returns the problem with the constraints c(x) = b rewritten as c(x) − b = 0, which
// keeps the solutions and their multipliers. One with any other range is returned as it is.
func (p Problem) shifted() Problem {
	b, given := p.ConstrLower, p
	if p.Constr == nil || len(b) != p.NumConstr || !slices.Equal(b, p.ConstrUpper) || firstNotFinite(b) >= 0 || floats.Norm(b, 1) == 0 {
		return p
	}
	p.ConstrLower, p.ConstrUpper = nil, nil
	p.Constr = func(c, x []float64) {
		given.Constr(c, x)
		floats.Sub(c, b)
	}
	if p.Gram != nil {
		unshifted := make([]float64, len(b))
		p.Gram = func(gram *mat.SymDense, x, c []float64) { given.Gram(gram, x, floats.AddTo(unshifted, c, b)) }
	}
	if p.Sweep != nil {
		p.Sweep = func(s Sweep) float64 {
			s.C = nil
			return given.Sweep(s)
		}
	}
	return p
}

// equalitiesOnly returns nil if the constraints are c(x) = 0 and x is free.
// Otherwise its error has the status Invalid.
func (o *Oracle) equalitiesOnly() error {
	const advice = "this method takes only equalities, and the problem has %s: use Auto"
	switch {
	case o.bounded:
		return Fail(Invalid, advice, "bounds on x")
	case o.ranged:
		return Fail(Invalid, advice, "other ranges on c")
	}
	return nil
}

// checkCrossing finds a lower bound above its upper one.
func (o *Oracle) checkCrossing() error {
	crossing := func(name string, lower, upper []float64) error {
		for i := range min(len(lower), len(upper)) {
			if lower[i] > upper[i] {
				return Fail(Infeasible, "the bounds on %s[%d] cross: %v is above %v", name, i, lower[i], upper[i])
			}
		}
		return nil
	}
	if err := crossing("x", o.problem.Lower, o.problem.Upper); err != nil {
		return err
	}
	return crossing("c", o.problem.ConstrLower, o.problem.ConstrUpper)
}

// clip moves x inside the bounds.
func (o *Oracle) clip(x []float64) {
	for j, bound := range o.problem.Lower {
		x[j] = max(x[j], bound)
	}
	for j, bound := range o.problem.Upper {
		x[j] = min(x[j], bound)
	}
}

func (o *Oracle) isFixed(j int) bool {
	return o.problem.Lower != nil && o.problem.Upper != nil && o.problem.Lower[j] == o.problem.Upper[j]
}

// excess returns how far v is outside its range. It is NaN if v is.
func excess(v, lower, upper float64) float64 {
	switch {
	case v < lower:
		return lower - v
	case v > upper:
		return v - upper
	}
	return v - v
}
