package ad

import "github.com/nrlalm/nrlalm/internal/kernels"

// gather sets dst[i] to src[indices[i]].
func gather(dst, src []float64, indices []int32) {
	dst = dst[:len(indices)]
	for i, j := range indices {
		dst[i] = src[j]
	}
}

// scatter adds src[i] to dst[indices[i]].
func scatter(dst []float64, indices []int32, src []float64) {
	src = src[:len(indices)]
	for i, j := range indices {
		dst[j] += src[i]
	}
}

// addProducts adds a[i]·b[i] to dst[indices[i]].
func addProducts(dst []float64, indices []int32, a, b []float64) {
	a, b = a[:len(indices)], b[:len(indices)]
	for i, j := range indices {
		dst[j] += a[i] * b[i]
	}
}

// addProductsTo is addProducts for one place, with the same rounding.
func addProductsTo(sum float64, a, b []float64) float64 {
	b = b[:len(a)]
	for i, v := range a {
		sum += v * b[i]
	}
	return sum
}

// dot returns aᵀb. Two sums halve the wait for each addition.
func dot(a, b []float64) float64 {
	var even, odd float64
	for b = b[:len(a)]; len(a) > 1 && len(b) > 1; a, b = a[2:], b[2:] {
		even, odd = even+a[0]*b[0], odd+a[1]*b[1]
	}
	if len(a) > 0 {
		even += a[0] * b[0]
	}
	return even + odd
}

// sparseDot returns the product of x and a sparse vector.
func sparseDot(x []float64, cols []int32, values []float64) (sum float64) {
	values = values[:len(cols)]
	for k, j := range cols {
		sum += values[k] * x[j]
	}
	return sum
}

// addScaled adds a multiple of a sparse vector to dst.
func addScaled(dst []float64, scale float64, cols []int32, values []float64) {
	values = values[:len(cols)]
	for k, j := range cols {
		dst[j] += scale * values[k]
	}
}

// addScaledAscending is addScaled for ascending cols. Where they have no gaps, as in
// a band or a dense block, it needs no indices.
func addScaledAscending(dst []float64, scale float64, cols []int32, values []float64) {
	const worthwhile = 16
	if n := len(cols); n >= worthwhile && int(cols[n-1]-cols[0]) == n-1 {
		kernels.AddScaled(dst[cols[0]:][:n], scale, values[:n])
	} else {
		addScaled(dst, scale, cols, values)
	}
}

// addScaledUpTo is addScaled for those of the ascending cols that do not exceed last.
func addScaledUpTo(last int32, dst []float64, scale float64, cols []int32, values []float64) {
	values = values[:len(cols)]
	for k, j := range cols {
		if j > last {
			break
		}
		dst[j] += scale * values[k]
	}
}
