// Package datasets reads, fetches, samples, caches and, where a file is absent,
// synthesises the labelled data that the experiments use.
package datasets

import (
	"math"
	"slices"

	"github.com/nrlalm/nrlalm/internal/kernels"
)

// MaxDim is the largest index and dimension that a set can have, because columns
// are stored in 32 bits.
const MaxDim = math.MaxInt32 - 1

// Set is labelled rows in compressed sparse form. Row i has Value[k] in the
// zero-based column Index[k], for Start[i] ≤ k < Start[i+1]. Within a row the
// columns rise, and no value is zero.
type Set struct {
	Dim    int
	Labels []float64
	Start  []int
	Index  []int32
	Value  []float64
	// SourceRows is the number of rows that the source had, before sampling.
	SourceRows int
	// ZeroBased says that the source numbers its columns from 0, not from 1.
	ZeroBased bool
}

// SourceIndex returns the index by which the source knows a zero-based column.
func (s *Set) SourceIndex(column int) int {
	if s.ZeroBased {
		return column
	}
	return column + 1
}

// Rows returns the number of rows.
func (s *Set) Rows() int { return len(s.Labels) }

// Row returns the columns and values of row i, without copying them.
func (s *Set) Row(i int) (index []int32, value []float64) {
	lo, hi := s.Start[i], s.Start[i+1]
	return s.Index[lo:hi], s.Value[lo:hi]
}

// Classes returns the distinct labels in rising order.
func (s *Set) Classes() []float64 {
	return slices.Compact(slices.Sorted(slices.Values(s.Labels)))
}

// endRow closes the row whose entries have just been appended.
func (s *Set) endRow(label float64) {
	s.Labels = append(s.Labels, label)
	s.Start = append(s.Start, len(s.Index))
}

// withLabels returns the rows that have one of the given labels.
func (s *Set) withLabels(labels []float64) *Set {
	kept := &Set{Dim: s.Dim, ZeroBased: s.ZeroBased, Start: []int{0}}
	for i, label := range s.Labels {
		if slices.Contains(labels, label) {
			index, value := s.Row(i)
			kept.Index, kept.Value = append(kept.Index, index...), append(kept.Value, value...)
			kept.endRow(label)
		}
	}
	kept.SourceRows = kept.Rows()
	return kept
}

// newSet returns an empty set with room for the given shape.
func newSet(dim, rows, perRow int) *Set {
	return &Set{
		Dim: dim, SourceRows: rows, Start: []int{0},
		Index: kernels.Make[int32](rows * perRow)[:0], Value: kernels.Make[float64](rows * perRow)[:0],
	}
}
