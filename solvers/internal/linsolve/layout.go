package linsolve

import (
	"cmp"
	"slices"
)

const (
	// maxBandwidth caps the preconditioner's memory at that many numbers a row.
	maxBandwidth = 32
	// crowded is the number of entries above which a row or column is left out
	// of the ordering, because it would tie everything to everything.
	crowded = 4 * maxBandwidth
)

// BandLayout says how to approximate JJᵀ by a band, for one sparsity pattern.
//
// JJᵀ is the sum of the outer products of J's columns. The rows are ordered so
// that those sharing a column are close, and a column that still reaches further
// than the band is cut into pieces. The sum over pieces is positive semidefinite
// for any pattern, and exact when nothing was cut.
type BandLayout struct {
	position  []int   // of each row of J in the band
	rows      []int32 // of each entry
	pieces    [][]int // entries of one column, by rising position
	bandwidth int
}

// NewBandLayout lays out the m × n pattern with entries at (rows[k], cols[k]).
func NewBandLayout(m, n int, rows, cols []int32) *BandLayout {
	inRow, inCol := make([][]int, m), make([][]int, n)
	for k := range rows {
		inRow[rows[k]] = append(inRow[rows[k]], k)
		inCol[cols[k]] = append(inCol[cols[k]], k)
	}
	l := &BandLayout{position: make([]int, m), rows: rows}
	for position, row := range (rowGraph{rows, cols, inRow, inCol}).order() {
		l.position[row] = position
	}
	for _, column := range inCol {
		slices.SortFunc(column, func(a, b int) int { return cmp.Compare(l.positionOf(a), l.positionOf(b)) })
		for len(column) > 0 {
			first, size := l.positionOf(column[0]), 1
			for size < len(column) && l.positionOf(column[size])-first <= maxBandwidth {
				size++
			}
			l.bandwidth = max(l.bandwidth, l.positionOf(column[size-1])-first)
			l.pieces, column = append(l.pieces, column[:size]), column[size:]
		}
	}
	return l
}

func (l *BandLayout) positionOf(entry int) int { return l.position[l.rows[entry]] }

// rowGraph joins the rows that share a column.
type rowGraph struct {
	rows, cols   []int32
	inRow, inCol [][]int
}

// order lists the rows breadth first, after Cuthill and McKee. Each component is
// searched twice, since the first search ends at a good place to start.
func (g rowGraph) order() []int {
	order, seen := make([]int, 0, len(g.inRow)), make([]bool, len(g.inRow))
	var last []int
	for row, entries := range g.inRow {
		if len(entries) > crowded {
			last, seen[row] = append(last, row), true
		}
	}
	for row := range g.inRow {
		if seen[row] {
			continue
		}
		probe := g.search(order, seen, row)[len(order):]
		for _, reached := range probe {
			seen[reached] = false
		}
		order = g.search(order, seen, probe[len(probe)-1])
	}
	return append(order, last...)
}

// search appends the unseen rows that can be reached from root.
func (g rowGraph) search(order []int, seen []bool, root int) []int {
	order, seen[root] = append(order, root), true
	for next := len(order) - 1; next < len(order); next++ {
		for _, entry := range g.inRow[order[next]] {
			column := g.inCol[g.cols[entry]]
			if len(column) > crowded {
				continue
			}
			for _, other := range column {
				if row := int(g.rows[other]); !seen[row] {
					order, seen[row] = append(order, row), true
				}
			}
		}
	}
	return order
}
