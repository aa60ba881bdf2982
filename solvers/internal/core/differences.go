package core

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/mat"

	"github.com/nrlalm/nrlalm/internal/memory"
)

// estimator stands in for the derivatives that a problem leaves out. Once the run is
// interrupted, it gives up with a NaN.
type estimator interface {
	grad(grad, x []float64)
	jac(jac *mat.Dense, x []float64)
	// roundingError returns the size below which an estimated ∇f means nothing. Beside
	// a large f, differences round to zero, which must not pass for stationarity.
	roundingError(p *Point) float64
}

// estimateMissingDerivatives completes the problem. The paper's methods get plain
// central differences, unless there are bounds.
func (o *Oracle) estimateMissingDerivatives() {
	p := &o.problem
	noJacobian := o.m > 0 && p.Jac == nil && p.SparseJac == nil && p.JacVec == nil && p.Sweep == nil
	if sparse := p.SparseJac; sparse != nil && len(sparse.Missing) > 0 {
		o.differenced, p.SparseJac = rowSet{len(sparse.Missing), sparse.MissingConstr}, o.withMissingRows(sparse)
	} else if noJacobian {
		o.differenced = rowSet{o.m, p.Constr}
	} else if p.Grad != nil {
		return
	}
	o.differ = &differences{oracle: o, ofF: p.Grad == nil, origin: make([]float64, o.n), x: make([]float64, o.n)}
	if o.bounded {
		o.adaptDifferences()
	}
	if p.Grad == nil {
		p.Grad = func(grad, x []float64) { o.differ.grad(grad, x) }
	}
	if noJacobian {
		p.Jac = func(jac *mat.Dense, x []float64) { o.differ.jac(jac, x) }
	}
}

// rowSet is some of the constraints, with the function that evaluates them alone.
type rowSet struct {
	count  int
	constr func(c, x []float64)
}

// withMissingRows returns a Jacobian whose entries are the given ones, and then all of each missing row.
func (o *Oracle) withMissingRows(given *SparseJacobian) *SparseJacobian {
	return &SparseJacobian{
		Pattern: func() (rows, cols []int32) {
			// Three copies of the values, and the two indices.
			if err := memory.Check("the rows of J that are estimated", memory.SizeOf[float64](4, len(given.Missing), o.n)); err != nil {
				panic(err) // Minimize returns it
			}
			rows, cols = given.Pattern()
			rows, cols = slices.Clip(rows), slices.Clip(cols)
			for _, i := range given.Missing {
				for j := range o.n {
					rows, cols = append(rows, i), append(cols, int32(j))
				}
			}
			return rows, cols
		},
		Values: func(dst, x []float64) {
			split := len(dst) - len(given.Missing)*o.n
			given.Values(dst[:split], x)
			o.differ.jac(mat.NewDense(len(given.Missing), o.n, dst[split:]), x)
		},
	}
}

// adaptDifferences turns plain differences into ones whose steps adapt.
func (o *Oracle) adaptDifferences() {
	if plain, ok := o.differ.(*differences); ok {
		o.differ = newAdaptiveDifferences(o, plain.ofF)
	}
}

// differences estimates derivatives by central differences. It differentiates in
// units of max(1, |xⱼ|), because fd takes one step length for all variables and a
// fixed one would vanish beside a large xⱼ.
type differences struct {
	oracle    *Oracle
	ofF       bool // whether ∇f is estimated
	origin, x []float64
}

func unitOf(xj float64) float64 { return max(1, math.Abs(xj)) }

// displaced returns x moved by z, which is in the scaled units.
func (d *differences) displaced(x, z []float64) []float64 {
	for j, xj := range x {
		d.x[j] = xj + z[j]*unitOf(xj)
	}
	return d.x
}

func (d *differences) grad(grad, x []float64) {
	fd.Gradient(grad, func(z []float64) float64 {
		if d.oracle.interrupted() != nil {
			return math.NaN()
		}
		d.oracle.counts.Func++
		return d.oracle.problem.Func(d.displaced(x, z))
	}, d.origin, &fd.Settings{Formula: fd.Central})
	for j, xj := range x {
		grad[j] /= unitOf(xj)
	}
}

func (d *differences) jac(jac *mat.Dense, x []float64) {
	fd.Jacobian(jac, func(c, z []float64) {
		if d.oracle.interrupted() != nil {
			c[0] = math.NaN()
			return
		}
		d.oracle.counts.Constr++
		d.oracle.differenced.constr(c, d.displaced(x, z))
	}, d.origin, &fd.JacobianSettings{Formula: fd.Central})
	jac.Apply(func(_, j int, v float64) float64 { return v / unitOf(x[j]) }, jac)
}

func (d *differences) roundingError(p *Point) float64 {
	if !d.ofF {
		return 0
	}
	smallest := math.Inf(1)
	for _, xj := range p.x {
		smallest = min(smallest, unitOf(xj))
	}
	return Epsilon * math.Abs(p.F()) / (2 * fd.Central.Step * smallest)
}
