package kernels

import "math"

// Exp replaces each element of x by its exponential.
func Exp(x []float64) {
	n := vectorPart(len(x), 4)
	if n > 0 {
		expAVX2(x[:n])
	}
	expGo(x[n:])
}

func expGo(x []float64) {
	for i, v := range x {
		x[i] = math.Exp(v)
	}
}

// SumLogs returns Σ log xᵢ for elements in [1e-100, 1e100]. It takes the logarithm of
// running products, which costs one multiplication an element.
func SumLogs(x []float64) float64 {
	sum, product := 0.0, 1.0
	for _, v := range x {
		product *= v
		if product > 1e200 || product < 1e-200 {
			sum += math.Log(product)
			product = 1
		}
	}
	return sum + math.Log(product)
}
