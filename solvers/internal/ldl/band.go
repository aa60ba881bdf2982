package ldl

import (
	"errors"
	"math"
	"slices"

	"github.com/nrlalm/nrlalm/internal/memory"
	"github.com/nrlalm/nrlalm/solvers/internal/ldl/dense"
	"github.com/nrlalm/nrlalm/solvers/internal/ldl/sched"
	"github.com/nrlalm/nrlalm/solvers/internal/ldl/symbolic"
)

const (
	// widestBand is the most entries in a column. Beyond, the blocked kernels of the fronts win.
	widestBand = 64
	// shortestBand is the least order, over that width. A smaller matrix is no band.
	shortestBand = 8
	// A pivot of the multifrontal method costs as long as pivotFlops in a band, and each of its flops as frontSlowness.
	pivotFlops, frontSlowness = 200, 2
	// longestRest is the most matrices that go to the fronts before a band is tried again.
	longestRest = 32
)

// bandPlan is the plan for a matrix that has an order as a narrow band, as that of a control problem
// does, stage after stage.
type bandPlan struct {
	// orders holds that order and its reverse.
	orders [2]bandOrder
	stride int
}

type bandOrder struct {
	*symbolic.Envelope
	// places holds that of each triplet in a dense.Band.
	places []int32
}

// planBand returns nil unless a band is likely to be quicker than fronts that have the given needs.
func (p *pattern) planBand(needs symbolic.Needs) *bandPlan {
	order := symbolic.Chain(p.graph, widestBand)
	if len(order) == 0 {
		return nil
	}
	reverse := slices.Clone(order)
	slices.Reverse(reverse)
	there, back := symbolic.NewEnvelope(p.graph, order), symbolic.NewEnvelope(p.graph, reverse)
	n, width := len(order), max(there.Width, back.Width)
	plan := &bandPlan{stride: dense.BandStride(width)}
	if width > min(widestBand, n/shortestBand) || max(there.Flops, back.Flops) > pivotFlops*float64(n)+frontSlowness*needs.Flops ||
		n > math.MaxInt32/(2*plan.stride) {
		return nil
	}
	for k, e := range []*symbolic.Envelope{there, back} {
		plan.orders[k] = bandOrder{e, make([]int32, len(p.rows))}
		for t, row := range p.rows {
			i, j := int(e.Position[row]), int(e.Position[p.cols[t]])
			plan.orders[k].places[t] = int32(dense.BandPlace(max(i, j), min(i, j), plan.stride))
		}
	}
	return plan
}

// band factors matrices by a bandPlan.
type band struct {
	meter   *sched.Meter
	order   *bandOrder
	factors *dense.Band
	x       []float64
	// After a failure it leaves some matrices to the fronts, and more if that happens again.
	rest, restLeft int
}

// Factorize counts the negative pivots. The error is dense.ErrNoPivot for a matrix that it leaves to the fronts.
func (b *band) Factorize(plan *bandPlan, values []float64, threshold float64) (negative int, err error) {
	switch {
	case plan == nil:
		return 0, dense.ErrNoPivot
	case b.restLeft > 0:
		b.restLeft--
		return 0, dense.ErrNoPivot
	case b.order == nil:
		negative, err = b.begin(plan, values, threshold)
	default:
		negative, err = b.attempt(b.order, values, threshold)
	}
	if errors.Is(err, dense.ErrNoPivot) {
		b.restLeft, b.rest = b.rest, min(2*b.rest+1, longestRest)
	} else {
		b.rest = 0
	}
	return negative, err
}

// begin takes the order in which the first matrix needs fewer 2 × 2 pivots. For a control problem
// that goes from the last stage back, as Riccati's recursion does.
func (b *band) begin(plan *bandPlan, values []float64, threshold float64) (negative int, err error) {
	n := len(plan.orders[0].End)
	if memory.Check(factorsPurpose, memory.SizeOf[float64](n, plan.stride)) != nil {
		return 0, dense.ErrNoPivot // the fronts may need less
	}
	b.factors, b.x = dense.NewBand(n, plan.stride), make([]float64, n, n+plan.stride)
	pairs := [2]int{n, n}
	for k := range plan.orders {
		negative, err = b.attempt(&plan.orders[k], values, threshold)
		if errors.Is(err, dense.ErrNoPivot) {
			continue
		}
		if pairs[k] = b.factors.Pairs(); pairs[k] == 0 || err != nil {
			return negative, err
		}
	}
	if pairs[0] < pairs[1] {
		return b.attempt(&plan.orders[0], values, threshold)
	}
	return negative, err
}

func (b *band) attempt(order *bandOrder, values []float64, threshold float64) (negative int, err error) {
	b.order = order
	a := b.factors.A
	clear(a)
	for t, place := range order.places[:len(values)] {
		a[place] += values[t]
	}
	return b.factors.Factorize(order.End, threshold, b.meter)
}

// Solve overwrites x with the solution for the latest matrix.
func (b *band) Solve(x []float64) {
	gather(b.x, x, b.order.Vertex)
	b.factors.Solve(b.x)
	scatter(x, b.order.Vertex, b.x)
}
