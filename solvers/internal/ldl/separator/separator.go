// Package separator finds a light set of vertices that cuts a graph into two
// sides of like weight.
package separator

import (
	"math"
	"math/rand/v2"

	"github.com/nrlalm/nrlalm/solvers/internal/ldl/poll"
)

const none = -1

// Side is where a vertex lies.
type Side uint8

// No edge joins Left to Right.
const (
	Left Side = iota
	Right
	Between
)

// Cut divides a graph.
type Cut struct {
	Side   []Side // by vertex
	Weight weights
}

// weights are by Side.
type weights [3]int32

// lopsided is the ratio of the sides beyond which a cut is charged more, or the
// cheapest might only chip off a corner.
const lopsided = 3

// cost trades a light separator against balance. It is infinite if a side is empty.
func (w weights) cost() float64 {
	if w[Left] == 0 || w[Right] == 0 {
		return math.Inf(1)
	}
	small, large := float64(min(w[Left], w[Right])), float64(max(w[Left], w[Right]))
	return float64(w[Between]) / (small * large) * max(1, large/(lopsided*small))
}

// Better reports whether c is to be preferred to other.
func (c Cut) Better(other Cut) bool { return c.Weight.cost() < other.Weight.cost() }

// Finder holds the workspace for cutting graphs.
type Finder struct {
	meter  *poll.Meter
	random *rand.Rand // seeded, so that cuts repeat
	search search
	mover  mover
}

// NewFinder returns a Finder for graphs of up to n vertices.
func NewFinder(n int, meter *poll.Meter) *Finder {
	return &Finder{meter, rand.New(rand.NewPCG(1, 1)), newSearch(n), newMover(n)}
}

// ByLevels cuts g at one distance from a remote vertex (George and Liu 1978). That
// takes three passes, and on a regular mesh is hard to beat. If g is not connected,
// it shares out the components instead.
func (f *Finder) ByLevels(g *Graph) (Cut, error) {
	s := &f.search
	if s.from(g, 0); len(s.queue) < g.Len() {
		return s.shareComponents(g), f.meter.Spend(4 * len(g.Adjacent))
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
func (f *Finder) ByCoarsening(g *Graph) (Cut, error) {
	if g.Len() <= coarsest {
		return f.bestOfStarts(g)
	}
	if err := f.meter.Spend(16 * len(g.Adjacent)); err != nil {
		return Cut{}, err
	}
	if err := g.CheckCopy(); err != nil {
		return Cut{}, err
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
		return Cut{}, err
	}
	cut := Cut{make([]Side, g.Len()), rough.Weight}
	for v, c := range image {
		cut.Side[v] = rough.Side[c]
	}
	return cut, f.refine(g, &cut)
}

func (f *Finder) bestOfStarts(g *Graph) (best Cut, err error) {
	for i := range starts {
		f.search.from(g, f.random.Int32N(int32(g.Len())))
		cut := f.search.bestLevel(g)
		if err := f.refine(g, &cut); err != nil {
			return Cut{}, err
		}
		if i == 0 || cut.Better(best) {
			best = cut
		}
	}
	return best, nil
}

// refine pushes the separator one way and the other, until neither helps.
func (f *Finder) refine(g *Graph, cut *Cut) error {
	const mostPasses = 12
	to := Left
	if cut.Weight[Right] < cut.Weight[Left] {
		to = Right
	}
	f.mover.begin(cut)
	for pass, failures := 0, 0; pass < mostPasses && failures < 2; pass++ {
		if failures++; f.mover.push(g, cut, to) {
			failures = 0
		}
		to = Left + Right - to
		if err := f.meter.Spend(4 * len(g.Adjacent)); err != nil {
			return err
		}
	}
	return nil
}
