// Package autotest gives the tests of auto's parts small problems, and a run to evaluate them in.
package autotest

import (
	"math"
	"slices"
)

// X is the argument of a function. It is complex, so that a tiny imaginary step gives a
// derivative that is exact to rounding (Squire and Trapp, 1998).
type X = []complex128

// Function is f, or a constraint.
type Function func(x X) complex128

// Problem is to minimise F within the limits. With no limits on C, it must be 0.
type Problem struct {
	F                                      Function
	C                                      []Function
	Lower, Upper, ConstrLower, ConstrUpper []float64
	Start                                  []float64
	// NoHessian hides the second derivatives.
	NoHessian bool
}

// Sq returns v².
func Sq(v complex128) complex128 { return v * v }

// Circle is to find the point of the unit circle nearest to (3, 4). That is (0.6, 0.8), with λ = 4.
func Circle(start ...float64) Problem {
	return Problem{
		F: func(x X) complex128 { return Sq(x[0]-3) + Sq(x[1]-4) },
		C: []Function{func(x X) complex128 { return Sq(x[0]) + Sq(x[1]) - 1 }}, Start: start,
	}
}

func lift(x []float64) X {
	z := make(X, len(x))
	for j, v := range x {
		z[j] = complex(v, 0)
	}
	return z
}

// addGrad adds weight·∇f to dst.
func (f Function) addGrad(dst []float64, weight float64, z X) {
	const step = 0x1p-100
	for j, v := range z {
		z[j] = v + complex(0, step)
		dst[j] += weight * imag(f(z)) / step
		z[j] = v
	}
}

// Func returns f(x).
func (p Problem) Func(x []float64) float64 { return real(p.F(lift(x))) }

// Grad sets dst to ∇f(x).
func (p Problem) Grad(dst, x []float64) {
	clear(dst)
	p.F.addGrad(dst, 1, lift(x))
}

// Constr sets dst to c(x).
func (p Problem) Constr(dst, x []float64) {
	z := lift(x)
	for i, c := range p.C {
		dst[i] = real(c(z))
	}
}

// JacPattern returns every position of J, row by row.
func (p Problem) JacPattern() (rows, cols []int32) {
	for k := range len(p.C) * len(p.Start) {
		rows, cols = append(rows, int32(k/len(p.Start))), append(cols, int32(k%len(p.Start)))
	}
	return rows, cols
}

// JacValues sets dst to the entries of J(x).
func (p Problem) JacValues(dst, x []float64) {
	clear(dst)
	for i, c := range p.C {
		c.addGrad(dst[i*len(x):], 1, lift(x))
	}
}

// HessPattern returns every position of the lower triangle, row by row.
func (p Problem) HessPattern() (rows, cols []int32) {
	for i := range int32(len(p.Start)) {
		for j := range i + 1 {
			rows, cols = append(rows, i), append(cols, j)
		}
	}
	return rows, cols
}

// HessValues sets dst to the entries of σ∇²f + Σλᵢ∇²cᵢ, by central differences of exact gradients.
func (p Problem) HessValues(dst, x []float64, sigma float64, lambda []float64) {
	for i, v := range x {
		row, moved, step := make([]float64, len(x)), slices.Clone(x), 0x1p-17*max(math.Abs(v), 0x1p-3)
		for _, h := range []float64{step, -step} {
			moved[i] = v + h
			p.F.addGrad(row, sigma/2/h, lift(moved))
			for k, c := range p.C {
				c.addGrad(row, lambda[k]/2/h, lift(moved))
			}
		}
		dst = dst[copy(dst, row[:i+1]):]
	}
}
