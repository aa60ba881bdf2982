// Package hessian holds the models of the Lagrangian's Hessian: the user's own, one
// by differences of the gradient, and two quasi-Newton ones.
package hessian

import (
	"math"

	"github.com/nrlalm/nrlalm/solvers/internal/auto/kkt"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/scaled"
)

// Model gives a matrix H that stands for σ∇²f + Σyᵢ∇²cᵢ.
type Model interface {
	Pattern() kkt.Pattern
	// At returns the entries of H, which are valid until the next call. Nil means 0.
	At(at *scaled.Point, sigma float64, y []float64) ([]float64, error)
	// Learn takes note of a step, after which the multipliers are y.
	Learn(from, to *scaled.Point, y []float64)
	// Forget drops all that was learnt, and guesses that H is the given multiple of I.
	Forget(curvature float64)
	// AddStiffness adds to dst how much each element of the Lagrangian's gradient is
	// known to change, when the variables move by the given sizes.
	AddStiffness(dst, size []float64)
	// Measured reports whether H is the true Hessian, and not a guess from past steps.
	Measured() bool
}

// measured is what the models of the true Hessian share.
type measured struct {
	rows, cols []int32
	values     []float64
}

func (m *measured) Pattern() kkt.Pattern                  { return kkt.Pattern{Rows: m.rows, Cols: m.cols} }
func (m *measured) Learn(_, _ *scaled.Point, _ []float64) {}
func (m *measured) Forget(float64)                        { clear(m.values) }
func (m *measured) Measured() bool                        { return true }

func (m *measured) AddStiffness(dst, size []float64) {
	for k, value := range m.values {
		i, j := m.rows[k], m.cols[k]
		if dst[i] += math.Abs(value) * size[j]; i != j {
			dst[j] += math.Abs(value) * size[i]
		}
	}
}

type exact struct {
	measured
	given *scaled.Hessian
}

// Exact returns the user's Hessian as a model.
func Exact(given *scaled.Hessian) Model {
	return &exact{measured{rows: given.Rows, cols: given.Cols}, given}
}

func (e *exact) At(at *scaled.Point, sigma float64, y []float64) ([]float64, error) {
	e.values = e.given.At(at, sigma, y)
	return e.values, nil
}
