// Package dense holds the kernels for the fronts of a sparse LDLᵀ. Matrices are
// stored by columns.
package dense

import "math"

// Padding is the number of zeros that must follow each column of a panel.
const Padding = 8

// Stride returns the distance between the columns of a panel of m rows.
func Stride(m int) int { return (m+Padding+7)&^7 | 8 }

// Overrun returns how far past the end of a front of order m Update may write.
func Overrun(m int) int { return 8 * (m + 1) }

// Update subtracts WLᵀ from the lower triangle of the n × n matrix c.
func Update(c, l []float64, stride int, w []float64, panelStride, n, k int) {
	for j := range n {
		UpdateColumn(c[j*stride+j:], l[j:], stride, w[j:], panelStride, n-j, k)
	}
}

// UpdateColumn subtracts from c the product of W and the first row of L.
func UpdateColumn(c, l []float64, stride int, w []float64, panelStride, n, k int) {
	c = c[:n]
	for p := range k {
		s := l[p*stride]
		for i, v := range w[p*panelStride:][:n] {
			c[i] -= s * v
		}
	}
}

// MaxAbs returns the largest |x[i]|, which is NaN if any is.
func MaxAbs(x []float64) float64 { return MaxAbsShort(x) }

// MaxAbsShort is MaxAbs for a few elements.
func MaxAbsShort(x []float64) float64 {
	var largest uint64
	for _, v := range x {
		largest = max(largest, math.Float64bits(v)<<1)
	}
	return math.Float64frombits(largest >> 1)
}

// Scale sets l to r·w, and adds |l·w| to magnitude.
func Scale(l, magnitude, w []float64, r float64) {
	for i := range l {
		l[i] = r * w[i]
		magnitude[i] += math.Abs(l[i] * w[i])
	}
}

// Forward solves with the first k columns of a unit lower triangle.
func Forward(y, l []float64, k int) {
	m := len(y)
	for j := range k {
		for i := j + 1; i < m; i++ {
			y[i] -= l[j*m+i] * y[j]
		}
	}
}

// Backward solves with the transpose.
func Backward(y, l []float64, k int) {
	m := len(y)
	for j := k - 1; j >= 0; j-- {
		for i := j + 1; i < m; i++ {
			y[j] -= l[j*m+i] * y[i]
		}
	}
}
