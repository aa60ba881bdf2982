package logistic

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/internal/kernels"
)

// denseFrom is the share of nonzeros at which dense products become the faster.
const denseFrom = 0.4

// signedRows holds the rows yᵢdᵢ, each as scale[i] times a row of a matrix that is
// stored in one of two ways.
type signedRows struct {
	scale []float64
	dense *kernels.Dense
	// byColumn is the transpose, in compressed sparse rows. Its scattered accesses
	// then go to a vector of length N, which stays in cache, while x and ∇f stream
	// by. It has no values if those of each row are all equal.
	byColumn *kernels.Sparse
	bytes    int
}

// storeRows scales the training rows to unit length, and stores them in the form
// that is quickest to multiply.
func storeRows(set *datasets.Set, train []int, positive float64, numbering *numbering) (rows signedRows, err error) {
	rows.scale = make([]float64, len(train))
	norms, entries, uniform := make([]float64, len(train)), 0, true
	for r, i := range train {
		_, value := set.Row(i)
		norms[r], entries = length(value), entries+len(value)
		uniform = uniform && !slices.ContainsFunc(value, func(v float64) bool { return v != value[0] || v < 0 })
		if rows.scale[r] = -1; set.Labels[i] == positive {
			rows.scale[r] = 1
		}
	}

	cols := len(numbering.columns)
	if float64(entries) >= denseFrom*float64(len(train))*float64(cols) {
		rows.dense = &kernels.Dense{Cols: cols, Data: kernels.Make[float64](len(train) * cols)}
		for r, i := range train {
			index, value := set.Row(i)
			row := rows.dense.Row(r)
			for k, column := range index {
				row[numbering.variableOf(column)] = value[k] / norms[r]
			}
		}
		rows.bytes = 8 * len(rows.dense.Data)
		return rows, nil
	}

	var values []float64
	if uniform {
		for r, i := range train {
			_, value := set.Row(i)
			rows.scale[r] /= math.Sqrt(float64(max(1, len(value))))
		}
	} else {
		values = kernels.Make[float64](entries)
	}
	// start[j+1] is where the next entry of variable j goes, and in the end its end.
	start, rowOf := make([]int, cols+2), kernels.Make[int32](entries)
	for j, uses := range numbering.uses {
		start[j+2] = start[j+1] + int(uses)
	}
	for piece := range tiles(set, train) {
		for k, column := range piece.index {
			at := &start[numbering.variableOf(column)+1]
			if rowOf[*at] = int32(piece.row); !uniform {
				values[*at] = piece.value[k] / norms[piece.row]
			}
			*at++
		}
	}
	rows.byColumn, err = kernels.NewSparse(len(train), start[:cols+1], rowOf, values)
	rows.bytes = 8*cols + 4*len(rowOf) + 8*len(values)
	return rows, err
}

// length returns ‖v‖, by the slow way only where the squares leave float64's range.
func length(v []float64) float64 {
	if normSq := kernels.NormSq(v); 1e-280 < normSq && normSq < 1e280 {
		return math.Sqrt(normSq)
	}
	return floats.Norm(v, 2)
}
