package newton

import (
	"cmp"
	"math"
	"slices"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/hessian"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/scaled"
	"github.com/nrlalm/nrlalm/solvers/internal/core"
)

const (
	equilibrationSweeps = 8 // each about halves the exponent by which a row is out of scale
	activeRefinements   = 6
	activeAccuracy      = 1e-3 // of a solution: the next correction mends that much anyway
)

// ActiveSystem is the matrix of the KKT conditions on an active set, with no barrier. It takes and
// gives vectors in the user's units, with an element for each variable and then for each constraint.
// It borrows the storage and the factors of a [System].
type ActiveSystem struct {
	system *System
	at     *scaled.Point
	h      []float64
	// index is the user's element for each row of the matrix, or −1, and unit is its unit here.
	index []int32
	unit  []float64
	// size is |v| and |y|, scale equilibrates the matrix, and is 0 for an unknown that is not free.
	size, terms, scale []float64
}

// Active returns the system's active-set form.
func (s *System) Active(p *scaled.Problem, x []float64) *ActiveSystem {
	if s.active == nil {
		s.active = &ActiveSystem{system: s, at: p.NewPoint(x), index: slices.Repeat([]int32{-1}, len(s.diagonal))}
		kernels.Allocate(len(s.diagonal), &s.active.unit, &s.active.size, &s.active.terms, &s.active.scale)
	}
	a := s.active
	for j, column := range p.Columns {
		a.index[j], a.unit[j] = column, p.Units.X[j]
	}
	for i, row := range p.Rows {
		a.index[s.firstRow+i], a.unit[s.firstRow+i] = int32(len(x))+row, p.Units.F/p.Units.C[i]
	}
	return a
}

// Linearize takes the Jacobian and the Hessian H of the Lagrangian at a pair, and sets curvature to
// |H||x|. If that is nil, H is taken as 0.
func (a *ActiveSystem) Linearize(x *core.Point, lambda, curvature []float64) (err error) {
	m, at, p := a.system.Matrix, a.at, a.at.Problem
	at.User, a.h = x, nil
	for j, column := range p.Columns {
		at.V[j] = x.X()[column] / p.Units.X[j]
		a.size[j] = math.Abs(at.V[j])
	}
	if at.Differentiate(); curvature == nil {
		return nil
	}
	y := a.size[m.firstRow:]
	p.SetMultipliers(y, lambda)
	if a.h, err = a.system.model.At(at, 1, y); err != nil {
		return err
	}
	m.Set(a.h, at.Jac, nil)

	// Each extra unknown of H is as large as the terms that define it. Sums nest only a few deep.
	clear(a.size[p.N:m.firstRow])
	for pass := range 1 + 4*min(1, len(m.constant)) {
		for k := len(m.h); k < len(m.h)+len(m.constant) && pass > 0; k++ {
			a.size[m.rows[k]], a.size[m.cols[k]] = a.terms[m.cols[k]], a.terms[m.rows[k]]
		}
		clear(a.terms)
		for k, value := range m.h {
			i, j := m.rows[k], m.cols[k]
			if a.terms[i] += math.Abs(value) * a.size[j]; i != j {
				a.terms[j] += math.Abs(value) * a.size[i]
			}
		}
	}
	for j, column := range p.Columns {
		curvature[column] = a.terms[j] * p.Units.F / a.unit[j]
	}
	return nil
}

// Factor factors the rows and columns of the free unknowns, equilibrated and with a damping, and
// reports whether H is positive along the constraints. It sets each unknown's unit in that matrix,
// and each variable's reach: the least size at which it would be as large as the terms of a condition.
func (a *ActiveSystem) Factor(free []bool, terms []float64, damping float64, relative bool, unit, reach []float64) (convex bool, err error) {
	m, p := a.system.Matrix, a.at.Problem
	m.Set(a.h, a.at.Jac, nil)
	energy := 0.0 // the largest change in the Lagrangian that a variable's terms stand for
	for k, e := range a.index {
		if a.scale[k] = 1; e < 0 {
			continue
		}
		if a.terms[k] = terms[e] * a.unit[k] / p.Units.F; !free[e] {
			a.scale[k] = 0
		} else if k < p.N {
			energy = max(energy, a.terms[k]*a.size[k])
		}
	}
	a.measureReach(reach)
	root := math.Sqrt(energy)
	if !(root > 1/core.Huge) {
		root = 1
	}
	for k, e := range a.index {
		switch {
		case e < 0 || !free[e]:
		case k < p.N && relative:
			a.scale[k] = reach[e] / a.unit[k] / root
		case k < p.N:
			a.scale[k] = max(a.size[k], 1) / root
		case relative:
			a.scale[k] = root / cmp.Or(a.terms[k], 1)
		default:
			a.scale[k] = root / max(a.terms[k], 1)
		}
	}
	a.equilibrate()
	for k := range unit {
		unit[k] = math.Inf(1)
	}
	for k, e := range a.index {
		m.diagonal[k] = 0
		if e >= 0 && free[e] {
			unit[e] = a.scale[k] * a.unit[k] * root
		}
	}
	convex, err = m.factorDamped(a.scale, damping)
	return convex || a.system.convex || kernels.MaxAbs(m.h) == 0, err
}

// measureReach sets the reach of each variable, in the user's units. That of one whose conditions have no terms is its unit here.
func (a *ActiveSystem) measureReach(reach []float64) {
	m, n := a.system.Matrix, int32(a.at.Problem.N)
	share, perTerms := m.rhs, m.solution[:len(m.rhs)] // share is the largest of |entry| over the terms of its row
	clear(share)
	for k, terms := range a.terms {
		if perTerms[k] = 0; a.scale[k] > 0 && terms > 0 {
			perTerms[k] = min(1/terms, math.MaxFloat64)
		}
	}
	values := m.values[:len(m.values)-len(m.diagonal)]
	rows, cols := m.rows[:len(values)], m.cols[:len(values)]
	for k, value := range values {
		i, j, size := rows[k], cols[k], math.Abs(value)
		share[j] = kernels.Larger(share[j], size*perTerms[i])
		share[i] = kernels.Larger(share[i], size*perTerms[j])
	}
	for j, e := range a.index[:n] {
		if reach[e] = a.unit[j] / share[j]; share[j] == 0 {
			reach[e] = a.unit[j] * cmp.Or(a.size[j], 1)
		}
	}
}

// equilibrate brings the largest entry of each row near 1 (Ruiz, 2001), and scales the matrix.
func (a *ActiveSystem) equilibrate() {
	m, scale := a.system.Matrix, a.scale
	values := m.values[:len(m.values)-len(m.diagonal)]
	rows, cols, largest := m.rows[:len(values)], m.cols[:len(values)], m.rhs[:len(scale)]
	for sweep, even := 0, false; sweep < equilibrationSweeps && !even; sweep++ {
		clear(largest)
		for k, value := range values {
			i, j := rows[k], cols[k]
			size := math.Abs(value * scale[i] * scale[j])
			largest[i] = kernels.Larger(largest[i], size)
			largest[j] = kernels.Larger(largest[j], size)
		}
		even = true
		for k, size := range largest {
			if size > 0 {
				scale[k] = min(scale[k]/math.Sqrt(size), core.Huge)
				even = even && size > 1.0/16 && size < 16
			}
		}
	}
	for k, s := range scale { // powers of 2 round nothing
		scale[k] = math.Float64frombits(math.Float64bits(s) &^ (1<<52 - 1))
	}
	for k := range values {
		values[k] = values[k] * scale[rows[k]] * scale[cols[k]]
	}
}

// Solve multiplies r by the inverse of the undamped matrix, and reports whether it could. If
// rough is set, the damped one will do.
func (a *ActiveSystem) Solve(r []float64, rough bool) (exact bool) {
	m, perF := a.system.Matrix, 1/a.at.Problem.Units.F
	for k, e := range a.index {
		if m.rhs[k] = 0; e >= 0 && a.scale[k] > 0 {
			m.rhs[k] = r[e] * a.unit[k] * perF * a.scale[k]
		}
	}
	copy(m.solution, m.rhs)
	m.factor.Solve(m.solution)
	off := len(m.values) - len(m.diagonal)
	for round, last := 0, math.Inf(1); !rough && round < activeRefinements; round++ {
		copy(m.residual, m.rhs)
		hessian.AddProduct(m.residual, -1, m.rows, m.cols, m.values[:off], m.solution)
		left := kernels.MaxAbs(m.residual)
		m.factor.Solve(m.residual)
		change, size := kernels.MaxAbs(m.residual), kernels.MaxAbs(m.solution)
		if exact = change <= activeAccuracy*size && left <= kernels.MaxAbs(m.rhs)/10; !(change < last/2) || change > size/2 {
			break
		}
		kernels.AddScaled(m.solution, 1, m.residual)
		if last = change; change <= stepAccuracy*size {
			break
		}
	}
	a.unscale(r)
	return exact
}

// unscale sets dst to the matrix's solution, in the user's units.
func (a *ActiveSystem) unscale(dst []float64) {
	clear(dst)
	for k, e := range a.index {
		if e >= 0 {
			dst[e] = a.system.solution[k] * a.scale[k] * a.unit[k]
		}
	}
}

// Damped takes a rough solution, and leaves the part of it that only the damping has limited. Along a
// singular direction that is all of it, and along any other it is the share of the damping in the curvature.
func (a *ActiveSystem) Damped(solution []float64) {
	m := a.system.Matrix
	for k, e := range a.index {
		if m.solution[k] = 0; e >= 0 && a.scale[k] > 0 {
			m.solution[k] = m.diagonal[k] * solution[e] / (a.scale[k] * a.unit[k])
		}
	}
	m.factor.Solve(m.solution)
	a.unscale(solution)
}
