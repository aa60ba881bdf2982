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
// one-hot data does. Within a field the column follows the entry's [Texture], or
// without one Zipf's law with exponent 3/2. Each row's class shifts which columns are
// popular, or the sign that a value tends to have, and a tenth of the labels are then
// redrawn. So the labels can be learnt, but not perfectly.
func StandIn(entry Entry, seed uint64) *Set {
	rows := entry.Rows
	if entry.Classes == 2 {
		rows = min(rows, SampleRows)
	}
	set := generate(entry, rows, seed)
	if entry.Only != nil {
		return set.withLabels(entry.Only)
	}
	return set
}

// law is the distribution of a stand-in's rows.
type law interface {
	// class spreads the classes evenly over the rows, and anyClass draws one in the
	// same proportions.
	class(row int) int
	anyClass(rng *rand.Rand) int
	// draw turns 64 random bits into a field's nonzero. Low ranks are popular.
	draw(field, class int, bits uint64) (rank uint64, value float64)
}

func generate(entry Entry, rows int, seed uint64) *Set {
	rng, fields := seeds.Stream(seed, "stand-in "+entry.File), cutFields(entry)
	var rowLaw law
	if entry.Texture != (Texture{}) {
		rowLaw = newTexturedLaw(entry)
	} else {
		rowLaw = newZipfLaw(entry.Classes, fields, rng)
	}
	set := newSet(entry.Dim, rows, entry.PerRow)
	for i := range rows {
		class := rowLaw.class(i)
		for k, f := range fields {
			rank, value := rowLaw.draw(k, class, rng.Uint64())
			if entry.OneHot {
				value = 1
			}
			set.Index, set.Value = append(set.Index, f.column(rank)), append(set.Value, value)
		}
		if rng.Float64() < 0.1 {
			class = rowLaw.anyClass(rng)
		}
		set.endRow(float64(class))
	}
	return set
}

// field is a range of columns, of which each row uses one.
type field struct{ first, width uint64 }

func cutFields(entry Entry) []field {
	fields := make([]field, entry.PerRow)
	edge := func(k int) uint64 { return uint64(k) * uint64(entry.Dim) / uint64(len(fields)) }
	for k := range fields {
		fields[k] = field{edge(k), edge(k+1) - edge(k)}
	}
	return fields
}

func (f field) column(rank uint64) int32 {
	// A prime above any width scatters the popular columns, one to one.
	const scatter = 2654435761
	return int32(f.first + rank*scatter%f.width)
}

// unit24 turns the low 24 bits into a number strictly between 0 and 1.
func unit24(bits uint64) float64 { return (float64(bits&0xffffff) + 0.5) / (1 << 24) }

// zipfLaw has equal classes, and serves where no statistics of real rows are known.
type zipfLaw struct {
	classes int
	// tail is each field's chance, under the unbounded law, of a rank beyond its width.
	tail []float64
	// mean is the typical value in each class, for a field too narrow to show the
	// class by its choice of column. It is nil for a wide field.
	mean [][]float64
}

func newZipfLaw(classes int, fields []field, rng *rand.Rand) *zipfLaw {
	const narrowBelow = 4
	l := &zipfLaw{classes, make([]float64, len(fields)), make([][]float64, len(fields))}
	for k, f := range fields {
		l.tail[k] = 1 / math.Sqrt(float64(f.width+1))
		if f.width < narrowBelow {
			l.mean[k] = seeds.FillNormal(make([]float64, classes), rng)
			floats.Scale(0.1, l.mean[k])
		}
	}
	return l
}

func (l *zipfLaw) class(row int) int { return row % l.classes }

func (l *zipfLaw) anyClass(rng *rand.Rand) int { return rng.IntN(l.classes) }

func (l *zipfLaw) draw(field, class int, bits uint64) (rank uint64, value float64) {
	tail := l.tail[field]
	u := tail + (1-tail)*(float64(bits>>32)+0.5)/(1<<32)
	rank, value = uint64(1/(u*u)), unit24(bits>>8)
	if mean := l.mean[field]; mean != nil {
		value = 2*value - 1 + mean[class]
	} else if bits&1 == 0 {
		rank += uint64(class)
	}
	return rank, value
}
