// Package scaled restates a problem in the form that an interior-point method takes:
//
//	minimise f(v) subject to c(v) = 0, and bounds on v.
//
// v is the variables that are not fixed, and then a slack for each inequality.
// The variables, f and each constraint are in units that make them of ordinary size.
package scaled

import (
	"math"
	"slices"
	"sync"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers/internal/core"
)

const constantViolation = 1e-6 // relative; the most that a constraint on fixed variables may have

// Problem is the restated problem. Its structure is fixed, and its units can change.
type Problem struct {
	// N counts the variables that are not fixed, and M the constraints that
	// have a limit and depend on them.
	N, M int
	// Jacobian is the pattern of J, without the slacks' entries of −1.
	Jacobian core.Pattern
	// Columns and Rows hold the user's index of each variable and constraint.
	Columns, Rows []int32
	// SlackRows[k] is the constraint of v[N+k].
	SlackRows []int32
	// Bounds are those on v, in its order.
	Bounds []Bound
	Units  Units

	run             *core.Run
	oracle          *core.Oracle
	lower, upper    []float64 // of the user's constraints
	columnOf        []int32   // the inverse of Columns, with −1 for a fixed variable
	varies          []bool    // whether a variable that is not fixed enters each of the user's constraints
	target          []float64 // of an equality, in the user's units; otherwise 0
	jacSource       []int32   // the user's entry behind each of J's
	rawJac, rawMult []float64
	zoomed          bool
	// hessian, lift and extra are those of [core.Oracle.LiftedPattern].
	hessian, lift core.Pattern
	extra         int
}

// Bound is one side of a variable's range: Sign·(v[Index] − Limit) ≥ 0.
type Bound struct {
	Index int32
	// OneSided is whether the other side is open, or very distant.
	OneSided    bool
	Sign, Limit float64
}

// New restates the problem of a run. It has no units yet.
func New(run *core.Run) (*Problem, error) {
	oracle := run.Oracle()
	rows, cols, err := oracle.JacPattern()
	if err != nil {
		return nil, err
	}
	n, m := oracle.Dims()
	p := &Problem{run: run, oracle: oracle}
	p.lower, p.upper = oracle.ConstrBounds()
	if p.hessian, p.lift, p.extra, err = oracle.LiftedPattern(); err != nil {
		return nil, err
	}
	p.rawJac, p.rawMult = make([]float64, len(rows)), make([]float64, m)
	p.Columns, p.columnOf = choose(n, p.isFree)
	p.varies = make([]bool, m)
	for k, i := range rows {
		p.varies[i] = p.varies[i] || p.columnOf[cols[k]] >= 0
	}
	var rowOf []int32
	p.Rows, rowOf = choose(m, p.isLimited)
	p.N, p.M, p.target = len(p.Columns), len(p.Rows), make([]float64, len(p.Rows))
	for i, row := range p.Rows {
		if lower := p.lower[row]; lower == p.upper[row] {
			p.target[i] = lower
		} else {
			p.SlackRows = append(p.SlackRows, int32(i))
		}
	}
	p.Jacobian, p.jacSource = restrict(core.Pattern{Rows: rows, Cols: cols}, rowOf, p.columnOf)
	p.Units = Units{X: make([]float64, p.N), C: make([]float64, p.M), Sizes: make([]float64, n)}
	return p, nil
}

func (p *Problem) isFree(j int) bool {
	lower, upper := p.oracle.Range(j)
	return upper-lower > 4*core.Epsilon*min(math.Abs(lower), core.Infinity)
}

func (p *Problem) isLimited(row int) bool {
	return p.varies[row] && (p.lower[row] > -core.Infinity || p.upper[row] < core.Infinity)
}

// Renew takes the bounds and limits of the next run in a session, and reports whether they leave the
// structure as it is. If so, the problem is as new, with no units yet.
func (p *Problem) Renew() bool {
	p.Units.F = 0
	clear(p.Units.Sizes)
	p.lower, p.upper = p.oracle.ConstrBounds()
	for j, column := range p.columnOf {
		if p.isFree(j) != (column >= 0) {
			return false
		}
	}
	rows, slacks := p.Rows, p.SlackRows
	for row, lower := range p.lower {
		i, kept := p.M-len(rows), len(rows) > 0 && int(rows[0]) == row
		slack := kept && len(slacks) > 0 && int(slacks[0]) == i
		switch {
		case kept != p.isLimited(row) || kept && slack == (lower == p.upper[row]):
			return false
		case slack:
			rows, slacks = rows[1:], slacks[1:]
		case kept:
			rows, p.target[i] = rows[1:], lower
		}
	}
	return true
}

// choose returns the indices below n that pass a test, and the position of each
// index among them, or −1.
func choose(n int, keep func(int) bool) (chosen, position []int32) {
	chosen, position = make([]int32, 0, n), slices.Repeat([]int32{-1}, n)
	for i := range n {
		if keep(i) {
			position[i], chosen = int32(len(chosen)), append(chosen, int32(i))
		}
	}
	return chosen, position
}

// restrict renumbers a pattern, and drops the entries whose row or column is gone. It
// returns the old place of each entry that is kept, or nil if nothing changes.
func restrict(old core.Pattern, rowOf, columnOf []int32) (kept core.Pattern, source []int32) {
	if !slices.Contains(rowOf, -1) && !slices.Contains(columnOf, -1) {
		return old, nil
	}
	kept.Rows, kept.Cols, source = make([]int32, 0, len(old.Rows)), make([]int32, 0, len(old.Rows)), make([]int32, 0, len(old.Rows))
	for k := range old.Rows {
		if i, j := rowOf[old.Rows[k]], columnOf[old.Cols[k]]; i >= 0 && j >= 0 {
			kept.Rows, kept.Cols, source = append(kept.Rows, i), append(kept.Cols, j), append(source, int32(k))
		}
	}
	return kept, source
}

// compact moves the entries that restrict kept to the front of values.
func compact(values []float64, source []int32) {
	for k, from := range source {
		values[k] = values[from]
	}
}

// Dim returns the length of v.
func (p *Problem) Dim() int { return p.N + len(p.SlackRows) }

// ViolatedConstant returns a constraint that only fixed variables enter and that x does
// not meet, with its violation. The row is −1 if there is none.
func (p *Problem) ViolatedConstant(x *core.Point) (row int, violation float64) {
	for row := int32(0); p.M < len(p.rawMult) && int(row) < len(p.rawMult); row++ {
		if _, kept := slices.BinarySearch(p.Rows, row); !kept && p.violation(x.C(), row) > constantViolation*max(1, math.Abs(x.C()[row])) {
			return int(row), p.violation(x.C(), row)
		}
	}
	return -1, 0
}

func (p *Problem) violation(c []float64, row int32) float64 {
	return max(0, p.lower[row]-c[row], c[row]-p.upper[row])
}

// Violation returns how far the user's c is from its ranges: in their units, and at worst in these.
func (p *Problem) Violation(at *core.Point) (distance, worst float64) {
	c := at.C()
	for i, row := range p.Rows {
		if violation := p.violation(c, row); violation > 0 {
			distance, worst = distance+violation*violation, max(worst, violation/p.Units.C[i])
		}
	}
	return math.Sqrt(distance), worst
}

// IsPlain reports whether v is the user's x, unbounded, and the constraints their c = 0.
func (p *Problem) IsPlain() bool {
	return p.N == len(p.columnOf) && p.M == len(p.rawMult) && p.Dim() == p.N && len(p.Bounds) == 0 &&
		kernels.MaxAbs(p.target) == 0 && areOne(p.Units.X)
}

func areOne(units []float64) bool {
	return !slices.ContainsFunc(units, func(unit float64) bool { return unit != 1 })
}

// Estimated reports whether a first derivative comes from differences.
func (p *Problem) Estimated() bool { return p.oracle.Estimated() }

// Range returns the bounds on one of the N variables.
func (p *Problem) Range(j int) (lower, upper float64) {
	lower, upper = p.oracle.Range(int(p.Columns[j]))
	return lower / p.Units.X[j], upper / p.Units.X[j]
}

// Typical returns the ordinary size of one of the N variables.
func (p *Problem) Typical(j int) float64 { return p.Units.Sizes[p.Columns[j]] / p.Units.X[j] }

// OnlyInF returns a test of whether the formulas use one of the user's variables nonlinearly, and in
// no constraint. It is nil unless the problem has formulas.
func (p *Problem) OnlyInF() func(j int) bool {
	if !p.oracle.ExactDerivatives() {
		return nil
	}
	only := sync.OnceValue(func() []bool {
		only := make([]bool, len(p.columnOf)+p.extra)
		for _, j := range slices.Concat(p.hessian.Rows, p.hessian.Cols, p.lift.Cols) {
			only[j] = true
		}
		for _, j := range p.Jacobian.Cols {
			only[p.Columns[j]] = false
		}
		return only
	})
	return func(j int) bool { return only()[j] }
}

// Resize changes the ordinary size of one of the user's variables, and not its unit. First differences
// take note only of a larger size, since they find shorter steps by themselves.
func (p *Problem) Resize(j int, size float64) {
	p.Units.Sizes[j] = size
	p.oracle.RaiseSize(j, size)
}

// RowUnit returns the unit of one of the user's constraints.
func (p *Problem) RowUnit(row int) float64 {
	if p.M == len(p.rawMult) {
		return p.Units.C[row]
	}
	if i, kept := slices.BinarySearch(p.Rows, int32(row)); kept {
		return p.Units.C[i]
	}
	return math.Inf(1)
}

// Zeroed returns the user's x with each variable that is tiny beside its size set to 0, in a spare point.
func (p *Problem) Zeroed(x []float64, spare *core.Point) *core.Point {
	zeroed := spare.Edit()
	for j, v := range x {
		if lower, upper := p.oracle.Range(j); math.Abs(v) < solverError*p.Units.Sizes[j] {
			v = min(max(0, lower), upper)
		}
		zeroed[j] = v
	}
	return spare
}

// UserMultipliers returns the user's λ for y, in shared workspace.
func (p *Problem) UserMultipliers(y []float64) []float64 {
	for i, row := range p.Rows {
		p.rawMult[row] = y[i] * p.Units.F / p.Units.C[i]
	}
	return p.rawMult
}

// SetMultipliers is the inverse of UserMultipliers.
func (p *Problem) SetMultipliers(y, lambda []float64) {
	for i, row := range p.Rows {
		y[i] = lambda[row] * p.Units.C[i] / p.Units.F
	}
}

// Zero returns the user's x that is nearest to 0, of those with the fixed variables of the given one.
func (p *Problem) Zero(x []float64) []float64 {
	x = slices.Clone(x)
	for _, column := range p.Columns {
		lower, upper := p.oracle.Range(int(column))
		x[column] = min(max(0, lower), upper)
	}
	return x
}

// Perturb moves the user's x at random, by about a distance relative to each variable's
// size. If upward is set, it moves down only where it must.
func (p *Problem) Perturb(x []float64, stream int, distance float64, upward bool) {
	rng := core.Random(stream)
	for j, column := range p.Columns {
		lower, upper := p.oracle.Range(int(column))
		length := distance * max(math.Abs(x[column]), p.Units.X[j])
		low, high := max(lower, x[column]-length), min(upper, x[column]+length)
		if upward && high > x[column] {
			low = x[column]
		}
		x[column] = low + rng.Float64()*(high-low)
	}
}
