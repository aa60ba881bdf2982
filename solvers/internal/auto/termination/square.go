package termination

import (
	"math"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers/internal/core"
)

// regularityStep is relative to x. Its cube is under ε, and it leaves f's change far above rounding.
const regularityStep = 1e-5

// fitMultipliers sets λ = −J⁻ᵀ∇f at the solution of a square system, and reports whether J is regular.
func (t *test) fitMultipliers() bool {
	t.freeWeak()
	if !t.unique || t.factor(0, true) != nil {
		return false
	}
	for range 2 { // the second solve mends the first
		t.x.Terms(t.step[:t.n], t.next, t.lambda)
		clear(t.step[t.n:])
		t.system.Solve(t.step, false)
		kernels.AddScaled(t.lambda, -1, t.step[t.n:])
	}
	t.x.Terms(t.residual[:t.n], t.terms, t.lambda)
	t.measureSlack(t.step)
	var left, slope, terms float64 // where J is singular, λ is so large that its terms excuse all of ∇f
	for j, g := range t.x.Grad() {
		size := max(math.Abs(t.x.X()[j]), t.method.Sizes(j))
		left, slope, terms = max(left, math.Abs(t.residual[j])*size), max(slope, math.Abs(g)*size), max(terms, t.terms[j]*size)
	}
	return t.backwardError(t.n) <= Tolerance && left <= cancelled*slope &&
		(t.oracle.ExactDerivatives() || cancelled*terms <= slope || t.valuesAgree())
}

// valuesAgree reports whether the constraints make up for the change in f along the direction in which J is
// weakest, as λ says they do. They do not if only the errors of J, as from differences, keep it regular.
func (t *test) valuesAgree() bool {
	d, p := t.step, t.products
	clear(d)
	noise := 0.0 // of the sum over the constraints
	for i, multiplier := range t.lambda {
		noise = math.Hypot(noise, core.Epsilon*multiplier*t.terms[t.n+i])
		if multiplier != 0 {
			d[t.n+i] = math.Copysign(t.method.RowSizes(i), multiplier)
		}
	}
	t.system.Solve(d, true)
	var ofF, ofC float64
	for _, sign := range []float64{1, -1} {
		p.move(sign*regularityStep/p.length(d), d)
		ofF += sign * p.spare.F()
		for i, c := range p.spare.C() {
			ofC += sign * t.lambda[i] * (c - t.x.C()[i])
		}
	}
	return math.Abs(ofF+ofC)+noise <= math.Abs(ofF)/10
}
