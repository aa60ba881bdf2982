package hessian

import (
	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/kkt"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/scaled"
)

// dense is a BFGS matrix, stored by its lower triangle.
type dense struct {
	secant
	rows, cols []int32
	values     []float64
	updates    int
}

func newDense(s secant) *dense {
	d := &dense{secant: s}
	for i := range int32(len(s.s)) {
		for j := range i + 1 {
			d.rows, d.cols = append(d.rows, i), append(d.cols, j)
		}
	}
	d.values = make([]float64, len(d.rows))
	return d
}

func (d *dense) Pattern() kkt.Pattern { return kkt.Pattern{Rows: d.rows, Cols: d.cols} }

func (d *dense) At(_ *scaled.Point, sigma float64, _ []float64) ([]float64, error) {
	if sigma == 0 {
		return nil, nil
	}
	return d.values, nil
}

func (d *dense) Forget(curvature float64) {
	clear(d.stiffness)
	d.setIdentity(curvature)
	d.updates = 0
}

func (d *dense) setIdentity(scale float64) {
	for k := range d.values {
		if d.values[k] = 0; d.rows[k] == d.cols[k] {
			d.values[k] = scale
		}
	}
}

func (d *dense) Learn(from, to *scaled.Point, multipliers []float64) {
	if !d.observe(from, to, multipliers) {
		return
	}
	if d.updates++; d.updates == 1 {
		if sy := kernels.Dot(d.s, d.y); sy > 0 {
			d.setIdentity(max(sy/kernels.NormSq(d.s), 1e-4))
		}
	}
	clear(d.hs)
	for k, value := range d.values {
		i, j := d.rows[k], d.cols[k]
		if d.hs[i] += value * d.s[j]; i != j {
			d.hs[j] += value * d.s[i]
		}
	}
	// BFGS is slow to mend a curvature that is too large, so scale it down (Al-Baali, 1998).
	if sy, shs := kernels.Dot(d.s, d.y), kernels.Dot(d.s, d.hs); sy > 0 && sy < shs {
		scale := max(sy/shs, 0.1)
		kernels.Mix(d.values, scale, d.values, 0, d.values)
		kernels.Mix(d.hs, scale, d.hs, 0, d.hs)
	}
	if sy, shs := d.damp(); shs > 0 {
		d.addOuter(1/sy, d.y)
		d.addOuter(-1/shs, d.hs)
	}
}

func (d *dense) addOuter(weight float64, v []float64) {
	for k := range d.values {
		d.values[k] += weight * v[d.rows[k]] * v[d.cols[k]]
	}
}
