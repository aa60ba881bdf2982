package symbolic

import (
	"math"
	"math/rand/v2"

	"github.com/nrlalm/nrlalm/solvers/internal/ldl/sched"
)

// cutSide is where a vertex lies.
type cutSide uint8

// No edge joins the left side to the right.
const (
	leftSide cutSide = iota
	rightSide
	between
)

// graphCut divides a graph.
type graphCut struct {
	Side   []cutSide // by vertex
	Weight weights
}

// weights are by side.
type weights [3]int32

// lopsided is the ratio of the sides beyond which a cut is charged more, or the
// cheapest might only chip off a corner.
const lopsided = 3

// cost trades a light separator against balance. It is infinite if a side is empty.
func (w weights) cost() float64 {
	if w[leftSide] == 0 || w[rightSide] == 0 {
		return math.Inf(1)
	}
	small, large := float64(min(w[leftSide], w[rightSide])), float64(max(w[leftSide], w[rightSide]))
	return float64(w[between]) / (small * large) * max(1, large/(lopsided*small))
}

// Better reports whether c is to be preferred to other.
func (c graphCut) Better(other graphCut) bool { return c.Weight.cost() < other.Weight.cost() }

// cutFinder finds a light set of vertices that cuts a graph into two sides of like weight.
type cutFinder struct {
	meter  *sched.Meter
	random *rand.Rand // seeded, so that cuts repeat
	search search
	mover  mover
}

// newCutFinder returns a finder for graphs of up to n vertices.
func newCutFinder(n int, meter *sched.Meter) *cutFinder {
	return &cutFinder{meter, rand.New(rand.NewPCG(1, 1)), newSearch(n), newMover(n)}
}

// ByLevels cuts g at one distance from a remote vertex (George and Liu 1978). That
// takes three passes, and on a regular mesh is hard to beat. If g is not connected,
// it shares out the components instead.
func (f *cutFinder) ByLevels(g *weightedGraph) (graphCut, error) {
	s := &f.search
	if s.from(g, 0); len(s.queue) < g.Len() {
		return s.shareComponents(g), f.meter.Spend(4 * len(g.adjacent))
	}
	s.from(g, s.remotest(g))
	cut := s.bestLevel(g)
	return cut, f.refine(g, &cut)
}

const (
	coarsest = 100 // vertices
	starts   = 6   // of the search in the coarsest graph
)

// ByCoarsening cuts a smaller likeness of the connected graph g, and refines the cut
// on the way back (Karypis and Kumar 1998). It needs no geometry.
func (f *cutFinder) ByCoarsening(g *weightedGraph) (graphCut, error) {
	if g.Len() <= coarsest {
		return f.bestOfStarts(g)
	}
	if err := f.meter.Spend(16 * len(g.adjacent)); err != nil {
		return graphCut{}, err
	}
	if err := g.CheckCopy(); err != nil {
		return graphCut{}, err
	}
	total := int32(0)
	for _, w := range g.Weight {
		total += w
	}
	coarse, image := g.contract(g.match(2*(total/coarsest+1), f.random))
	if coarse.Len() > g.Len()-g.Len()/10 {
		return f.bestOfStarts(g)
	}
	rough, err := f.ByCoarsening(coarse)
	if err != nil {
		return graphCut{}, err
	}
	cut := graphCut{make([]cutSide, g.Len()), rough.Weight}
	for v, c := range image {
		cut.Side[v] = rough.Side[c]
	}
	return cut, f.refine(g, &cut)
}

func (f *cutFinder) bestOfStarts(g *weightedGraph) (best graphCut, err error) {
	for i := range starts {
		f.search.from(g, f.random.Int32N(int32(g.Len())))
		cut := f.search.bestLevel(g)
		if err := f.refine(g, &cut); err != nil {
			return graphCut{}, err
		}
		if i == 0 || cut.Better(best) {
			best = cut
		}
	}
	return best, nil
}

// refine pushes the separator one way and the other, until neither helps.
func (f *cutFinder) refine(g *weightedGraph, cut *graphCut) error {
	const mostPasses = 12
	to := leftSide
	if cut.Weight[rightSide] < cut.Weight[leftSide] {
		to = rightSide
	}
	f.mover.begin(cut)
	for pass, failures := 0, 0; pass < mostPasses && failures < 2; pass++ {
		if failures++; f.mover.push(g, cut, to) {
			failures = 0
		}
		to = leftSide + rightSide - to
		if err := f.meter.Spend(4 * len(g.adjacent)); err != nil {
			return err
		}
	}
	return nil
}
