package ldl

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/nrlalm/nrlalm/solvers/internal/ldl/order"
	"github.com/nrlalm/nrlalm/solvers/internal/ldl/poll"
	"github.com/nrlalm/nrlalm/solvers/internal/ldl/symbolic"
)

// errWasteful ends a factorisation whose delays cost more than a new analysis.
var errWasteful = errors.New("ldl: too many delays")

const (
	// flopsPerTriplet is the waste that, over a few factorisations, pays for an analysis.
	flopsPerTriplet = 1000
	// delayFactor is about how much heavy delays multiply the planned flops.
	delayFactor = 3
)

// replan orders the matrix again, with each row whose diagonal is too small for a
// pivot straight after a partner that can mend it (Duff and Pralet 2005). The new
// plan is kept unless it looks worse than the delays.
func (f *Factor) replan(values []float64, threshold float64) error {
	n := f.plan.order
	rows, cols := f.tree.Triplets()
	graph, err := order.NewGraph(n, rows, cols, f.meter)
	if err != nil {
		return err
	}
	follower := pairUp(graph, rows, cols, values, threshold)
	sequence, err := orderPairs(rows, cols, follower, f.meter)
	if err != nil {
		return err
	}
	tree, err := symbolic.NewTree(graph, sequence, f.meter)
	if err != nil {
		return err
	}
	next := Factor{options: f.options, meter: f.meter, tree: tree, scaling: f.scaling}
	next.plan = newPlan(next.tree.Fronts)
	if next.plan.flops < delayFactor*f.plan.flops && next.admit(n, len(rows)) == nil {
		if err := tree.Map(rows, cols, f.meter); err != nil {
			return err
		}
		next.lower, next.stack = f.lower, f.stack
		next.allocate()
		*f = next
	}
	f.wasteLimit = math.Inf(1)
	return nil
}

const unpaired = -1

// pairUp matches each weak row with the free neighbour that has the best ratio of
// entry to degree. It returns the weak row that is to follow each row, if any.
func pairUp(g *order.Graph, rows, cols []int32, values []float64, threshold float64) (follower []int32) {
	n := g.Len()
	diagonal, largest := make([]float64, n), make([]float64, n)
	for e, v := range values {
		if i, j := rows[e], cols[e]; i == j {
			diagonal[i] += v
		} else {
			largest[i], largest[j] = max(largest[i], math.Abs(v)), max(largest[j], math.Abs(v))
		}
	}
	type link struct {
		weak, partner int32
		cost          float64
	}
	var links []link
	for e, v := range values {
		for _, pair := range [2][2]int32{{rows[e], cols[e]}, {cols[e], rows[e]}} {
			weak, partner := pair[0], pair[1]
			if weak != partner && v != 0 && math.Abs(diagonal[weak]) <= threshold*largest[weak] {
				degree := float64(len(g.Neighbours(partner)))
				links = append(links, link{weak, partner, degree * math.Sqrt(largest[weak]/math.Abs(v))})
			}
		}
	}
	slices.SortStableFunc(links, func(a, b link) int { return cmp.Compare(a.cost, b.cost) })
	follower = slices.Repeat([]int32{unpaired}, n)
	taken := make([]bool, n)
	for _, l := range links {
		if !taken[l.weak] && !taken[l.partner] {
			follower[l.partner], taken[l.weak], taken[l.partner] = l.weak, true, true
		}
	}
	return follower
}

// orderPairs finds an order in which each pair counts as one vertex.
func orderPairs(rows, cols, follower []int32, meter *poll.Meter) ([]int32, error) {
	n := len(follower)
	group := make([]int32, n)
	for _, weak := range follower {
		if weak != unpaired {
			group[weak] = unpaired
		}
	}
	var leaders []int32
	for v := range int32(n) {
		if group[v] != unpaired {
			leaders = append(leaders, v)
		}
	}
	for g, v := range leaders {
		group[v] = int32(g)
		if weak := follower[v]; weak != unpaired {
			group[weak] = int32(g)
		}
	}
	groupRows, groupCols := make([]int32, len(rows)), make([]int32, len(rows))
	for e := range rows {
		groupRows[e], groupCols[e] = group[rows[e]], group[cols[e]]
	}
	graph, err := order.NewGraph(len(leaders), groupRows, groupCols, meter)
	if err != nil {
		return nil, err
	}
	groups, err := order.MinimumDegree(graph, meter)
	sequence := make([]int32, 0, n)
	for _, g := range groups {
		sequence = append(sequence, leaders[g])
		if weak := follower[leaders[g]]; weak != unpaired {
			sequence = append(sequence, weak)
		}
	}
	return sequence, err
}
