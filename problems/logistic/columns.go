package logistic

import (
	"fmt"
	"iter"
	"math/bits"
	"slices"

	"github.com/nrlalm/nrlalm/datasets"
)

// numbering maps the touched columns of the data to variables. It takes a bit and
// a half for each column of the data, so a huge dimension costs little.
type numbering struct {
	touched  []uint64 // bit set
	before   []int32  // touched columns before each word of it
	variable []int32  // of each touched column, by rank
	columns  []int32  // the inverse: the column of each variable
	uses     []int32  // the training rows that touch each variable
}

// rank returns the number of touched columns before this one.
func (n *numbering) rank(column int32) int {
	word := column >> 6
	return int(n.before[word]) + bits.OnesCount64(n.touched[word]&(1<<(column&63)-1))
}

func (n *numbering) variableOf(column int32) int32 { return n.variable[n.rank(column)] }

// numberColumns puts the supports of A first, so that products with A are dense,
// and the rest by falling frequency, so that the busiest share cache lines.
func numberColumns(set *datasets.Set, train []int, affine []Affine) (*numbering, error) {
	words := set.Dim/64 + 1
	n := &numbering{touched: make([]uint64, words), before: make([]int32, words)}
	for _, row := range affine {
		if len(row.Values) != len(row.Columns) {
			return nil, fmt.Errorf("a row of A has %d values for %d columns", len(row.Values), len(row.Columns))
		}
		for _, column := range row.Columns {
			if column < 0 || int(column) >= set.Dim || n.touched[column>>6]&(1<<(column&63)) != 0 {
				return nil, fmt.Errorf("column %d of A is out of range or used twice", column)
			}
			n.touched[column>>6] |= 1 << (column & 63)
			n.columns = append(n.columns, column)
		}
	}
	for _, i := range train {
		index, _ := set.Row(i)
		for _, column := range index {
			n.touched[column>>6] |= 1 << (column & 63)
		}
	}
	total := 0
	for w, word := range n.touched {
		n.before[w] = int32(total)
		total += bits.OnesCount64(word)
	}

	frequency := make([]int32, total)
	for piece := range tiles(set, train) {
		for _, column := range piece.index {
			frequency[n.rank(column)]++
		}
	}
	for _, column := range n.columns {
		n.uses = append(n.uses, frequency[n.rank(column)])
		frequency[n.rank(column)] = 0 // already placed
	}
	byFrequency, rank := make([][]int32, len(train)+1), 0
	for w, word := range n.touched {
		for ; word != 0; word, rank = word&(word-1), rank+1 {
			f := frequency[rank]
			byFrequency[f] = append(byFrequency[f], int32(w<<6+bits.TrailingZeros64(word)))
		}
	}
	for f := len(train); f > 0; f-- {
		n.columns = append(n.columns, byFrequency[f]...)
		n.uses = append(n.uses, slices.Repeat([]int32{int32(f)}, len(byFrequency[f]))...)
	}

	n.variable = make([]int32, total)
	for j, column := range n.columns {
		n.variable[n.rank(column)] = int32(j)
	}
	return n, nil
}

// piece is a stretch of the training row with the given number.
type piece struct {
	row   int
	index []int32
	value []float64
}

// tiles yields all training rows, a range of columns at a time, so that a table
// indexed by column stays in cache while it is in use.
func tiles(set *datasets.Set, train []int) iter.Seq[piece] {
	const entriesPerPiece = 64
	return func(yield func(piece) bool) {
		done := make([]int, len(train))
		count := 1 + len(set.Index)/(entriesPerPiece*set.Rows())
		for tile := 1; tile <= count; tile++ {
			limit := int32(int64(set.Dim) * int64(tile) / int64(count))
			for r, i := range train {
				index, value := set.Row(i)
				from := done[r]
				for done[r] < len(index) && index[done[r]] < limit {
					done[r]++
				}
				if !yield(piece{r, index[from:done[r]], value[from:done[r]]}) {
					return
				}
			}
		}
	}
}
