package kernels

import "math"

// greatestAngle is about where three words of π/2 stop being enough to reduce an angle.
const greatestAngle = 1 << 28

// Sin sets each element of dst to the sine of that of x. dst may be x.
func Sin(dst, x []float64) {
	for i := turned(dst, x, 0); i < len(dst); i++ {
		dst[i] = math.Sin(x[i])
	}
}

// Cos is Sin for the cosine.
func Cos(dst, x []float64) {
	for i := turned(dst, x, 1); i < len(dst); i++ {
		dst[i] = math.Cos(x[i])
	}
}

// turned gives the assembly its part of the sines, of angles that are larger by some quarter turns.
// It returns how many those are.
func turned(dst, x []float64, quarters int) int {
	n := vectorPart(len(dst), 4)
	if n == 0 || !(NormSq(x[:n]) < greatestAngle*greatestAngle) {
		return 0
	}
	sinAVX2(dst[:n], x, quarters)
	return n
}
