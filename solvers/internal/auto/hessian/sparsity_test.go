package hessian

import (
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/nrlalm/nrlalm/internal/check"
)

type entry struct{ row, col int32 }

// symmetric is a Hessian by its lower triangle.
type symmetric map[entry]float64

func (h symmetric) set(i, j int, value float64) { h[entry{int32(max(i, j)), int32(min(i, j))}] = value }

func (h symmetric) probe(n int, calls *int) gradientProbe {
	columns := make([][]entry, n)
	for e := range h {
		if columns[e.col] = append(columns[e.col], e); e.row != e.col {
			columns[e.row] = append(columns[e.row], e)
		}
	}
	return func(moved []int32) ([]float64, error) {
		*calls++
		change := make([]float64, n)
		for _, j := range moved {
			for _, e := range columns[j] {
				change[e.row+e.col-j] += h[e]
			}
		}
		return change, nil
	}
}

func TestEveryEntryIsReadOnce(t *testing.T) {
	check.Property(t, func(t *rapid.T) {
		n, h := rapid.SampledFrom([]int{1, 7, 60, 400}).Draw(t, "n"), symmetric{}
		rng := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		for range 2 * n {
			h.set(rng.IntN(n), rng.IntN(n), float64(1+rng.IntN(99)))
		}
		for dense := range rapid.IntRange(0, min(n, 2)).Draw(t, "dense rows") {
			for j := range n {
				h.set(dense, j, float64(1+rng.IntN(99)))
			}
		}
		probe := h.probe(n, new(int))
		layout, err := detectLayout(n, probe)
		check.OK(t, err)
		check.Equal(t, "entries", len(layout.Rows), len(h))
		check.Between(t, "groups", len(layout.Groups), 1, 30)
		for _, group := range layout.Groups {
			change, _ := probe(group.Variables)
			for k := group.First; k < group.End; k++ {
				i, j := layout.Rows[k], layout.Cols[k]
				check.Equal(t, "value", change[i], h[entry{max(i, j), min(i, j)}])
			}
		}
	})
}

func TestProbesAreFew(t *testing.T) {
	const n = 10_000
	chain, calls := symmetric{}, 0
	for i := 1; i < n; i++ {
		chain.set(i, i, 2)
		chain.set(i, i-1, 1)
	}
	layout, err := detectLayout(n, chain.probe(n, &calls))
	check.OK(t, err)
	check.Between(t, "groups of a chain", len(layout.Groups), 3, 4)
	check.Between(t, "probes of a chain", calls, 1, 650)

	calls = 0
	layout, err = detectLayout(n, func([]int32) ([]float64, error) {
		calls++
		return slices.Repeat([]float64{1}, n), nil
	})
	check.OK(t, err)
	check.Equal(t, "layout of a dense Hessian", layout, nil)
	check.Between(t, "probes of a dense Hessian", calls, 1, 30)
}
