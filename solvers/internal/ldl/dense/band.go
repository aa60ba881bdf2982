package dense

import (
	"errors"
	"math"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers/internal/ldl/sched"
)

const (
	// lanes is the length of a vector. A column of a band begins and ends at a multiple of it, so
	// that each load meets one whole store of the last pivot.
	lanes = 4
	// plainPivot is the share of its column from which a pivot is taken without looking for a better one.
	plainPivot = 1e-5
	// nearPartner is the share of the column's largest entry for which a nearer row is preferred.
	nearPartner = 1e-2
	// bandStretch is the most columns between two looks at the meter.
	bandStretch = 1024
)

// ErrNoPivot means that a [Band] seems singular or is not finite, or that no pivot within it passes the threshold.
var ErrNoPivot = errors.New("ldl: the band has no pivot")

// Band is a symmetric matrix whose entries lie near the diagonal, and then its factors. It is
// eliminated in place, as one front that slides along the diagonal. A weak pivot is paired with a
// later row, which lengthens the columns in between. The zero value is not ready for use.
type Band struct {
	// A holds element (i, j) of the lower triangle at [BandPlace].
	A []float64

	stride int
	// end is the row after the last of each column.
	end []int32
	// magnitude is the sum of the sizes of what has been added to each diagonal entry.
	magnitude []float64
	// inverse has the diagonal of D⁻¹.
	inverse []float64
	pairs   []bandPair
}

// bandPair is a 2 × 2 pivot in the columns first and first + 1, of which the second was partner before.
type bandPair struct {
	first, partner int
	below          float64 // of the inverse
}

// BandStride returns the room of each column, for a band with up to the given number of entries in
// one. Pairs may lengthen a column about twofold.
func BandStride(width int) int { return (2*width + 2*lanes - 1) / lanes * lanes }

// BandPlace returns where a band keeps element (i, j), for i ≥ j.
func BandPlace(i, j, stride int) int { return j*stride + i }

// NewBand returns a band of order n.
func NewBand(n, stride int) *Band {
	return &Band{
		A: kernels.Make[float64](n*(stride+1) + lanes), stride: stride, end: make([]int32, n),
		magnitude: make([]float64, n+lanes), inverse: make([]float64, n),
	}
}

// column returns column j, from its diagonal entry on.
func (b *Band) column(j int) []float64 { return b.A[j*b.stride+j : j*b.stride+int(b.end[j])] }

// Factorize factors A, whose column j ends before row end[j], and counts the negative pivots. The ends
// must never fall. The error is [ErrNoPivot], or else that of the meter.
func (b *Band) Factorize(end []int32, threshold float64, meter *sched.Meter) (negative int, _ error) {
	b.pairs = b.pairs[:0]
	copy(b.end, end)
	clear(b.magnitude)
	for k := 0; k < len(end); {
		first, last := k, min(k+bandStretch, len(end))
		switch k = b.eliminate(k, last, max(threshold, plainPivot)); {
		case k == last:
		case b.takePair(k, threshold):
			k += 2
		case b.eliminate(k, k+1, threshold) > k:
			k++
		default:
			return 0, ErrNoPivot
		}
		if err := meter.Spend((k - first) * b.stride); err != nil {
			return 0, err
		}
	}
	for _, r := range b.inverse {
		negative += SignBit(r)
	}
	for _, pair := range b.pairs {
		inverse := pivotBlock{b.inverse[pair.first], pair.below, b.inverse[pair.first+1]}
		negative += inverse.negatives() - SignBit(inverse.a) - SignBit(inverse.c)
	}
	return negative, nil
}

// Pairs returns the number of 2 × 2 pivots in the factors.
func (b *Band) Pairs() int { return len(b.pairs) }

// eliminate takes 1 × 1 pivots from column k to before last, and returns the first column that has none.
func (b *Band) eliminate(k, last int, threshold float64) int {
	if useAVX2 && k < last {
		return eliminateBandAVX2(&b.A[0], b.stride, k, last, &b.end[0], &b.magnitude[0], &b.inverse[0], threshold)
	}
	for ; k < last; k++ {
		column := b.column(k)
		d, w := column[0], column[1:]
		if !Acceptable(d, MaxAbsShort(w), b.magnitude[k], threshold) {
			break
		}
		b.inverse[k] = 1 / d
		for j := range w {
			l, target := w[j]*b.inverse[k], b.column(k+1+j)
			for i, v := range w[j:] {
				target[i] -= l * v
			}
			b.magnitude[k+1+j] += math.Abs(l * w[j])
			w[j] = l
		}
	}
	return k
}

// partner returns the nearest row that is strong in column k, and whose diagonal entry is not so large
// that it would spoil a pair, as that of a variable on its bound is. It returns 0 if there is none.
func (b *Band) partner(k int, threshold float64) int {
	below := b.column(k)[1:]
	largest := MaxAbsShort(below)
	for i, v := range below {
		if row := k + 1 + i; math.Abs(v) > max(nearPartner*largest, tiny) && threshold*largest*math.Abs(b.column(row)[0]/v) <= math.Abs(v) {
			return row
		}
	}
	return 0
}

// takePair eliminates column k with its partner, if they are a 2 × 2 pivot, and a better one than its diagonal entry.
func (b *Band) takePair(k int, threshold float64) bool {
	column := b.column(k)
	threshold = max(threshold, math.Abs(column[0])/MaxAbsShort(column[1:]))
	partner := b.partner(k, threshold)
	if partner == 0 {
		return false
	}
	end := b.end[partner]
	if int(end) > k&^(lanes-1)+b.stride {
		return false
	}
	for j := k; j < partner; j++ {
		b.end[j] = end
	}
	b.swap(k, partner)
	first, second := b.column(k), b.column(k+1)
	pivot, w, v := pivotBlock{first[0], first[1], second[0]}, first[2:], second[1:]
	inv, ok := pivot.invert([2]float64{MaxAbsShort(w), MaxAbsShort(v)}, [2]float64(b.magnitude[k:]), threshold)
	if !ok {
		b.swap(k, partner)
		return false
	}
	pair := pivot.pair(inv)
	if len(w) > 0 {
		pair.Eliminate(w, v, b.A[(k+2)*(b.stride+1):], b.stride)
	}
	for i := range w {
		b.magnitude[k+2+i] += pair.P*w[i]*w[i] + pair.Q*v[i]*v[i]
	}
	first[1], b.inverse[k], b.inverse[k+1] = 0, inv.a, inv.c
	b.pairs = append(b.pairs, bandPair{k, partner, inv.b})
	return true
}

// swap exchanges the rows and columns k + 1 and q, in what is left from column k on.
func (b *Band) swap(k, q int) {
	p := k + 1
	exchange := func(i, j, m, n int) {
		x, y := &b.A[BandPlace(i, j, b.stride)], &b.A[BandPlace(m, n, b.stride)]
		*x, *y = *y, *x
	}
	exchange(p, k, q, k)
	exchange(p, p, q, q)
	for i := p + 1; i < int(b.end[q]); i++ {
		if i != q {
			exchange(i, p, max(i, q), min(i, q))
		}
	}
	b.magnitude[p], b.magnitude[q] = b.magnitude[q], b.magnitude[p]
}

// Solve overwrites x with A⁻¹x. Its capacity must exceed its length by a vector.
func (b *Band) Solve(x []float64) {
	k := 0
	for _, pair := range b.pairs {
		b.forward(x, k, pair.first)
		k = pair.first
		x[k+1], x[pair.partner] = x[pair.partner], x[k+1]
	}
	b.forward(x, k, len(x))

	k = 0
	for _, pair := range b.pairs {
		for ; k < pair.first; k++ {
			x[k] *= b.inverse[k]
		}
		x[k], x[k+1] = b.inverse[k]*x[k]+pair.below*x[k+1], pair.below*x[k]+b.inverse[k+1]*x[k+1]
		k += 2
	}
	for ; k < len(x); k++ {
		x[k] *= b.inverse[k]
	}

	for p := len(b.pairs) - 1; p >= 0; p-- {
		pair := b.pairs[p]
		b.backward(x, pair.first, k)
		k = pair.first
		x[k+1], x[pair.partner] = x[pair.partner], x[k+1]
	}
	b.backward(x, 0, k)
}

// forward solves with the columns of L from first to before last.
func (b *Band) forward(x []float64, first, last int) {
	if useAVX2 && first < last {
		_ = x[:len(x)+lanes]
		forwardBandAVX2(&b.A[0], b.stride, first, last, &b.end[0], &x[0])
		return
	}
	for k := first; k < last; k++ {
		for i, l := range b.column(k)[1:] {
			x[k+1+i] -= l * x[k]
		}
	}
}

// backward solves with those rows of Lᵀ.
func (b *Band) backward(x []float64, first, last int) {
	if useAVX2 && first < last {
		backwardBandAVX2(&b.A[0], b.stride, first, last, &b.end[0], &x[0])
		return
	}
	for k := last - 1; k >= first; k-- {
		for i, l := range b.column(k)[1:] {
			x[k] -= l * x[k+1+i]
		}
	}
}
