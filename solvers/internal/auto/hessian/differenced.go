package hessian

import (
	"math"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/scaled"
	"github.com/nrlalm/nrlalm/solvers/internal/core"
)

const (
	patternStep          = 1e-3 // long, so that small entries show
	differenceStep       = 5e-8 // about the root of the gradient's error
	secondDifferenceStep = 1e-5 // the same, for a gradient that is itself estimated
)

// Differencer measures curvature by differences of the Lagrangian's gradient,
// inside the bounds.
type Differencer struct {
	spare       *scaled.Point
	interrupted func() error
	step        float64 // relative to each variable's size

	sigma           float64
	y               []float64
	base, change    []float64 // the gradient at the centre, and its change
	centre, lengths []float64
}

// Error returns the relative error of a Hessian by differences, which is also their step.
func Error(p *scaled.Problem) float64 {
	if p.Estimated() {
		return secondDifferenceStep
	}
	return differenceStep
}

// NewDifferencer returns a differencer that evaluates spare as it pleases.
func NewDifferencer(spare *scaled.Point, interrupted func() error) *Differencer {
	d := &Differencer{spare: spare, interrupted: interrupted, step: Error(spare.Problem)}
	kernels.Allocate(spare.Problem.N, &d.base, &d.change, &d.centre, &d.lengths)
	return d
}

// Centre sets the point and the multipliers at which to measure.
func (d *Differencer) Centre(at *scaled.Point, sigma float64, y []float64) {
	d.sigma, d.y = sigma, y
	copy(d.centre, at.V)
	copy(d.spare.V, at.V)
	at.LagrangianGrad(d.base, sigma, y)
}

func (d *Differencer) size(j int) float64 {
	return max(math.Abs(d.centre[j]), d.spare.Problem.Typical(j)/4)
}

// measureChange evaluates the spare point, and reports whether all is finite there.
func (d *Differencer) measureChange() bool {
	d.spare.Place()
	finite := d.spare.Differentiate()
	d.spare.LagrangianGrad(d.change, d.sigma, d.y)
	kernels.AddScaled(d.change, -1, d.base)
	return finite
}

// move returns the change in the gradient when some variables move by about the
// given relative step. It sets their lengths.
func (d *Differencer) move(variables []int32, relative float64) ([]float64, error) {
	for _, j := range variables {
		lower, upper := d.spare.Problem.Range(int(j))
		v, step := d.centre[j], relative*d.size(int(j))*math.Abs(core.Weight(0, int(j)))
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
	*Differencer
	layout *layout
	values []float64
}

// Model finds the Hessian's pattern near a point, and returns a model that measures
// its entries. That is nil if each Hessian would cost too many gradients.
func (d *Differencer) Model(near *scaled.Point) (Model, error) {
	// Entries vanish by chance at special points, and for special multipliers.
	p, y := near.Problem, make([]float64, near.Problem.M)
	for i := range y {
		y[i] = core.Weight(1, i)
	}
	copy(d.centre, near.V)
	for j, v := range d.centre {
		lower, upper := p.Range(j)
		d.spare.V[j] = min(max(v+10*patternStep*d.size(j)*core.Weight(2, j), (v+lower)/2), (v+upper)/2)
	}
	d.spare.Place()
	if d.spare.Differentiate() {
		near = d.spare
	}
	d.Centre(near, 1, y)
	layout, err := detectLayout(p.N, func(moved []int32) ([]float64, error) { return d.move(moved, patternStep) })
	if layout == nil {
		return nil, err
	}
	return &differenced{d, layout, make([]float64, len(layout.Rows))}, nil
}

func (m *differenced) Pattern() Pattern {
	return Pattern{Rows: m.layout.Rows, Cols: m.layout.Cols}
}

func (m *differenced) At(at *scaled.Point, sigma float64, y []float64) ([]float64, error) {
	m.Centre(at, sigma, y)
	for _, group := range m.layout.Groups {
		change, err := m.move(group.Variables, m.step)
		if err != nil {
			return nil, err
		}
		for k := group.First; k < group.End; k++ {
			m.values[k] = change[m.layout.Rows[k]] / m.lengths[m.layout.Cols[k]]
			if !core.Finite(m.values[k]) {
				m.values[k] = 0
			}
		}
	}
	return m.values, nil
}
