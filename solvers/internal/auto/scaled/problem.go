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

	"github.com/nrlalm/nrlalm/solvers/internal/auto/host"
)

// farBound and beyond is no bound, as modelling languages write it.
const farBound = 1e19

// Problem is the restated problem. Its structure is fixed, and [Problem.Rescale]
// chooses its units.
type Problem struct {
	// N counts the variables that are not fixed, and M the constraints that
	// have a limit and depend on them.
	N, M int
	// JacRows and JacCols are the pattern of J, without the slacks' entries of −1.
	JacRows, JacCols []int32
	// SlackRows[k] is the constraint of v[N+k].
	SlackRows []int32
	// Bounds are those on v.
	Bounds []Bound
	// Typical is the ordinary size of each of the N variables, as it was measured.
	Typical []float64
	// FUnit is the change in the user's f that is 1 here.
	FUnit float64
	// Variation is how much the user's f changed over typical distances, when last measured.
	Variation float64

	shape host.Shape
	// relief widens each inequality, so that the problem keeps an interior.
	relief          float64
	spare           host.Point
	columns, rows   []int32   // the user's index of each variable and constraint
	columnOf        []int32   // the inverse of columns, with −1 for a fixed variable
	xUnit, cUnit    []float64 // of each variable and constraint
	target          []float64 // of an equality, in the user's units; otherwise 0
	jacSource       []int32   // the user's entry behind each of J's
	rawJac, rawMult []float64
}

// Bound is one side of a variable's range: Sign·(v[Index] − Limit) ≥ 0.
type Bound struct {
	Index int32
	// Lone is whether the other side is open, or very distant.
	Lone        bool
	Sign, Limit float64
}

// New restates the problem of the given shape. It evaluates spare as it pleases.
// tolerance is the R² that is sought.
func New(shape host.Shape, spare host.Point, tolerance float64) *Problem {
	p := &Problem{shape: shape, spare: spare, relief: min(1e-8, math.Sqrt(math.Abs(tolerance))/100)}
	p.rawJac, p.rawMult = make([]float64, len(shape.JacRows)), make([]float64, len(shape.ConstrLower))
	p.columns, p.columnOf = choose(len(shape.Lower), func(j int) bool {
		return shape.Upper[j]-shape.Lower[j] > 0x1p-50*min(math.Abs(shape.Lower[j]), farBound)
	})
	varies := make([]bool, len(shape.ConstrLower))
	for k, i := range shape.JacRows {
		varies[i] = varies[i] || p.columnOf[shape.JacCols[k]] >= 0
	}
	var rowOf []int32
	p.rows, rowOf = choose(len(shape.ConstrLower), func(i int) bool {
		return varies[i] && (shape.ConstrLower[i] > -farBound || shape.ConstrUpper[i] < farBound)
	})
	p.N, p.M = len(p.columns), len(p.rows)
	p.xUnit, p.Typical = make([]float64, p.N), make([]float64, p.N)
	p.cUnit, p.target = make([]float64, p.M), make([]float64, p.M)
	for i, row := range p.rows {
		if lower := shape.ConstrLower[row]; lower == shape.ConstrUpper[row] {
			p.target[i] = lower
		} else {
			p.SlackRows = append(p.SlackRows, int32(i))
		}
	}
	p.JacRows, p.JacCols, p.jacSource = restrict(shape.JacRows, shape.JacCols, rowOf, p.columnOf)
	return p
}

// choose returns the indices below n that pass a test, and the position of each
// index among them, or −1.
func choose(n int, keep func(int) bool) (chosen, position []int32) {
	chosen, position = make([]int32, 0, n), make([]int32, n)
	for i := range n {
		if position[i] = -1; keep(i) {
			position[i], chosen = int32(len(chosen)), append(chosen, int32(i))
		}
	}
	return chosen, position
}

// restrict renumbers a pattern, and drops the entries whose row or column is gone.
// source is nil if nothing changes.
func restrict(rows, cols, rowOf, columnOf []int32) (newRows, newCols, source []int32) {
	whole := func(position []int32) bool {
		return len(position) == 0 || int(position[len(position)-1]) == len(position)-1
	}
	if whole(rowOf) && whole(columnOf) {
		return rows, cols, nil
	}
	newRows, newCols, source = make([]int32, 0, len(rows)), make([]int32, 0, len(rows)), make([]int32, 0, len(rows))
	for k := range rows {
		if i, j := rowOf[rows[k]], columnOf[cols[k]]; i >= 0 && j >= 0 {
			newRows, newCols, source = append(newRows, i), append(newCols, j), append(source, int32(k))
		}
	}
	return newRows, newCols, source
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
func (p *Problem) ViolatedConstant(x host.Point) (row int, violation float64) {
	kept := p.rows
	for row := range int32(len(p.rawMult)) {
		if len(kept) > 0 && kept[0] == row {
			kept = kept[1:]
		} else if v := p.violation(x.C(), row); v > host.Tolerance*max(1, math.Abs(x.C()[row])) {
			return int(row), v
		}
	}
	return -1, 0
}

// IsPlain reports whether v is the user's x, unbounded, and the constraints their c = 0.
func (p *Problem) IsPlain() bool {
	return p.N == len(p.columnOf) && p.M == len(p.rawMult) && p.Dim() == p.N && len(p.Bounds) == 0 &&
		host.MaxAbs(p.target) == 0 && !slices.ContainsFunc(p.xUnit, func(unit float64) bool { return unit != 1 })
}

// Range returns the bounds on one of the N variables.
func (p *Problem) Range(j int) (lower, upper float64) {
	column := p.columns[j]
	return p.shape.Lower[column] / p.xUnit[j], p.shape.Upper[column] / p.xUnit[j]
}

// RowRange returns the limits on the slack of constraint i, which are 0 for an equality.
func (p *Problem) RowRange(i int) (lower, upper float64) {
	row := p.rows[i]
	if p.shape.ConstrLower[row] == p.shape.ConstrUpper[row] {
		return 0, 0
	}
	relief := p.relief * min(1, p.cUnit[i])
	return (p.shape.ConstrLower[row] - relief) / p.cUnit[i], (p.shape.ConstrUpper[row] + relief) / p.cUnit[i]
}

// UserMultipliers returns the user's λ for y, in shared workspace.
func (p *Problem) UserMultipliers(y []float64) []float64 {
	for i, row := range p.rows {
		p.rawMult[row] = y[i] * p.FUnit / p.cUnit[i]
	}
	return p.rawMult
}

// SetMultipliers is the inverse of UserMultipliers.
func (p *Problem) SetMultipliers(y, lambda []float64) {
	for i, row := range p.rows {
		y[i] = lambda[row] * p.cUnit[i] / p.FUnit
	}
}
