package symbolic

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/solvers/internal/ldl/sched"
)

func graphOf(n int, rows, cols []int32) *Graph {
	g, _ := NewGraph(n, rows, cols, never) // only the meter can fail
	return g
}

func randomGraph(r *rand.Rand, n, edges int) *Graph {
	rows, cols := make([]int32, edges), make([]int32, edges)
	for e := range rows {
		rows[e], cols[e] = r.Int32N(int32(n)), r.Int32N(int32(n))
	}
	return graphOf(n, rows, cols)
}

func TestGraphDropsRepeatsAndTheDiagonal(t *testing.T) {
	g := graphOf(4, []int32{0, 2, 1, 2, 0}, []int32{2, 0, 1, 1, 2})
	for v, want := range [][]int32{{2}, {2}, {0, 1}, {}} {
		if got := g.Neighbours(int32(v)); !slices.Equal(got, want) {
			t.Errorf("the neighbours of %d are %v, want %v", v, got, want)
		}
	}
}

func TestOrderIsAPermutationWhateverTheStamp(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 200 {
		n := 1 + r.IntN(300)
		g := randomGraph(r, n, r.IntN(12*n))
		sequence, err := MinimumDegree(g, nil, never)
		check.OK(t, err)
		check.Equal(t, "length", len(sequence), n)
		for i, v := range slices.Sorted(slices.Values(sequence)) {
			check.Equal(t, "vertex", int(v), i)
		}

		q, dense := newQuotient(g, nil)
		q.stamp = math.MaxInt32 - 3*int32(n) - 2
		for q.remaining > 0 {
			q.eliminate(q.takeLowest())
		}
		check.Equal(t, "the same order when the stamp starts again", slices.Equal(append(q.order, dense...), sequence), true)
	}
}

func TestATreeHasNoFill(t *testing.T) {
	const n = 500
	r := rand.New(rand.NewPCG(2, 1))
	var rows, cols []int32
	for v := int32(1); v < n; v++ {
		rows, cols = append(rows, v), append(cols, r.Int32N(v))
	}
	g := graphOf(n, rows, cols)
	sequence, err := MinimumDegree(g, nil, never)
	check.OK(t, err)
	gone := make([]bool, n)
	for _, v := range sequence {
		left := slices.DeleteFunc(slices.Clone(g.Neighbours(v)), func(u int32) bool { return gone[u] })
		if len(left) > 1 {
			t.Fatalf("eliminating %d joins %v", v, left)
		}
		gone[v] = true
	}
}

func TestDenseVerticesAreNeverScanned(t *testing.T) {
	const n, full = 20_000, 3
	var rows, cols []int32
	for v := int32(full); v < n; v++ {
		rows, cols = append(rows, v, v, v, v), append(cols, 0, 1, 2, v-1)
	}
	g := graphOf(n, rows, cols)
	sequence, err := MinimumDegree(g, nil, sched.NewMeter(func() error {
		t.Fatal("a chain with three full rows took long enough to poll")
		return nil
	}))
	check.OK(t, err)
	check.Equal(t, "the last vertices", [full]int32(sequence[n-full:]), [full]int32{0, 1, 2})
}

func TestDissectionIsAPermutationThatKeepsPairs(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 1))
	for draw := range 24 {
		n := 1 + r.Int32N(5*domain)
		var rows, cols []int32
		var values []float64
		for range r.Int32N(4 * n) { // a band, in pieces if it is thin
			v := r.Int32N(n)
			rows, cols, values = append(rows, v), append(cols, (v+r.Int32N(40))%n), append(values, r.NormFloat64())
			if draw%3 == 0 {
				rows, cols, values = append(rows, v), append(cols, 0), append(values, 1)
			}
		}
		g := graphOf(int(n), rows, cols)
		follower, err := Pair(g, rows, cols, values, 0.1, never)
		check.OK(t, err)
		if draw%2 == 0 {
			follower = nil
		}
		sequence, err := WithPairs(Dissection, g, rows, cols, follower, never)
		check.OK(t, err)
		check.Equal(t, "length", len(sequence), int(n))
		for i, v := range slices.Sorted(slices.Values(sequence)) {
			check.Equal(t, "vertex", int(v), i)
		}
		for i, v := range sequence {
			if follower != nil && follower[v] != None {
				check.Equal(t, "the next vertex", sequence[i+1], follower[v])
			}
		}
	}
}

func TestAWeakRowFollowsItsStrongestNeighbour(t *testing.T) {
	rows, cols := []int32{0, 1, 2, 2}, []int32{0, 1, 0, 1}
	follower, err := Pair(graphOf(3, rows, cols), rows, cols, []float64{1, 1, 0.5, -3}, 0.01, never)
	check.OK(t, err)
	check.Equal(t, "followers", [3]int32(follower), [3]int32{None, 2, None})
}
