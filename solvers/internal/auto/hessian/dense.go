package hessian

import (
	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/scaled"
)

const (
	selfScaling         = 0.1  // BFGS is slow to mend too large a curvature, so it is scaled, by at most this (Al-Baali, 1998)
	leastFirstCurvature = 1e-4 // after one
)

// dense is a BFGS matrix, stored by its lower triangle.
type dense struct {
	secant
	rows, cols []int32
	values     []float64
	guessed    bool // whether it is still a multiple of I
}

func newDense(s secant) *dense {
	d := &dense{secant: s}
	for i := range int32(len(s.s)) {
		for j := range i + 1 {
			d.rows, d.cols, d.values = append(d.rows, i), append(d.cols, j), append(d.values, 0)
		}
	}
	return d
}

func (d *dense) Pattern() Pattern       { return Pattern{Rows: d.rows, Cols: d.cols} }
func (d *dense) State() []float64       { return d.values }
func (d *dense) Resume(state []float64) { d.guessed = copy(d.values, state) == 0 }

func (d *dense) At(_ *scaled.Point, sigma float64, _ []float64) ([]float64, error) {
	return ofF(d.values, sigma)
}

func (d *dense) Reset(curvature float64) {
	clear(d.values)
	for i := range d.s {
		d.values[i*(i+3)/2] = curvature
	}
	d.guessed = true
}

func (d *dense) Learn(from, to *scaled.Point, multipliers []float64) {
	if !d.observe(from, to, multipliers) {
		return
	}
	sy := kernels.Dot(d.s, d.y)
	if d.guessed && sy > 0 {
		d.Reset(max(sy/kernels.NormSq(d.s), leastFirstCurvature))
	}
	d.guessed = false
	clear(d.hs)
	AddProduct(d.hs, 1, d.rows, d.cols, d.values, d.s)
	if shs := kernels.Dot(d.s, d.hs); sy > 0 && sy < shs {
		scale := max(sy/shs, selfScaling)
		kernels.Scale(d.values, scale, d.values)
		kernels.Scale(d.hs, scale, d.hs)
	}
	sy, shs := d.damp()
	for k := 0; k < len(d.values) && shs > 0; k++ {
		i, j := d.rows[k], d.cols[k]
		d.values[k] += d.y[i]*d.y[j]/sy - d.hs[i]*d.hs[j]/shs
	}
}
