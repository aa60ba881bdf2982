package logistic

import (
	"cmp"
	"slices"

	"github.com/nrlalm/nrlalm/datasets"
)

// Equations returns the rows of Ax = b, with the instance's variables as their columns.
func (in *Instance) Equations() []Affine {
	rows := make([]Affine, len(in.affine))
	for row, span := range in.supports() {
		rows[span.row] = Affine{Values: slices.Clone(row.Values), B: row.B}
		for j := span.lo; j < span.hi; j++ {
			rows[span.row].Columns = append(rows[span.row].Columns, int32(j))
		}
	}
	return rows
}

// Training returns the terms of f, given the set that the instance was made from: the rows
// dᵢ at unit length, with the instance's variables as their columns, and the labels yᵢ = ±1.
func (in *Instance) Training(set *datasets.Set) *datasets.Set {
	variable := make(map[int32]int32, len(in.columns))
	for j, column := range in.columns {
		variable[column] = int32(j)
	}
	heldOut := make([]bool, set.Rows())
	for _, i := range in.HeldOut {
		heldOut[i] = true
	}
	terms, positive := &datasets.Set{Dim: len(in.X0), Start: []int{0}, SourceRows: set.SourceRows}, slices.Max(set.Labels)
	type entry struct {
		variable int32
		value    float64
	}
	var row []entry
	for i, label := range set.Labels {
		if heldOut[i] {
			continue
		}
		index, value := set.Row(i)
		norm := length(value)
		row = row[:0]
		for k, column := range index {
			row = append(row, entry{variable[column], value[k] / norm})
		}
		slices.SortFunc(row, func(a, b entry) int { return cmp.Compare(a.variable, b.variable) })
		for _, e := range row {
			terms.Index, terms.Value = append(terms.Index, e.variable), append(terms.Value, e.value)
		}
		sign := -1.0
		if label == positive {
			sign = 1
		}
		terms.Labels, terms.Start = append(terms.Labels, sign), append(terms.Start, len(terms.Index))
	}
	return terms
}
