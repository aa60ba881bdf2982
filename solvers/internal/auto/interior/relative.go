package interior

import (
	"math"

	"github.com/nrlalm/nrlalm/solvers/internal/auto/host"
)

// test is the workspace of the test of success, which is free of units.
type test struct {
	// startScale is how much f varied at the start, in the user's units.
	startScale float64

	size, terms, peak []float64 // over the variables
	rowSize, rowValue []float64 // over the constraints
}

// notePeaks records how hard the early iterates pull on each variable.
func (s *solver) notePeaks() {
	const early = 5
	p, t := s.problem, &s.test
	if s.iterations > early {
		return
	}
	for j, g := range s.x.Grad {
		pull := max(math.Abs(g), math.Abs(s.dual[j])) * max(math.Abs(s.x.V[j]), p.Typical[j]) * p.FUnit
		t.peak[j] = min(max(t.peak[j], pull), t.startScale)
	}
}

func (s *solver) isFeasible() bool { return s.feasibilityError() <= host.Tolerance }

// isDegenerate reports whether the terms of Jᵀy dwarf ∇f, and so cancel each other.
// feasibilityError must have been called first.
func (s *solver) isDegenerate() bool {
	var ofF, ofC float64
	for j, g := range s.x.Grad {
		ofF = max(ofF, math.Abs(g)*s.test.size[j])
	}
	for k, value := range s.x.Jac {
		ofC = max(ofC, math.Abs(value*s.y[s.problem.JacRows[k]])*s.test.size[s.problem.JacCols[k]])
	}
	return ofC > 1e3*max(ofF, s.test.startScale/s.problem.FUnit)
}

// feasibilityError returns the worst violation of a constraint, over the size of its terms.
func (s *solver) feasibilityError() (worst float64) {
	p, t := s.problem, &s.test
	for j := range t.size {
		t.size[j] = p.Size(s.x, j)
	}
	for i := range t.rowSize {
		t.rowSize[i] = 1e-6
	}
	for k, value := range s.x.Jac {
		t.rowSize[p.JacRows[k]] += math.Abs(value) * t.size[p.JacCols[k]]
	}
	copy(t.rowValue, s.x.C)
	for k, i := range p.SlackRows {
		t.rowValue[i] += s.x.V[p.N+k]
	}
	for i, c := range t.rowValue {
		lower, upper := p.RowRange(i)
		if violation := max(lower-c, c-upper); violation > worst*t.rowSize[i] {
			worst = violation / t.rowSize[i]
		}
	}
	return worst
}

// yardstick is what errors are measured against, besides their own terms.
type yardstick struct {
	// scale is how much f varies near x, and stride the relative length of the last step.
	scale, stride float64
	// strictness divides the allowances.
	strictness float64
}

// measureTerms sums the magnitudes of the terms in each element of the Lagrangian's
// gradient. feasibilityError must have been called first.
func (s *solver) measureTerms() yardstick {
	p, t := s.problem, &s.test
	for j, g := range s.x.Grad {
		t.terms[j] = math.Abs(g)
	}
	for k, value := range s.x.Jac {
		t.terms[p.JacCols[k]] += math.Abs(value * s.y[p.JacRows[k]])
	}
	s.model.AddStiffness(t.terms, t.size)

	y := yardstick{strictness: 1}
	for j, size := range t.size {
		y.scale = max(y.scale, t.terms[j]*size)
		y.stride = max(y.stride, math.Abs(s.x.V[j]-s.next.V[j])/size)
	}
	if y.scale*p.FUnit < 1e-2 && s.progress.Idle < 3 { // R² has not asked for the last digits of so small an f
		y.strictness = 100
	}
	return y
}

// floor stands in for terms that all vanish at the solution, and that were once of the
// given size. It is how much f varies here, or a trace of that size, if the steps are short.
func (y yardstick) floor(once float64) float64 {
	short := min(1, max(square(1e-2/y.stride), 1e-7))
	return max(1e-9*y.scale, short*min(once/10, max(y.scale/4/y.strictness, 1e-9*once)))
}

// optimalityError returns the worst error in stationarity or complementarity. Each is
// relative to the terms that make it up, so that no unit and no constant in f affects it.
func (s *solver) optimalityError(y yardstick) (worst float64) {
	// Beside a bound that is barely active, the error in x is the root of that in
	// complementarity. So more is asked of that.
	const nearer = 100
	p, t := s.problem, &s.test
	weigh := func(misfit, allowed float64) {
		if misfit > worst*allowed {
			worst = misfit / allowed
		}
	}
	for j, size := range t.size {
		lower, upper := p.Range(j)
		misfit := (math.Abs(s.dual[j]) - p.GradError(j)) * min(size, nearer*gap(s.dual[j], s.x.V[j], lower, upper))
		// Differences are excused their error, but not one that swamps the terms.
		weigh(max(misfit, p.GradError(j)*size*1e-3), t.terms[j]*size/y.strictness+y.floor(t.peak[j]/p.FUnit))
	}
	floor := max(y.scale/1e3, y.floor(t.startScale/p.FUnit)/100)
	for _, i := range p.SlackRows {
		lower, upper := p.RowRange(int(i))
		pull := math.Abs(s.y[i])
		weigh(pull*min(t.rowSize[i], gap(-s.y[i], t.rowValue[i], lower, upper)), pull*t.rowSize[i]+floor)
	}
	return worst
}

// gap returns the distance to the bound that a multiplier presses on: the lower, if it is positive.
func gap(multiplier, v, lower, upper float64) float64 {
	if multiplier > 0 {
		return v - lower
	}
	return upper - v
}

func square(v float64) float64 { return v * v }
