package core

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// adaptiveDifferences estimates derivatives with steps that suit each function and
// variable, inside the bounds.
type adaptiveDifferences struct {
	oracle *Oracle
	f, c   *ladder
	// units holds the ordinary size of each variable: 1, until a method knows better.
	units []float64
	// gradError estimates the error in the last ∇f. It is nil if ∇f is given.
	gradError []float64
}

func newAdaptiveDifferences(o *Oracle, ofF bool) *adaptiveDifferences {
	d := &adaptiveDifferences{oracle: o, units: make([]float64, o.n)}
	floats.AddConst(1, d.units)
	if ofF {
		d.gradError = make([]float64, o.n)
	}
	d.f = newLadder(o.n, 1, func(dst, x []float64) {
		o.counts.Func++
		dst[0] = o.problem.Func(x)
	})
	d.c = newLadder(o.n, o.differenced.count, func(dst, x []float64) {
		o.counts.Constr++
		o.differenced.constr(dst, x)
	})
	return d
}

// Estimated reports whether a first derivative comes from differences.
func (o *Oracle) Estimated() bool { return o.differ != nil }

// GradError returns the error of each element of the last ∇f, if that comes from adaptive differences.
func (o *Oracle) GradError() []float64 {
	if d, ok := o.differ.(*adaptiveDifferences); ok {
		return d.gradError
	}
	return nil
}

// SetSizes tells adaptive differences the ordinary size of each variable, which sets their steps.
func (o *Oracle) SetSizes(sizes []float64) {
	if d, ok := o.differ.(*adaptiveDifferences); ok {
		copy(d.units, sizes)
	}
}

// RaiseSize lets adaptive differences take steps of up to the given size in a variable.
func (o *Oracle) RaiseSize(j int, size float64) {
	if d, ok := o.differ.(*adaptiveDifferences); ok {
		d.units[j] = max(d.units[j], size)
	}
}

func (d *adaptiveDifferences) axis(x []float64, j int) axis {
	lower, upper := d.oracle.Bounds()
	return axis{Index: j, Scale: max(math.Abs(x[j]), d.units[j]), Lower: lower[j], Upper: upper[j]}
}

func (d *adaptiveDifferences) grad(grad, x []float64) {
	d.f.MoveTo(x)
	for j := range x {
		if d.oracle.interrupted() != nil {
			grad[j] = math.NaN()
			return
		}
		d.f.Differentiate(d.axis(x, j))
		grad[j], d.gradError[j] = d.f.Slope[0], d.f.Error[0]
	}
}

func (d *adaptiveDifferences) jac(jac *mat.Dense, x []float64) {
	d.c.MoveTo(x)
	for j := range x {
		if d.oracle.interrupted() != nil {
			jac.Set(0, j, math.NaN())
			return
		}
		d.c.Differentiate(d.axis(x, j))
		jac.SetCol(j, d.c.Slope)
	}
}

func (d *adaptiveDifferences) roundingError(p *Point) float64 {
	if d.gradError == nil {
		return 0
	}
	longest := 0.0
	for j, xj := range p.x {
		longest = max(longest, math.Abs(xj), d.units[j])
	}
	return Epsilon * math.Abs(p.F()) / longest
}
