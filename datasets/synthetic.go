package datasets

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/nrlalm/nrlalm/internal/seeds"
)

// StandIn returns a synthetic set with the entry's shape, after sampling.
//
// The columns are cut into PerRow fields, and a row has one nonzero in each, as
// one-hot data does. Within a field the column follows Zipf's law with exponent
// 3/2. Each row's class shifts which columns are popular, or the sign that a value
// tends to have, and a tenth of the labels are then redrawn. So the labels can be
// learnt, but not perfectly.
func StandIn(entry Entry, seed uint64) *Set {
	rows := entry.Rows
	if entry.Classes == 2 {
		rows = min(rows, SampleRows)
	}
	rng := seeds.Stream(seed, "stand-in "+entry.File)
	fields := newFields(entry, rng)
	set := newSet(entry.Dim, rows, entry.PerRow)
	for i := range rows {
		class := i % entry.Classes
		for k := range fields {
			column, value := fields[k].draw(class, rng)
			if entry.OneHot {
				value = 1
			}
			set.Index, set.Value = append(set.Index, column), append(set.Value, value)
		}
		if rng.Float64() < 0.1 {
			class = rng.IntN(entry.Classes)
		}
		set.endRow(float64(class))
	}
	if entry.Only != nil {
		return set.withLabels(entry.Only)
	}
	return set
}

// field is a range of columns, of which each row uses one.
type field struct {
	first, width uint64
	// tail is the chance, under the unbounded law, of a rank beyond the width.
	tail float64
	// mean is the typical value in each class, for a field too narrow to show the
	// class by its choice of column. It is nil in a wide field.
	mean []float64
}

func newFields(entry Entry, rng *rand.Rand) []field {
	const narrowBelow = 4
	fields := make([]field, entry.PerRow)
	edge := func(k int) uint64 { return uint64(k) * uint64(entry.Dim) / uint64(len(fields)) }
	for k := range fields {
		f := &fields[k]
		f.first, f.width = edge(k), edge(k+1)-edge(k)
		f.tail = 1 / math.Sqrt(float64(f.width+1))
		if f.width < narrowBelow {
			f.mean = seeds.FillNormal(make([]float64, entry.Classes), rng)
			floats.Scale(0.1, f.mean)
		}
	}
	return fields
}

func (f *field) draw(class int, rng *rand.Rand) (column int32, value float64) {
	// One draw gives the rank, the value and whether the class shows.
	bits := rng.Uint64()
	u := f.tail + (1-f.tail)*(float64(bits>>32)+0.5)/(1<<32)
	rank := uint64(1 / (u * u))
	value = (float64(bits>>8&0xffffff) + 0.5) / (1 << 24)
	if f.mean != nil {
		value = 2*value - 1 + f.mean[class]
	} else if bits&1 == 0 {
		rank += uint64(class)
	}
	// A prime above any width scatters the popular columns, one to one.
	const scatter = 2654435761
	return int32(f.first + rank*scatter%f.width), value
}
