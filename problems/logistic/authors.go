package logistic

import (
	"slices"

	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/internal/seeds"
)

// DrawAuthors is [Draw] with the random numbers of the paper's authors. On a set of
// Table 5.1, sampled as they did, it returns the instance that they timed. It draws a
// number for every column, but in compact space keeps only those of the touched ones.
func DrawAuthors(set *datasets.Set, space Space) (*Instance, error) {
	return drawConstrained(set, newAuthors(), space)
}

// authors is the authors' chance. A and the start come from one stream.
type authors struct{ rng *seeds.Generator }

func newAuthors() authors { return authors{seeds.NumPy(seeds.AuthorsTable)} }

func (authors) shuffler() shuffler { return seeds.NumPy(seeds.AuthorsTable) }

func (a authors) supports(n, rows, size int) []Affine {
	var drawn seeds.PythonSet
	for drawn.Len() < rows*size {
		for range max(2*(rows*size-drawn.Len()), 32) {
			drawn.Add(a.rng.IntN(n))
		}
	}
	columns := drawn.Values()
	a.rng.Shuffle(len(columns), func(i, j int) { columns[i], columns[j] = columns[j], columns[i] })
	affine := make([]Affine, rows)
	for k, column := range columns[:rows*size] {
		row := &affine[k/size]
		row.Columns, row.Values = append(row.Columns, int32(column)), append(row.Values, float64(2*a.rng.IntN(2)-1))
	}
	return affine
}

// gaussian draws the entries in the order of the data's columns. It passes over the
// untouched ones, and draws them again if they are ever needed.
func (a authors) gaussian(n int, touched []int32) (head []float64, tailSq float64, fillTail func([]float64)) {
	// Sorting these orders the variables by their columns.
	placed := make([]int64, len(touched))
	for variable, column := range touched {
		placed[variable] = int64(column)<<32 | int64(variable)
	}
	slices.Sort(placed)
	sweep := func(onTouched func(variable int32, value float64), onUntouched func(values []float64)) {
		rng, left := *a.rng, placed
		buffer := make([]float64, 2048)
		for first := 0; first < n; first += len(buffer) {
			values, done := buffer[:min(len(buffer), n-first)], 0
			rng.FillNormal(values)
			for ; len(left) > 0 && int(left[0]>>32) < first+len(values); left = left[1:] {
				at := int(left[0]>>32) - first
				onUntouched(values[done:at])
				onTouched(int32(left[0]), values[at])
				done = at + 1
			}
			onUntouched(values[done:])
		}
	}
	head = make([]float64, len(touched))
	sweep(func(variable int32, value float64) { head[variable] = value },
		func(values []float64) { tailSq += kernels.NormSq(values) })
	return head, tailSq, func(dst []float64) {
		sweep(func(int32, float64) {}, func(values []float64) { dst = dst[copy(dst, values):] })
	}
}
