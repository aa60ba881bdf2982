package scaled

import (
	"math"
	"slices"

	"github.com/nrlalm/nrlalm/solvers/internal/auto/host"
)

const (
	// A variable keeps the user's unit while its size is within this factor of 1.
	ordinarySize = 128.0
	// f and the constraints keep theirs while their steepest slope is in this range.
	leastSlope, greatestSlope = 1, 100
	// push is how far a start is moved inside the bounds, relative to their size.
	push = 1e-2
)

// Rescale chooses units that suit the point x, and sets start to x moved inside the
// bounds. No variable counts as smaller than leastSize. It reports whether all is
// finite there.
func (p *Problem) Rescale(start *Point, x []float64, leastSize float64) bool {
	copy(start.User.Edit(), x)
	p.measureSizes(start.User, leastSize)
	if !p.enter(start, x) {
		return false
	}
	p.chooseFunctionUnits(start)
	c := start.User.C()
	for k, i := range p.SlackRows {
		row := p.rows[i]
		start.V[p.N+k] = p.addBounds(p.N+k, c[row], p.shape.ConstrLower[row], p.shape.ConstrUpper[row], p.cUnit[i], p.relief)
	}
	return p.Evaluate(start) && p.Differentiate(start)
}

// enter turns the sizes in Typical into units, and evaluates the start in them. f and c
// are left in the user's units.
func (p *Problem) enter(start *Point, x []float64) (finite bool) {
	latitude := ordinarySize
	// Where some sizes are far from 1, the user's units were not chosen with a solver in mind.
	if p.probes() && (slices.Max(p.Typical) > ordinarySize || slices.Min(p.Typical) < 1/ordinarySize) {
		latitude = 4
	}
	p.Bounds = p.Bounds[:0]
	for j, column := range p.columns {
		size := p.Typical[j]
		if p.shape.Units != nil {
			p.shape.Units[column] = size
		}
		p.xUnit[j] = unitFor(size, 1/latitude, latitude)
		p.Typical[j] = size / p.xUnit[j]
		start.V[j] = p.addBounds(j, x[column], p.shape.Lower[column], p.shape.Upper[column], p.xUnit[j], 0)
	}
	p.FUnit = 1
	for i := range p.cUnit {
		p.cUnit[i] = 1
	}
	p.Place(start)
	return p.Evaluate(start) && p.Differentiate(start)
}

// addBounds records the range of v[index], and returns a value inside it. The
// arguments are in the user's units.
func (p *Problem) addBounds(index int, value, lower, upper, unit, relief float64) float64 {
	hasLower, hasUpper := lower > -farBound, upper < farBound
	relief *= min(1, unit)
	value, lower, upper = value/unit, (lower-relief)/unit, (upper+relief)/unit
	margin := func(limit float64) float64 { return push * min(max(1, math.Abs(limit)), upper-lower) }
	distant := 1e6 * max(1, math.Abs(value))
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

// chooseFunctionUnits takes a point that is differentiated in units of 1.
func (p *Problem) chooseFunctionUnits(at *Point) {
	slope := host.MaxAbs(at.Grad)
	p.Variation = 0
	for j, g := range at.Grad {
		p.Variation = max(p.Variation, math.Abs(g)*p.Typical[j])
	}
	if slope < leastSlope {
		nearby := p.variationOfF(at)
		slope, p.Variation = max(slope, nearby), max(p.Variation, nearby)
	}
	p.FUnit = unitFor(slope, leastSlope, greatestSlope)

	clear(p.cUnit)
	for k, i := range p.JacRows {
		p.cUnit[i] = max(p.cUnit[i], math.Abs(at.Jac[k]))
	}
	c := at.User.C()
	for i, row := range p.rows {
		slope := p.cUnit[i]
		if slope < leastSlope { // it may be small by chance, as at the centre of a sphere
			slope = max(slope, min(leastSlope, p.violation(c, row)))
		}
		p.cUnit[i] = unitFor(slope, leastSlope, greatestSlope)
	}
}

// Violation returns how far the user's c is from its ranges at a point.
func (p *Problem) Violation(at *Point) (distance float64) {
	for _, row := range p.rows {
		distance = math.Hypot(distance, p.violation(at.User.C(), row))
	}
	return distance
}

func (p *Problem) violation(c []float64, row int32) float64 {
	return max(0, p.shape.ConstrLower[row]-c[row], c[row]-p.shape.ConstrUpper[row])
}

// unitFor returns the power of 2 nearest to 1 in which size is about within a range.
// Powers of 2 change no digits, so that bounds map exactly.
func unitFor(size, least, greatest float64) float64 {
	if !(size > 1e-100) || least <= size && size <= greatest {
		return 1
	}
	_, exponent := math.Frexp(size / min(max(size, least), greatest))
	if size < least {
		exponent--
	}
	return math.Ldexp(1, exponent)
}
