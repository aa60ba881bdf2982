package auto

import (
	"math"

	"github.com/nrlalm/nrlalm/solvers/internal/core"
)

const (
	cancellation = 1e-13 // of its terms: a smaller coefficient in a sum of constraints is a rounding error
	provingGap   = 1e-10 // of its terms: far more than rounding can do to the sum's limit
)

// certificate is a weighted sum of linear constraints that no x within the bounds can meet (Farkas, 1902).
type certificate struct {
	conflict core.Conflict
	// clear is whether it fails by more than a conflict in the last digits of the data, which the
	// test of success excuses.
	clear bool
}

// certify returns the certificate that has the given weights, or nil if they prove nothing. A positive
// weight takes the upper limit. It trusts only the user's c and J at a point, and needs no units. The
// point should be near 0, lest its own terms swamp the limits.
func certify(at *core.Point, weights []float64) *certificate {
	oracle, x := at.Oracle(), at.X()
	rows, cols, err := oracle.JacPattern()
	if err != nil {
		return nil
	}
	jac, slope, slopeTerms := make([]float64, len(rows)), make([]float64, len(x)), make([]float64, len(x))
	at.JacValues(jac)
	for k, j := range cols {
		slope[j] += weights[rows[k]] * jac[k]
		slopeTerms[j] += math.Abs(weights[rows[k]] * jac[k])
	}

	// gap is the least value of Σ weight·(c − limit) within the bounds. Any solution would make it 0 or less.
	var gap, terms, total, tolerated float64
	c := &certificate{conflict: core.Conflict{Proved: true}}
	lower, upper := oracle.ConstrBounds()
	for i, weight := range weights {
		if weight != 0 {
			limit := side(weight > 0, lower[i], upper[i])
			gap += weight * (at.C()[i] - limit)
			terms += math.Abs(weight) * (math.Abs(at.C()[i]) + math.Abs(limit))
			total, tolerated = total+math.Abs(weight), tolerated+math.Abs(weight)*max(1, math.Abs(limit))
			c.conflict.Constraints = append(c.conflict.Constraints, core.Limit{Index: i, Upper: weight > 0})
		}
	}
	for j, g := range slope {
		if terms += slopeTerms[j] * math.Abs(x[j]); math.Abs(g) > cancellation*slopeTerms[j] {
			lower, upper := oracle.Range(j)
			move := side(g < 0, lower, upper) - x[j]
			gap, terms = gap+g*move, terms+slopeTerms[j]*math.Abs(move)
			c.conflict.Bounds = append(c.conflict.Bounds, core.Limit{Index: j, Upper: g < 0})
		}
	}
	if !(gap > provingGap*terms) {
		return nil
	}
	c.clear = gap > core.SolvedViolation*min(terms, tolerated) && gap > provingGap*total
	return c
}

// side returns one end of a range.
func side(isUpper bool, lower, upper float64) float64 {
	if isUpper {
		return upper
	}
	return lower
}
