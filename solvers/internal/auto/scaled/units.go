package scaled

import (
	"math"
	"slices"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers/internal/core"
)

// The parameters of the scaling.
const (
	OrdinarySize  = 128.0 // a variable keeps the user's unit while its size is within this factor of 1
	scaledSize    = 4.0   // or within this one, once another variable is not
	GreatestSlope = 100.0 // of f and each constraint (IPOPT's g_max)
	DistantBound  = 1e6   // times |x|: a bound so far away does not hold x back either
)

// Units holds the change in the user's f, variables and constraints that is 1 here. They
// are powers of 2, which change no digits, so that bounds map exactly.
type Units struct {
	F    float64
	X, C []float64
	// Sizes is the ordinary size of each of the user's variables, and Variation how much
	// the user's f changes over such distances.
	Sizes     []float64
	Variation float64
}

// Clone returns a copy that shares nothing.
func (u Units) Clone() Units {
	return Units{u.F, slices.Clone(u.X), slices.Clone(u.C), slices.Clone(u.Sizes), u.Variation}
}

// Equal reports whether two sets of units are the same.
func (u Units) Equal(v Units) bool {
	return u.F == v.F && u.Variation == v.Variation && kernels.Identical(u.X, v.X) && kernels.Identical(u.C, v.C) && kernels.Identical(u.Sizes, v.Sizes)
}

// Factors is a solvers.Scaling: the user's own choice, where it is not 0.
type Factors struct {
	F    float64
	X, C []float64
}

// Push is how far a start is moved inside its bounds, as a share of their size. Stray takes the place
// of Usual for a variable that has two bounds and does not start strictly between them.
// Frac caps the move, as a share of the distance between two bounds. Zero means the same share.
type Push struct{ Usual, Stray, Frac float64 }

// Rescale chooses units that suit the user's x, and then enters it. No variable counts as
// smaller than leastSize. It evaluates spare as it pleases.
func (at *Point) Rescale(x []float64, push Push, leastSize float64, given Factors, spare *core.Point) (finite bool) {
	p, u := at.Problem, &at.Problem.Units
	copy(spare.Edit(), x)
	p.measureSizes(spare, leastSize)
	latitude, least, greatest := OrdinarySize, 1.0, 1.0
	for _, column := range p.Columns {
		least, greatest = min(least, u.Sizes[column]), max(greatest, u.Sizes[column])
	}
	// Where the sizes are far from 1 or from each other, the user's units were not chosen with a solver in mind.
	if (p.probes() || p.zoomed) && greatest > latitude*least {
		latitude = scaledSize
	}
	p.zoomed = false
	for j, column := range p.Columns {
		u.X[j] = unitOr(given.X, column, unitFor(u.Sizes[column], 1/latitude, latitude))
	}
	first := u.F == 0
	u.F, u.C = 1, slices.Repeat([]float64{1}, p.M)
	if !at.Enter(x, push) {
		return false
	}

	slope, slopes := kernels.MaxAbs(at.Grad), make([]float64, p.M)
	u.Variation = 0
	for j, g := range at.Grad {
		u.Variation = max(u.Variation, math.Abs(g)*p.Typical(j))
	}
	if slope < 1 {
		nearby := p.variationNear(at.User, spare)
		slope, u.Variation = max(slope, nearby), max(u.Variation, nearby)
	}
	u.F = unitOr([]float64{given.F}, 0, unitFor(slope, 1, GreatestSlope))
	for k, i := range p.Jacobian.Rows {
		slopes[i] = max(slopes[i], math.Abs(at.Jac[k]))
	}
	for i, row := range p.Rows {
		slope := slopes[i]
		if first { // it may be small by chance, as at the centre of a sphere
			slope = max(slope, min(1, p.violation(at.User.C(), row)))
		}
		u.C[i] = unitOr(given.C, row, unitFor(slope, 1, GreatestSlope))
	}
	return at.Enter(x, push)
}

// Enter sets the bounds in the present units, and evaluates the user's x, pushed inside
// them. It reports whether all is finite there.
func (at *Point) Enter(x []float64, push Push) (finite bool) {
	p, moved := at.Problem, false
	p.oracle.SetSizes(p.Units.Sizes)
	p.Bounds = p.Bounds[:0]
	for j, column := range p.Columns {
		lower, upper := p.oracle.Range(int(column))
		at.V[j] = p.addBounds(j, x[column], lower, upper, p.Units.X[j], push)
		moved = moved || at.V[j]*p.Units.X[j] != at.User.X()[column]
	}
	if moved { // otherwise the user's point keeps what it has evaluated
		at.Place()
	}
	for k, i := range p.SlackRows {
		row := p.Rows[i]
		at.V[p.N+k] = p.addBounds(p.N+k, at.User.C()[row], p.lower[row], p.upper[row], p.Units.C[i], push)
	}
	return at.Evaluate() && at.Differentiate()
}

// addBounds records the range of v[index], and returns a value inside it. The
// arguments are in the user's units.
func (p *Problem) addBounds(index int, value, lower, upper, unit float64, push Push) float64 {
	hasLower, hasUpper := lower > -core.Infinity, upper < core.Infinity
	value, lower, upper = value/unit, lower/unit, upper/unit
	share := push.Usual
	if index < p.N && hasLower && hasUpper && (value <= lower || value >= upper) {
		share = push.Stray
	}
	margin := func(limit float64) float64 {
		if push.Frac > 0 {
			return min(share*max(1, math.Abs(limit)), push.Frac*(upper-lower))
		}
		return min(share*min(max(1, math.Abs(limit)), upper-lower), (upper-lower)/2)
	}
	distant := DistantBound * max(1, math.Abs(value))
	lowerNear, upperNear := value-lower <= distant, upper-value <= distant
	if hasLower {
		p.Bounds = append(p.Bounds, Bound{int32(index), !hasUpper || lowerNear && !upperNear, 1, lower})
		value = max(value, lower+margin(lower))
	}
	if hasUpper {
		p.Bounds = append(p.Bounds, Bound{int32(index), !hasLower || upperNear && !lowerNear, -1, upper})
		value = min(value, upper-margin(upper))
	}
	return value
}

// Adopt takes a copy of an earlier problem's units, and reports whether they fit.
func (p *Problem) Adopt(u Units) bool {
	fits := len(u.X) == p.N && len(u.C) == p.M && len(u.Sizes) == len(p.columnOf) &&
		!slices.ContainsFunc(p.Columns, func(j int32) bool { return u.Sizes[j] == 0 })
	if fits {
		p.Units.F, p.Units.Variation = u.F, u.Variation
		copy(p.Units.X, u.X)
		copy(p.Units.C, u.C)
		copy(p.Units.Sizes, u.Sizes)
	}
	return fits
}

// unitOr returns the unit for a factor that the user has given, or else the measured one.
func unitOr(factors []float64, i int32, measured float64) float64 {
	if factors == nil || factors[i] == 0 {
		return measured
	}
	return math.Exp2(-math.Round(math.Log2(factors[i])))
}

// unitFor returns the power of 2 nearest to 1 in which size is about within a range.
func unitFor(size, least, greatest float64) float64 {
	if !(size > 1/core.Huge) || least <= size && size <= greatest {
		return 1
	}
	_, exponent := math.Frexp(size / min(max(size, least), greatest))
	if size < least {
		exponent--
	}
	return math.Ldexp(1, exponent)
}
