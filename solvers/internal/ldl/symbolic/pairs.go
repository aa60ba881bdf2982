package symbolic

import (
	"math"

	"github.com/nrlalm/nrlalm/internal/memory"
	"github.com/nrlalm/nrlalm/solvers/internal/ldl/sched"
)

// Pair matches each weak row, whose diagonal is at most threshold times its largest
// entry, with the free neighbour that has the best ratio of entry to degree (Duff and
// Pralet 2005). It returns the weak row that is to follow each row, or −1.
func Pair(g *Graph, rows, cols []int32, values []float64, threshold float64, meter *sched.Meter) (follower []int32, err error) {
	n := g.Len()
	diagonal, largest := make([]float64, n), make([]float64, n)
	for e, v := range values {
		if i, j := rows[e], cols[e]; i == j {
			diagonal[i] += v
		} else {
			largest[i], largest[j] = max(largest[i], math.Abs(v)), max(largest[j], math.Abs(v))
		}
	}
	isWeak, count := make([]bool, n), 0
	for v := range int32(n) {
		if isWeak[v] = math.Abs(diagonal[v]) <= threshold*largest[v]; isWeak[v] {
			count += len(g.Neighbours(v))
		}
	}
	if err := memory.Check("the ordering of a sparse matrix", memory.SizeOf[link](2, count)); err != nil {
		return nil, err
	}
	links := make([]link, 0, count)
	for e, v := range values {
		for _, pair := range [2][2]int32{{rows[e], cols[e]}, {cols[e], rows[e]}} {
			if weak, partner := pair[0], pair[1]; isWeak[weak] && weak != partner && v != 0 {
				cost := float64(len(g.Neighbours(partner))) * math.Sqrt(largest[weak]/math.Abs(v))
				links = append(links, link{weak, partner, math.Float64bits(cost)})
			}
		}
		if err := meter.Spend(8); err != nil {
			return nil, err
		}
	}
	if links, err = sortByCost(links, meter); err != nil {
		return nil, err
	}
	follower = filled(n, None)
	taken := make([]bool, n)
	for _, l := range links {
		if !taken[l.weak] && !taken[l.partner] {
			follower[l.partner], taken[l.weak], taken[l.partner] = l.weak, true, true
		}
	}
	return follower, nil
}

// link is a pair that might be made.
type link struct {
	weak, partner int32
	cost          uint64 // the bits of a positive float, which are in its order
}

// sortByCost is a radix sort: stable, and many times faster than slices.SortStableFunc.
func sortByCost(links []link, meter *sched.Meter) ([]link, error) {
	sorted := make([]link, len(links))
	for shift := 0; shift < 64; shift += 8 {
		var next [257]int
		for _, l := range links {
			next[l.cost>>shift&255+1]++
		}
		for digit := range 256 {
			next[digit+1] += next[digit]
		}
		for _, l := range links {
			at := &next[l.cost>>shift&255]
			sorted[*at] = l
			*at++
		}
		links, sorted = sorted, links
		if err := meter.Spend(4 * len(links)); err != nil {
			return nil, err
		}
	}
	return links, nil
}

// Ordering orders the vertices of a graph. Each stands for the number of rows in weight,
// which may be nil for one each.
type Ordering func(g *Graph, weight []int32, meter *sched.Meter) ([]int32, error)

// WithPairs orders g, the graph of the given triplets, so that each follower comes
// straight after its partner. Follower may be nil.
func WithPairs(method Ordering, g *Graph, rows, cols, follower []int32, meter *sched.Meter) ([]int32, error) {
	if follower == nil {
		return method(g, nil, meter)
	}
	n := len(follower)
	group := make([]int32, n)
	for _, weak := range follower {
		if weak != None {
			group[weak] = None
		}
	}
	var leaders []int32
	for v := range int32(n) {
		if group[v] != None {
			leaders = append(leaders, v)
		}
	}
	weight := filled(len(leaders), 1)
	for k, v := range leaders {
		group[v] = int32(k)
		if weak := follower[v]; weak != None {
			group[weak], weight[k] = int32(k), 2
		}
	}
	groupRows, groupCols := make([]int32, len(rows)), make([]int32, len(rows))
	for e := range rows {
		groupRows[e], groupCols[e] = group[rows[e]], group[cols[e]]
	}
	graph, err := NewGraph(len(leaders), groupRows, groupCols, meter)
	if err != nil {
		return nil, err
	}
	groups, err := method(graph, weight, meter)
	sequence := make([]int32, 0, n)
	for _, k := range groups {
		sequence = append(sequence, leaders[k])
		if weak := follower[leaders[k]]; weak != None {
			sequence = append(sequence, weak)
		}
	}
	return sequence, err
}
