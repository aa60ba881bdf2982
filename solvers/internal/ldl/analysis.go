package ldl

import (
	"fmt"
	"math"
	"slices"

	"github.com/nrlalm/nrlalm/internal/memory"
	"github.com/nrlalm/nrlalm/solvers/internal/ldl/sched"
	"github.com/nrlalm/nrlalm/solvers/internal/ldl/symbolic"
)

const (
	// flopsPerTriplet is the work that, over a few factorisations, pays for an analysis.
	flopsPerTriplet = 1000
	// delayFactor is about how much heavy delays multiply the planned flops.
	delayFactor = 3
	// secondSearch is how many times more work pays for a dissection without pairs, if
	// one with them has gained little. It must then win by the factor pairsBonus.
	secondSearch, pairsBonus = 10, 1.5
	// weakDiagonal is the share of its row below which a diagonal entry is paired from the start.
	weakDiagonal = 0.01
)

// Analysis is the plan for factoring one pattern. It never changes, so any number
// of Factors may share it, concurrently too.
type Analysis struct {
	triplets int
	needs    symbolic.Needs
	tree     *symbolic.Tree // nil while there is a draft
	draft    *draft
	band     *bandPlan // nil unless the matrix is a narrow one
	// wasteLimit is the flops that delays may add before the plan is remade.
	wasteLimit float64
}

// draft is an analysis that waits for values, to seek a better order.
type draft struct {
	pattern
	best candidate
}

// pattern is a matrix to be ordered.
type pattern struct {
	rows, cols []int32
	graph      *symbolic.Graph
}

// candidate is an order of elimination, with its price.
type candidate struct {
	outline *symbolic.Outline
	needs   symbolic.Needs
}

func analyze(n int, rows, cols []int32, meter *sched.Meter) (*Analysis, error) {
	if err := checkOrdering(n, len(rows)); err != nil {
		return nil, err
	}
	graph, err := symbolic.NewGraph(n, rows, cols, meter)
	if err != nil {
		return nil, err
	}
	p := pattern{rows, cols, graph}
	c, err := p.try(symbolic.MinimumDegree, nil, meter)
	if err != nil {
		return nil, err
	}
	if !p.isWorthDissecting(c.needs) {
		a, err := p.adopt(c, meter)
		if err == nil {
			a.band = p.planBand(c.needs)
		}
		return a, err
	}
	p.rows, p.cols = slices.Clone(rows), slices.Clone(cols)
	return &Analysis{triplets: len(rows), needs: c.needs, draft: &draft{p, c}}, nil
}

func checkOrdering(n, triplets int) error {
	return memory.Check("the ordering of a sparse matrix", 100*int64(n)+40*int64(triplets))
}

// isWorthDissecting reports whether minimum degree leaves much work, and that from fill.
// Power grids and chains leave little, and a dense matrix has no fill.
func (p *pattern) isWorthDissecting(needs symbolic.Needs) bool {
	return needs.Flops > p.searchFlops() && needs.Entries > 3*p.graph.Edges()
}

// searchFlops is the work that pays for a dissection.
func (p *pattern) searchFlops() float64 {
	return flopsPerTriplet * float64(2*p.graph.Edges()+p.graph.Len())
}

// complete ends a draft with the cheapest order that it finds. Pairs come first: they
// halve the graph of a saddle-point matrix, and are pivots that need no delay.
func (a *Analysis) complete(values []float64, meter *sched.Meter) (*Analysis, error) {
	p, best := &a.draft.pattern, a.draft.best
	if err := checkOrdering(p.graph.Len(), len(values)); err != nil {
		return nil, err
	}
	follower, err := symbolic.Pair(p.graph, p.rows, p.cols, values, weakDiagonal, meter)
	if err != nil {
		return nil, err
	}
	price := best.needs.Flops
	if slices.Max(follower) >= 0 {
		c, err := p.try(symbolic.Dissection, follower, meter)
		if err != nil {
			return nil, err
		}
		if flops := c.needs.Flops; flops < price {
			if flops < price/2 || flops < secondSearch*p.searchFlops() {
				return p.adopt(c, meter)
			}
			best, price = c, flops/pairsBonus
		}
	}
	c, err := p.try(symbolic.Dissection, nil, meter)
	if err != nil {
		return nil, err
	}
	if c.needs.Flops < price {
		best = c
	}
	return p.adopt(best, meter)
}

// replan orders the matrix again, with each row whose diagonal is too small for a
// pivot straight after a partner that can mend it. The new plan is kept unless it
// looks worse than the delays. Either way it is the last.
func (a *Analysis) replan(values []float64, threshold float64, meter *sched.Meter) (_ *Analysis, err error) {
	if err := checkOrdering(a.needs.Pivots, len(values)); err != nil {
		return nil, err
	}
	var p pattern
	p.rows, p.cols = a.tree.Triplets()
	if p.graph, err = symbolic.NewGraph(a.needs.Pivots, p.rows, p.cols, meter); err != nil {
		return nil, err
	}
	follower, err := symbolic.Pair(p.graph, p.rows, p.cols, values, threshold, meter)
	if err != nil {
		return nil, err
	}
	best, err := p.try(symbolic.MinimumDegree, follower, meter)
	if err != nil {
		return nil, err
	}
	if p.isWorthDissecting(best.needs) {
		c, err := p.try(symbolic.Dissection, follower, meter)
		if err != nil {
			return nil, err
		}
		if c.needs.Flops < best.needs.Flops {
			best = c
		}
	}
	next := new(*a)
	if best.needs.Flops < delayFactor*a.needs.Flops && admit(best.needs) == nil {
		if next, err = p.adopt(best, meter); err != nil {
			return nil, err
		}
	}
	next.wasteLimit, next.band = math.Inf(1), a.band
	return next, nil
}

// try orders the pattern by a method. Follower, if not nil, gives pairs to keep together.
func (p *pattern) try(method symbolic.Ordering, follower []int32, meter *sched.Meter) (candidate, error) {
	sequence, err := symbolic.WithPairs(method, p.graph, p.rows, p.cols, follower, meter)
	if err != nil {
		return candidate{}, err
	}
	outline, err := symbolic.NewOutline(p.graph, sequence, follower, meter)
	if err != nil {
		return candidate{}, err
	}
	return candidate{outline, symbolic.Measure(outline.Fronts)}, nil
}

// adopt completes a candidate, if its factors would fit.
func (p *pattern) adopt(c candidate, meter *sched.Meter) (*Analysis, error) {
	if err := admit(c.needs); err != nil {
		return nil, err
	}
	tree, err := c.outline.Map(p.rows, p.cols, meter)
	if err != nil {
		return nil, err
	}
	tree.Split()
	wasteLimit := max(flopsPerTriplet*float64(len(p.rows)), c.needs.Flops/2)
	return &Analysis{triplets: len(p.rows), needs: c.needs, tree: tree, wasteLimit: wasteLimit}, nil
}

func admit(needs symbolic.Needs) error {
	if err := memory.Check(factorsPurpose, 8*int64(needs.Rows)+factorBytes(needs)); err != nil {
		return err
	}
	if needs.Largest > symbolic.MaxSize {
		return fmt.Errorf("%w: the factors of a sparse matrix have a dense block of order %d, and the limit is %d",
			ErrTooLarge, needs.Largest, symbolic.MaxSize)
	}
	return nil
}
