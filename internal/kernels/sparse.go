package kernels

import (
	"errors"
	"fmt"
	"slices"
)

// Sparse is a matrix in compressed sparse rows whose structure has been checked
// once, so that its products need not check each index.
type Sparse struct {
	cols  int
	start []int
	index []int32
	value []float64
}

// NewSparse wraps the matrix whose row i has value[k] in column index[k] for
// start[i] ≤ k < start[i+1]. A nil value means that every entry is 1. The slices
// are kept, and must not change afterwards.
func NewSparse(cols int, start []int, index []int32, value []float64) (*Sparse, error) {
	if len(start) == 0 || start[0] != 0 || start[len(start)-1] != len(index) || !slices.IsSorted(start) {
		return nil, errors.New("sparse matrix: row starts must rise from 0 to the number of entries")
	}
	if value != nil && len(value) != len(index) {
		return nil, fmt.Errorf("sparse matrix: %d values for %d indices", len(value), len(index))
	}
	for _, j := range index {
		if j < 0 || int(j) >= cols {
			return nil, fmt.Errorf("sparse matrix: column %d is outside [0, %d)", j, cols)
		}
	}
	return &Sparse{cols: cols, start: start, index: index, value: value}, nil
}

// Mul sets dst[i] to the product of row first+i with x.
func (s *Sparse) Mul(dst []float64, first int, x []float64) {
	start, x := s.starts(first, len(dst)), x[:s.cols:len(x)]
	if useAVX2 {
		sparseMulAVX2(dst, start, s.index, s.value, x)
		return
	}
	sparseMulGo(dst, start, s.index, s.value, x)
}

func sparseMulGo(dst []float64, start []int, index []int32, value, x []float64) {
	for i := range dst {
		sum := 0.0
		for k := start[i]; k < start[i+1]; k++ {
			sum += entry(value, k) * x[index[k]]
		}
		dst[i] = sum
	}
}

// AddTransMul adds weight[i] times row first+i to dst, for each i.
func (s *Sparse) AddTransMul(dst []float64, first int, weight []float64) {
	start, dst := s.starts(first, len(weight)), dst[:s.cols:len(dst)]
	if useAVX2 {
		sparseTransAVX2(weight, start, s.index, s.value, dst)
		return
	}
	sparseTransGo(weight, start, s.index, s.value, dst)
}

func sparseTransGo(weight []float64, start []int, index []int32, value, dst []float64) {
	for i, w := range weight {
		for k := start[i]; k < start[i+1]; k++ {
			dst[index[k]] += w * entry(value, k)
		}
	}
}

func (s *Sparse) starts(first, rows int) []int {
	return s.start[first : first+rows+1 : len(s.start)]
}

func entry(value []float64, k int) float64 {
	if value == nil {
		return 1
	}
	return value[k]
}
