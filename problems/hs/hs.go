// Package hs holds the 22 problems with only equality constraints in Hock and
// Schittkowski, Test Examples for Nonlinear Programming Codes (1981).
package hs

import (
	"gonum.org/v1/gonum/mat"

	"github.com/nrlalm/nrlalm/solvers"
)

// Case is one test problem.
type Case struct {
	Name string
	// Start is the standard starting point, and Optimum the listed least f.
	Start   []float64
	Optimum float64

	// eval returns f and c. It is written in complex numbers so that the complex
	// step gives derivatives to rounding: f′(x) = Im f(x + ih)/h, for a tiny h.
	eval func(x point) (complex128, []complex128)
}

// point holds x₁ … x₇ at the indices that the book uses.
type point [8]complex128

const tiny = 1e-100

// at evaluates the case with an imaginary step in variable j, or none if j is −1.
func (c Case) at(x []float64, j int) (complex128, []complex128) {
	var z point
	for i, xi := range x {
		z[i+1] = complex(xi, 0)
	}
	z[j+1] += complex(0, tiny)
	return c.eval(z)
}

// Problem returns the case's oracles.
func (c Case) Problem() solvers.Problem { return c.Scaled(1, 1) }

// Scaled returns the case's oracles with f and c multiplied by the given factors.
func (c Case) Scaled(fScale, cScale float64) solvers.Problem {
	_, constraints := c.at(c.Start, -1)
	return solvers.Problem{
		Dim: len(c.Start), NumConstr: len(constraints),
		Func: func(x []float64) float64 {
			f, _ := c.at(x, -1)
			return fScale * real(f)
		},
		Grad: func(grad, x []float64) {
			for j := range x {
				f, _ := c.at(x, j)
				grad[j] = fScale * imag(f) / tiny
			}
		},
		Constr: func(dst, x []float64) {
			_, values := c.at(x, -1)
			for i, v := range values {
				dst[i] = cScale * real(v)
			}
		},
		Jac: func(jac *mat.Dense, x []float64) {
			for j := range x {
				_, values := c.at(x, j)
				for i, v := range values {
					jac.Set(i, j, cScale*imag(v)/tiny)
				}
			}
		},
	}
}
