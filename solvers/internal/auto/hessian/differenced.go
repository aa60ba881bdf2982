package hessian

import (
	"math"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/host"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/scaled"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/sparsity"
)

// Differencer measures curvature by differences of the Lagrangian's gradient,
// inside the bounds.
type Differencer struct {
	problem     *scaled.Problem
	spare       *scaled.Point
	interrupted func() error

	sigma           float64
	y               []float64
	base, change    []float64 // the gradient at the centre, and its change
	centre, lengths []float64
}

// NewDifferencer returns a differencer that evaluates spare as it pleases.
func NewDifferencer(p *scaled.Problem, spare *scaled.Point, interrupted func() error) *Differencer {
	vector := func() []float64 { return make([]float64, p.N) }
	return &Differencer{problem: p, spare: spare, interrupted: interrupted, base: vector(), change: vector(), centre: vector(), lengths: vector()}
}

// Centre sets the point and the multipliers at which to measure.
func (d *Differencer) Centre(at *scaled.Point, sigma float64, y []float64) {
	d.sigma, d.y = sigma, y
	copy(d.centre, at.V)
	copy(d.spare.V, at.V)
	d.problem.LagrangianGrad(d.base, at, sigma, y)
}

// relativeStep balances truncation against the error of the gradient.
func (d *Differencer) relativeStep() float64 {
	if d.problem.Estimated() {
		return 1e-5
	}
	return 5e-8
}

func (d *Differencer) size(j int) float64 { return max(math.Abs(d.centre[j]), d.problem.Typical[j]/4) }

// measureChange evaluates the spare point, and reports whether all is finite there.
func (d *Differencer) measureChange() bool {
	d.problem.Place(d.spare)
	finite := d.problem.Differentiate(d.spare)
	d.problem.LagrangianGrad(d.change, d.spare, d.sigma, d.y)
	kernels.AddScaled(d.change, -1, d.base)
	return finite
}

// Times sets dst to the product of the Hessian and v, and reports whether it could.
func (d *Differencer) Times(dst, v []float64) bool {
	longest := 0.0
	for j := range d.centre {
		longest = max(longest, math.Abs(v[j])/d.size(j))
	}
	if clear(dst); longest == 0 {
		return true
	}
	step := 10 * d.relativeStep() / longest
	kernels.Mix(d.spare.V[:len(d.centre)], 1, d.centre, step, v)
	finite := d.measureChange()
	kernels.Mix(dst[:len(d.centre)], 1/step, d.change, 0, d.change)
	return finite
}

// move returns the change in the gradient when some variables move by about the
// given relative step. It sets their lengths.
func (d *Differencer) move(variables []int32, relative float64) ([]float64, error) {
	for _, j := range variables {
		lower, upper := d.problem.Range(int(j))
		v, step := d.centre[j], relative*d.size(int(j))*(1+math.Mod(float64(j)*math.Phi, 1))
		if upper-v >= min(2*step, v-lower) {
			d.spare.V[j] = v + min(step, (upper-v)/2)
		} else {
			d.spare.V[j] = v - min(step, (v-lower)/2)
		}
		d.lengths[j] = d.spare.V[j] - v
	}
	d.measureChange()
	for _, j := range variables {
		d.spare.V[j] = d.centre[j]
	}
	return d.change, d.interrupted()
}

type differenced struct {
	measured
	*Differencer
	groups []sparsity.Group
}

// Model finds the Hessian's pattern near a point, and returns a model that measures
// its entries. That is nil if each Hessian would cost too many gradients.
func (d *Differencer) Model(near *scaled.Point) (Model, error) {
	// Entries vanish by chance at special points, and for special multipliers.
	rng := host.Random(0)
	y := host.FillNormal(make([]float64, d.problem.M), 1)
	copy(d.centre, near.V)
	for j, v := range d.centre {
		lower, upper := d.problem.Range(j)
		length := 1e-2 * d.size(j)
		low, high := max(v-length, (v+lower)/2), min(v+length, (v+upper)/2)
		d.spare.V[j] = low + rng.Float64()*(high-low)
	}
	if d.problem.Place(d.spare); d.problem.Differentiate(d.spare) {
		near = d.spare
	}
	d.Centre(near, 1, y)
	layout, err := sparsity.Detect(d.problem.N, func(moved []int32) ([]float64, error) { return d.move(moved, 1e-3) })
	if layout == nil {
		return nil, err
	}
	return &differenced{measured{layout.Rows, layout.Cols, make([]float64, len(layout.Rows))}, d, layout.Groups}, nil
}

func (m *differenced) At(at *scaled.Point, sigma float64, y []float64) ([]float64, error) {
	m.Centre(at, sigma, y)
	for _, group := range m.groups {
		change, err := m.move(group.Variables, m.relativeStep())
		if err != nil {
			return nil, err
		}
		for k := group.First; k < group.End; k++ {
			if m.values[k] = change[m.rows[k]] / m.lengths[m.cols[k]]; !host.Finite(m.values[k]) {
				m.values[k] = 0
			}
		}
	}
	return m.values, nil
}
