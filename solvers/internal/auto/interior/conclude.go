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

// testLimit returns the relative error that would end the run now, and whether it is
// time to ask. A run goes on to a small R² for as long as that keeps falling.
func (s *solver) testLimit() (limit float64, due bool) {
	atRest := s.trouble.tinySteps > 0
	if s.progress.Idle >= 15 && atRest || s.progress.Idle >= 30 && s.progress.Accurate && s.model.Measured() {
		return host.LooseTolerance, true
	}
	return host.Tolerance, s.progress.Accurate || s.progress.Idle >= 3 || atRest
}

// concludeOrEscape ends the run if x is a solution to within the limit. If x is only a
// saddle point, it moves off it.
func (s *solver) concludeOrEscape(limit float64) (escaped bool, err error) {
	if !s.run.Relative() || s.feasibilityError() > min(limit/10, host.Tolerance) || s.optimalityError(limit > host.Tolerance) > limit || !s.run.Conclusive() {
		return false, nil
	}
	if s.surge.happened && len(s.barrier.z) == 0 && s.isDegenerate() {
		return false, noMultiplier(s.problem.UserMultipliers(s.y))
	}
	if s.more {
		if escaped, err = s.escape(); escaped || err != nil && !isSetback(err) {
			return escaped, err
		}
	}
	s.run.Conclude()
	return false, errOver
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

// optimalityError returns the worst error in stationarity or complementarity. Each is
// relative to the terms that make it up, so that no unit and no constant in f affects
// it. feasibilityError must have been called first.
func (s *solver) optimalityError(loose bool) (worst float64) {
	// Beside a bound that is barely active, the error in x is the root of that in
	// complementarity. So more is asked of that.
	const nearer = 100
	p, t, y := s.problem, &s.test, s.y
	if host.MaxAbs(s.x.Grad) == 0 && (!p.Estimated() || s.progress.Accurate) {
		return 0
	}
	for j, g := range s.x.Grad {
		t.terms[j] = math.Abs(g)
	}
	for k, value := range s.x.Jac {
		t.terms[p.JacCols[k]] += math.Abs(value * y[p.JacRows[k]])
	}
	s.model.AddStiffness(t.terms, t.size)

	var scale, stride float64
	for j, size := range t.size {
		scale = max(scale, t.terms[j]*size)
		stride = max(stride, math.Abs(s.x.V[j]-s.next.V[j])/size)
	}
	// Next to a pole, and in a narrow valley, huge terms hide an error. There f is still on the move.
	change, moving := math.Abs(s.x.F-s.next.F), stride > 1e-4
	nearPole := !s.progress.Accurate && change*p.FUnit > 1e-4*math.Abs(s.startF-s.x.User.F())
	if inValley := loose && change > 1e-10*scale; moving && (nearPole || inValley) {
		return math.Inf(1)
	}

	// Where a variable's terms all vanish at the solution, its error is measured against how
	// much f varies here, or against a trace of how much it once did, if the steps are short.
	short := min(1, max(square(1e-2/stride), 1e-7))
	strictness := 1.0
	if scale*p.FUnit < 1e-2 && s.progress.Idle < 3 { // R² has not asked for the last digits of so small an f
		strictness = 100
	}
	floor := func(once float64) float64 {
		once /= p.FUnit
		return max(1e-9*scale, short*min(once/10, max(scale/4/strictness, 1e-9*once)))
	}

	for j, size := range t.size {
		lower, upper := p.Range(j)
		misfit := (math.Abs(s.dual[j]) - p.GradError(j)) * min(size, nearer*gap(s.dual[j], s.x.V[j], lower, upper))
		misfit = max(misfit, p.GradError(j)*size*1e-3)
		if allowed := t.terms[j]*size/strictness + floor(t.peak[j]); misfit > worst*allowed {
			worst = misfit / allowed
		}
	}
	rowFloor := max(scale/1e3, floor(t.startScale)/100)
	for _, i := range p.SlackRows {
		lower, upper := p.RowRange(int(i))
		misfit := math.Abs(y[i]) * min(t.rowSize[i], gap(-y[i], t.rowValue[i], lower, upper))
		if allowed := math.Abs(y[i])*t.rowSize[i] + rowFloor; misfit > worst*allowed {
			worst = misfit / allowed
		}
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
