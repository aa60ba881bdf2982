package model

import (
	"fmt"
	"math"
	"slices"

	"github.com/nrlalm/nrlalm/internal/ad/abort"
	"github.com/nrlalm/nrlalm/internal/ad/expr"
)

const (
	// mostFree is the most directions that a null space may have, as its basis is dense.
	mostFree = 2000
	// cancelled is the share of its terms below which a sum is taken for zero.
	cancelled = 1e-12
	// leastPivot is the share of a row's largest entry that its pivot must have.
	leastPivot = 0.1
)

// nullSpace is a basis of the directions along which some sparse rows are zero. Gaussian
// elimination finds it, so that a fit to a long simulation costs no more than its length.
type nullSpace struct {
	// basis holds the row of each variable, which is nil if all of it is zero.
	basis [][]float64
	// dim is the number of directions. They leave out the idle variables, on which nothing depends.
	dim  int
	idle []bool
}

// newNullSpace returns that of the rows. used marks the variables that matter apart from
// those. It may abort.
func newNullSpace(rows []sparse, used []bool) *nullSpace {
	n := len(used)
	e := eliminator{
		order: abort.Make[int](n), count: abort.Make[int](n), scale: abort.Make[float64](n),
		sum: abort.Make[float64](n), size: abort.Make[float64](n),
	}
	for _, row := range rows {
		for _, t := range row {
			e.count[t.Var]++
			e.scale[t.Var] = max(e.scale[t.Var], math.Abs(t.Coef))
		}
	}
	for _, row := range rows {
		e.add(row)
	}
	z := &nullSpace{basis: abort.Make[[]float64](n), idle: abort.Make[bool](n)}
	var free []int
	for j := range n {
		if z.idle[j] = !used[j] && e.count[j] == 0; !z.idle[j] && e.order[j] == 0 {
			free = append(free, j)
		}
	}
	if z.dim = len(free); z.dim > mostFree {
		abort.If(fmt.Errorf("the fit has %d free variables, and standard errors are found for at most %d", z.dim, mostFree))
	}
	for k, j := range free {
		z.basis[j] = abort.Make[float64](z.dim)
		z.basis[j][k] = 1
	}
	sizes := make([]float64, z.dim)
	for _, p := range slices.Backward(e.pivots) {
		row := abort.Make[float64](z.dim)
		if z.reduce(row, sizes, p.equals); slices.ContainsFunc(row, func(v float64) bool { return v != 0 }) {
			z.basis[p.variable] = row
		}
	}
	return z
}

// isHeld reports whether the rows allow a variable no change.
func (z *nullSpace) isHeld(j int) bool { return z.basis[j] == nil && !z.idle[j] }

// reduce sets dst to the slope of a gradient along each direction, and sizes to the sizes of
// the terms that each slope is the sum of.
func (z *nullSpace) reduce(dst, sizes []float64, gradient sparse) {
	clear(dst)
	clear(sizes)
	for _, t := range gradient {
		for k, v := range z.basis[t.Var] {
			dst[k] += t.Coef * v
			sizes[k] += math.Abs(t.Coef * v)
		}
	}
	for k, size := range sizes {
		if math.Abs(dst[k]) < cancelled*size {
			dst[k] = 0
		}
	}
}

// pivot gives a variable by those that had not been eliminated before it.
type pivot struct {
	variable int32
	equals   sparse
}

type eliminator struct {
	pivots []pivot
	// order holds one more than each variable's place in pivots, count the number of its rows,
	// and scale its largest entry.
	order, count []int
	scale        []float64
	// sum holds the row that is being reduced, and size the sizes of the terms of each entry.
	sum, size []float64
}

// add eliminates a variable by the row, unless that follows from the earlier ones.
func (e *eliminator) add(row sparse) {
	var rest sparse
	var due []int // places in pivots, ascending
	include := func(factor float64, terms sparse) {
		for _, t := range terms {
			if order := e.order[t.Var]; e.size[t.Var] == 0 && order == 0 {
				rest = append(rest, expr.Term{Var: t.Var})
			} else if e.size[t.Var] == 0 {
				at, _ := slices.BinarySearch(due, order-1)
				due = slices.Insert(due, at, order-1)
			}
			e.sum[t.Var] += factor * t.Coef
			e.size[t.Var] += math.Abs(factor*t.Coef) + math.SmallestNonzeroFloat64
		}
	}
	for include(1, row); len(due) > 0; {
		p := e.pivots[due[0]]
		due = due[1:]
		if entry := e.take(p.variable); entry != 0 {
			include(entry, p.equals)
		}
	}
	for k := range rest {
		rest[k].Coef = e.take(rest[k].Var)
	}
	if rest = slices.DeleteFunc(rest, func(t expr.Term) bool { return t.Coef == 0 }); len(rest) == 0 {
		return
	}
	k := e.choose(rest)
	chosen := rest[k]
	rest = slices.Delete(rest, k, k+1)
	for k := range rest {
		rest[k].Coef /= -chosen.Coef
	}
	abort.Push(&e.pivots, pivot{chosen.Var, rest}, 16)
	e.order[chosen.Var] = len(e.pivots)
}

// take removes an entry from the row that is being reduced.
func (e *eliminator) take(j int32) (entry float64) {
	if math.Abs(e.sum[j]) > cancelled*e.size[j] {
		entry = e.sum[j]
	}
	e.sum[j], e.size[j] = 0, 0
	return entry
}

// choose returns the large entry whose variable is in the fewest rows.
func (e *eliminator) choose(row sparse) (best int) {
	size := func(k int) float64 { return math.Abs(row[k].Coef) / e.scale[row[k].Var] }
	for k := range row {
		if size(k) > size(best) {
			best = k
		}
	}
	least := leastPivot * size(best)
	for k, t := range row {
		if size(k) >= least && e.count[t.Var] < e.count[row[best].Var] {
			best = k
		}
	}
	return best
}
