package symbolic

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/solvers/internal/ldl/sched"
)

func weightedGraphOf(n int, edges [][2]int32) *weightedGraph {
	lists := make([][]int32, n)
	for _, e := range edges {
		if u, v := e[0], e[1]; u != v && !slices.Contains(lists[u], v) {
			lists[u], lists[v] = append(lists[u], v), append(lists[v], u)
		}
	}
	g := &weightedGraph{Graph: Graph{start: []int32{0}}, Weight: slices.Repeat([]int32{1}, n)}
	for _, list := range lists {
		g.adjacent = append(g.adjacent, list...)
		g.start = append(g.start, int32(len(g.adjacent)))
	}
	return g
}

// cuts returns the cut of each method, having checked that it separates.
func cuts(t *testing.T, g *weightedGraph) (byLevels, byCoarsening graphCut) {
	t.Helper()
	f := newCutFinder(g.Len(), new(sched.Meter))
	byLevels, err := f.ByLevels(g)
	check.OK(t, err)
	byCoarsening = byLevels
	if byLevels.Weight[between] > 0 {
		byCoarsening, err = f.ByCoarsening(g)
		check.OK(t, err)
	}
	for _, cut := range []graphCut{byLevels, byCoarsening} {
		var w weights
		for v, side := range cut.Side {
			w[side] += g.Weight[v]
			for _, u := range g.Neighbours(int32(v)) {
				if side == leftSide && cut.Side[u] == rightSide {
					t.Fatalf("the edge from %d to %d crosses the cut", v, u)
				}
			}
		}
		check.Equal(t, "weights", cut.Weight, w)
	}
	return byLevels, byCoarsening
}

func TestEveryCutSeparates(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for draw := range 200 {
		n := 1 + r.Int32N(500)
		var edges [][2]int32
		for v := int32(1); v < n && draw%4 > 0; v++ {
			edges = append(edges, [2]int32{v, r.Int32N(v)})
		}
		for range r.Int32N(2 * n) {
			edges = append(edges, [2]int32{r.Int32N(n), r.Int32N(n)})
		}
		g := weightedGraphOf(int(n), edges)
		for v := range g.Weight {
			g.Weight[v] += r.Int32N(2)
		}
		cuts(t, g)
	}
}

func TestLevelsCutASquareByItsSide(t *testing.T) {
	const side = 40
	var edges [][2]int32
	for v := range int32(side * side) {
		if v%side > 0 {
			edges = append(edges, [2]int32{v, v - 1})
		}
		if v >= side {
			edges = append(edges, [2]int32{v, v - side})
		}
	}
	cut, _ := cuts(t, weightedGraphOf(side*side, edges))
	if w := cut.Weight; w[between] > side || min(w[leftSide], w[rightSide]) < side*side/4 {
		t.Errorf("weights %v", w)
	}
}

// A few long edges leave no level that is small.
func TestCoarseningFindsAPlantedCut(t *testing.T) {
	const half, bridges = 1000, 20
	r := rand.New(rand.NewPCG(2, 1))
	var edges [][2]int32
	for v := range int32(2 * half) {
		for range 4 {
			edges = append(edges, [2]int32{v, v/half*half + r.Int32N(half)})
		}
	}
	for range bridges {
		edges = append(edges, [2]int32{r.Int32N(half), half + r.Int32N(half)})
	}
	_, cut := cuts(t, weightedGraphOf(2*half, edges))
	if w := cut.Weight; w[between] > bridges || min(w[leftSide], w[rightSide]) < half-bridges {
		t.Errorf("weights %v", w)
	}
}
