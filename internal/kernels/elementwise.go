package kernels

import "math"

// These work element by element, over the length of dst, which may be one of the operands.
// Each result is rounded once, so the assembly gives the same bits as plain Go.

// Add sets dst = x + y.
func Add(dst, x, y []float64) {
	x, y = x[:len(dst)], y[:len(dst)]
	for i := vectorized(addAVX2, dst, x, y); i < len(dst); i++ {
		dst[i] = x[i] + y[i]
	}
}

// Sub sets dst = x − y.
func Sub(dst, x, y []float64) {
	x, y = x[:len(dst)], y[:len(dst)]
	for i := vectorized(subAVX2, dst, x, y); i < len(dst); i++ {
		dst[i] = x[i] - y[i]
	}
}

// Mul sets each element of dst to the product of those of x and y.
func Mul(dst, x, y []float64) {
	x, y = x[:len(dst)], y[:len(dst)]
	for i := vectorized(mulAVX2, dst, x, y); i < len(dst); i++ {
		dst[i] = x[i] * y[i]
	}
}

// Div sets each element of dst to the quotient of those of x and y.
func Div(dst, x, y []float64) {
	x, y = x[:len(dst)], y[:len(dst)]
	for i := vectorized(divAVX2, dst, x, y); i < len(dst); i++ {
		dst[i] = x[i] / y[i]
	}
}

// Sqrt sets each element of dst to the square root of that of x.
func Sqrt(dst, x []float64) {
	x = x[:len(dst)]
	for i := vectorized(sqrtAVX2, dst, x, x); i < len(dst); i++ {
		dst[i] = math.Sqrt(x[i])
	}
}

// Fill sets each element of dst to value.
func Fill(dst []float64, value float64) {
	for ; len(dst) >= 4; dst = dst[4:] {
		dst[0], dst[1], dst[2], dst[3] = value, value, value, value
	}
	for i := range dst {
		dst[i] = value
	}
}

// vectorized gives a kernel its part of the elements, and returns how many those are.
func vectorized(kernel func(dst, x, y []float64), dst, x, y []float64) int {
	n := vectorPart(len(dst), 8)
	if n > 0 {
		kernel(dst[:n], x, y)
	}
	return n
}
