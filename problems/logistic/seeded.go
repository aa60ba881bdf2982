package logistic

import (
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/nrlalm/nrlalm/internal/seeds"
)

// seeded is the chance of our own streams, one for each choice.
type seeded uint64

func (s seeded) shuffler() shuffler { return seeds.Stream(uint64(s), "split") }

func (s seeded) supports(n, rows, size int) []Affine {
	rng, affine, taken := seeds.Stream(uint64(s), "constraints"), make([]Affine, rows), map[int32]bool{}
	for i := range affine {
		row := &affine[i]
		for len(row.Columns) < size {
			if column := rng.Int32N(int32(n)); !taken[column] {
				taken[column] = true
				row.Columns, row.Values = append(row.Columns, column), append(row.Values, float64(2*rng.IntN(2)-1))
			}
		}
	}
	return affine
}

// gaussian draws the untouched part as a χ-distributed length times a uniform direction,
// so compact space need not draw the direction.
func (s seeded) gaussian(n int, touched []int32) (head []float64, tailSq float64, fillTail func([]float64)) {
	rng := seeds.Stream(uint64(s), "start")
	head = seeds.FillNormal(make([]float64, len(touched)), rng)
	if untouched := n - len(head); untouched > 0 {
		tailSq = distuv.ChiSquared{K: float64(untouched), Src: rng}.Rand()
	}
	return head, tailSq, func(dst []float64) { seeds.FillNormal(dst, seeds.Stream(uint64(s), "untouched")) }
}
