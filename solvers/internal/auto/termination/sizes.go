package termination

import (
	"math"

	"github.com/nrlalm/nrlalm/solvers/internal/core"
)

// shrink gives each chosen variable that has ended far below its size that new size, and reports whether there was any.
func (t *test) shrink(chosen func(j int, size float64) bool) (changed bool) {
	for j, v := range t.x.X() {
		if size := math.Abs(v); t.method.Resize != nil && t.free[j] && 0 < size && size < cancelled*t.method.Sizes(j) && chosen(j, size) {
			t.method.Resize(j, size)
			changed = true
		}
	}
	return changed
}

// matters reports whether a variable of the given size shows in the functions, as a rounding error of 0 does not.
func (t *test) matters(j int, size float64) bool {
	if t.oracle.Estimated() {
		return t.shows(j, size)
	}
	return cancelled*t.reach[j] < size
}

// shows reports whether moving one variable by a length changes f or a constraint by more than the error of differences.
func (t *test) shows(j int, length float64) bool {
	probe := t.products.spare
	lower, upper := t.oracle.Range(j)
	sign, _ := t.inward(j)
	copy(probe.Edit(), t.x.X())
	probe.Edit()[j] = min(max(t.x.X()[j]+sign*length, lower), upper)
	shows := math.Abs(probe.F()-t.x.F()) > differenceError*math.Abs(t.x.F())
	for i, c := range probe.C() {
		shows = shows || math.Abs(c-t.x.C()[i]) > differenceError*t.terms[t.n+i]
	}
	return shows
}

// grow gives a larger size to each variable that is too small for differences to show its effect, and
// reports whether there was any.
func (t *test) grow() (changed bool) {
	for j := 0; j < t.n && t.oracle.Estimated() && t.method.Resize != nil; j++ {
		size := max(math.Abs(t.x.X()[j]), t.method.Sizes(j))
		for factor := 1.0; factor < 1/core.Epsilon; factor /= cancelled {
			if t.shows(j, factor*size) {
				if factor > 1 {
					t.method.Resize(j, factor*size/cancelled)
					changed = true
				}
				break
			}
		}
	}
	return changed
}

// termsLast reports whether the terms that excuse a residual are as large a little way off. Beside a
// removable singularity, as in (a − b)/log(a/b), the derivatives are huge rounding errors, and would excuse anything.
func (t *test) termsLast() bool {
	doubtful := func(e int) bool {
		ordinary := 1.0
		if e >= t.n {
			ordinary = min(1, t.method.RowSizes(e-t.n))
		}
		r := math.Abs(t.residual[e])
		return t.free[e] && r > Tolerance*ordinary && r <= t.noise(e) && r > t.noise(e)-rounding*t.terms[e]
	}
	var slope, terms []float64
	for e, r := range t.residual {
		if !doubtful(e) {
			continue
		}
		if terms == nil {
			for j, v := range t.x.X() {
				t.next[j] = core.Weight(0, j) * v
			}
			t.products.move(visible, t.next)
			slope, terms = make([]float64, t.n), make([]float64, len(t.terms))
			t.products.spare.Terms(slope, terms, t.lambda)
		}
		if e < t.n {
			terms[e] += math.Abs(slope[e]-r) / visible // the curvature
		}
		if math.Abs(r) > Tolerance*terms[e] {
			return false
		}
	}
	return true
}
