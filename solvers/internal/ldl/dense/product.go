package dense

import "math"

// Padding is the number of zeros that must follow each column of a panel.
const Padding = 8

// ShortBand is the fewest rows that are worth an update of their own.
const ShortBand = 96

// cached is the number of entries of a panel that stay in the second-level cache.
const cached = 32 << 10

// Stride returns the distance between the columns of a panel of m rows. It is an
// odd number of cache lines, so that the columns do not evict each other.
func Stride(m int) int { return (m+Padding+7)&^7 | 8 }

// Product is WLᵀ, where W is the last rows of a panel.
type Product struct {
	W, L             []float64
	WStride, LStride int
	Rows, Depth      int // the shape of both, which is not empty
}

// Band returns the number of rows of W that stay in the second-level cache.
func (p *Product) Band() int { return max(cached/p.Depth/ShortBand, 1) * ShortBand }

// SubtractBand subtracts the product from the lower triangle of c, the last rows and
// columns of a front: from its first columns, and in them the rows from top on. Top
// and rows are multiples of ShortBand, and how c is cut into bands changes no result.
// It spoils the upper triangle.
func (p *Product) SubtractBand(c []float64, stride, columns, top, rows int) {
	bottom, j := min(top+rows, p.Rows), 0
	end := min(columns, bottom)
	if useAVX2 {
		// Only after the last column of the front is there room for a strip to overrun.
		if j = end; end < p.Rows {
			j &^= 7
		}
		width := 4
		if p.Rows > 4 && hasAVX512() {
			width = 8
		}
		p.subtractStrips(c, stride, j, top, bottom, width)
	}
	for ; j < end; j++ {
		i := max(top, j&^7)
		column := Product{p.W[i:], p.L[j:], p.WStride, p.LStride, bottom - i, p.Depth}
		column.SubtractColumnFrom(c[j*stride+i:])
	}
}

// subtractStrips works on strips of 4 columns with AVX2, or 8 with AVX-512.
// Both round alike.
func (p *Product) subtractStrips(c []float64, stride, columns, top, bottom, width int) {
	last := (p.Rows - 1) | (width - 1)
	_, _, _ = c[last*stride+last], p.L[(p.Depth-1)*p.LStride+last], p.W[(p.Depth-1)*p.WStride+last]
	for j := 0; j < columns; j += width {
		i := max(top, j)
		if width == 8 {
			stripAVX512(&c[j*stride+i], &p.W[i], &p.L[j], p.WStride, p.LStride, bottom-i, p.Depth, stride)
		} else {
			stripAVX2(&c[j*stride+i], &p.W[i], &p.L[j], p.WStride, p.LStride, bottom-i, p.Depth, stride)
		}
	}
}

// SubtractColumnFrom subtracts the product's first column from c, which must have Padding
// more rows. They keep their values.
func (p *Product) SubtractColumnFrom(c []float64) {
	if !useAVX2 {
		columnGo(c[:p.Rows], p.W, p.L, p.WStride, p.LStride, p.Depth)
		return
	}
	last := (p.Rows - 1) | 7
	_, _, _ = c[last], p.L[(p.Depth-1)*p.LStride], p.W[(p.Depth-1)*p.WStride+last]
	columnAVX2(&c[0], &p.W[0], &p.L[0], p.WStride, p.LStride, p.Rows, p.Depth)
}

func columnGo(c, w, l []float64, wStride, lStride, depth int) {
	k := 0
	for ; k+4 <= depth; k += 4 {
		s := [4]float64{l[k*lStride], l[(k+1)*lStride], l[(k+2)*lStride], l[(k+3)*lStride]}
		subtractFourGo(c, w[k*wStride:], wStride, &s)
	}
	for ; k < depth; k++ {
		s := l[k*lStride]
		for i, v := range w[k*wStride:][:len(c)] {
			c[i] -= s * v
		}
	}
}

// MaxAbs returns the largest |x[i]|, or NaN if there is one.
func MaxAbs(x []float64) float64 {
	if useAVX2 && len(x) >= 8 {
		return maxAbsAVX2(x)
	}
	return MaxAbsShort(x)
}

// MaxAbsShort is MaxAbs for a few elements, where a call would cost more.
func MaxAbsShort(x []float64) float64 {
	// Without their signs, floats are in the order of their bits, and NaN is last.
	var largest uint64
	for _, v := range x {
		largest = max(largest, math.Float64bits(v)<<1)
	}
	return math.Float64frombits(largest >> 1)
}

// Scale sets l to r·w, and adds |l·w| to magnitude.
func Scale(l, magnitude, w []float64, r float64) {
	magnitude, w = magnitude[:len(l)], w[:len(l)]
	if useAVX2 {
		scaleAVX2(l, magnitude, w, r)
	} else {
		scaleGo(l, magnitude, w, r)
	}
}

func scaleGo(l, magnitude, w []float64, r float64) {
	for i, v := range w {
		l[i] = r * v
		magnitude[i] += math.Abs(l[i] * v)
	}
}
