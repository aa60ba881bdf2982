package linsolve

import (
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/internal/seeds"
)

// The rows of a chain come in random order, and the layout must find the chain.
func TestBandIsExactOnAShuffledChain(t *testing.T) {
	const m = 300
	rng := seeds.Stream(1, "chain")
	var rows, cols []int32
	for link, row := range rng.Perm(m) {
		rows, cols = append(rows, int32(row), int32(row)), append(cols, int32(link), int32(link+1))
	}
	layout := NewBandLayout(m, m+1, rows, cols)
	check.Equal(t, "bandwidth", layout.bandwidth, 1)

	values, want := seeds.FillNormal(make([]float64, 2*m), rng), seeds.FillNormal(make([]float64, m), rng)
	const shift = 0.5
	jtw, rhs := make([]float64, m+1), make([]float64, m)
	for k, v := range values {
		jtw[cols[k]] += v * want[rows[k]]
	}
	for k, v := range values {
		rhs[rows[k]] += v*jtw[cols[k]] + shift*want[rows[k]]/2 // each row has two entries
	}
	band := NewBand(layout)
	check.Equal(t, "factored", band.Factor(values, shift), true)
	band.Solve(rhs, rhs)
	check.AllNear(t, "solution", rhs, want, 1e-9)
}
