package termination

import (
	"math"

	"github.com/nrlalm/nrlalm/solvers/internal/core"
)

// A constraint may hide large terms that cancel, as thrust and weight do in a hover. Its rounding error
// is then far above that of the terms that J shows, and no correction can remove it.

// revealTerms takes note of the rounding errors that the problem knows of, if a constraint fails, and
// reports whether they excuse one. It takes none that could pass for a violation.
func (k *conditions) revealTerms() (excused bool) {
	fails := func(e int) bool { return k.free[e] && math.Abs(k.residual[e]) > k.noise(e) }
	first := k.n
	for first < len(k.free) && !fails(first) {
		first++
	}
	if k.revealed || first == len(k.free) || !k.x.ConstrTerms(k.ordinary) {
		return false
	}
	k.revealed = true
	for i, terms := range k.ordinary {
		if e, failed := k.n+i, fails(k.n+i); core.Epsilon*terms <= greatestResidue*min(1, k.method.RowSizes(i)) {
			k.unresolved[e] = max(k.unresolved[e], core.Epsilon/2*terms)
			excused = excused || failed && !fails(e)
		}
	}
	k.hides = k.hides || excused
	return excused
}

// onlyBlurred reports whether the step, which is the error of x, is tiny and all due to such terms. Without
// them each variable would have its digits, so the matrix is regular. If so, it sets the estimate anew, without
// the variables that those terms cannot tell from 0.
func (t *test) onlyBlurred() bool {
	if !t.revealed || t.method.HessianError > 0 || t.products.length(t.step) > differenceError {
		return false
	}
	for e, terms := range t.terms {
		t.next[e] = core.Epsilon * terms * core.Weight(0, e)
	}
	t.system.Solve(t.next, true)
	if t.relative(t.next) > Tolerance || t.length(t.next[:t.n])*t.moved > core.Epsilon || !t.x.Solves(t.lambda) {
		return false
	}
	for j, v := range t.x.X() {
		if cancelled*math.Abs(v) <= math.Abs(t.step[j]) {
			t.step[j] = 0
		}
	}
	t.estimate = max(t.relative(t.step), t.relative(t.next))
	return true
}
