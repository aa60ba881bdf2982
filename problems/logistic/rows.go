package logistic

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/internal/kernels"
)

const (
	// denseFrom is the share of nonzeros at which dense products become the faster.
	denseFrom = 0.4
	// wideFrom is the number of touched columns at which x outgrows the second-level
	// cache, so that products with sparse rows would wait for memory.
	wideFrom = 1 << 16
)

// signedRows holds the rows yᵢdᵢ, each as scale[i] times a row of a matrix. Either
// dense or sparse is set.
type signedRows struct {
	scale []float64
	dense *kernels.Dense
	// sparse has no values if those of each row are all equal.
	sparse *kernels.Sparse
	// transposed means that sparse has a row for each variable. Its scattered accesses
	// then go to a vector of length N, which stays in cache, while x and ∇f stream by.
	transposed bool
	bytes      int
}

// storeRows scales the training rows to unit length, and stores them in the form
// that is quickest to multiply.
func storeRows(set *datasets.Set, train []int, positive float64, numbering *numbering) (rows signedRows, err error) {
	rows.scale = make([]float64, len(train))
	norms, sizes := make([]float64, len(train)), make([]int32, len(train))
	entries, uniform := 0, true
	for r, i := range train {
		_, value := set.Row(i)
		norms[r], sizes[r], entries = length(value), int32(len(value)), entries+len(value)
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
		for r, size := range sizes {
			rows.scale[r] /= math.Sqrt(float64(max(1, size)))
		}
	} else {
		values = kernels.Make[float64](entries)
	}
	if rows.transposed = cols >= wideFrom; rows.transposed {
		sizes, cols = numbering.uses, len(train)
	}
	// start[i+1] is where the next entry of stored row i goes, and in the end its end.
	start, index := make([]int, len(sizes)+2), kernels.Make[int32](entries)
	for i, size := range sizes {
		start[i+2] = start[i+1] + int(size)
	}
	for piece := range tiles(set, train) {
		for k, column := range piece.index {
			i, j := int32(piece.row), numbering.variableOf(column)
			if rows.transposed {
				i, j = j, i
			}
			at := start[i+1]
			if start[i+1], index[at] = at+1, j; !uniform {
				values[at] = piece.value[k] / norms[piece.row]
			}
		}
	}
	rows.sparse, err = kernels.NewSparse(cols, start[:len(sizes)+1], index, values)
	rows.bytes = 8*len(sizes) + 4*len(index) + 8*len(values)
	return rows, err
}

// sparseMul sets dst to the product of the sparse matrix with v, or of its transpose.
func (s *signedRows) sparseMul(dst, v []float64, transpose bool) {
	if transpose == s.transposed {
		s.sparse.Mul(dst, 0, v)
		return
	}
	clear(dst)
	s.sparse.AddTransMul(dst, 0, v)
}

// length returns ‖v‖, by the slow way only where the squares leave float64's range.
func length(v []float64) float64 {
	if normSq := kernels.NormSq(v); 1e-280 < normSq && normSq < 1e280 {
		return math.Sqrt(normSq)
	}
	return floats.Norm(v, 2)
}
