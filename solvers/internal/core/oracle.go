package core

import (
	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers/internal/linsolve"
)

// Oracle is a checked problem with counters on its functions. It makes the
// points through which methods, and analyses of them, evaluate the problem. An
// oracle and its points belong to one goroutine.
type Oracle struct {
	problem     Problem
	n, m        int
	counts      Counts
	interrupted func() error

	// bounded is whether x has a finite bound, and ranged whether a constraint is
	// anything but cᵢ = 0.
	bounded, ranged bool

	pattern, hessPattern *Pattern  // of J and of the Hessian, once asked for
	liftedEntries        int       // of W
	differ               estimator // set when a derivative is missing
	differenced          rowSet    // the rows of J that differ estimates
	sparseGram           sharedGram
	cg                   linsolve.CG

	// start is where the run began, if that is known, and startSlope what [Assessment.Own] takes from it.
	start      []float64
	startSlope float64
	startProbe *Point

	// Workspace that the points share. The longer vectors are made when needed.
	u, s, spareGrad []float64 // length n
	zeros, unit     []float64 // length m
	discard, work   []float64 // length m
}

// NewOracle checks a problem in n variables and returns its oracle.
func NewOracle(problem Problem, n int) (*Oracle, error) {
	if err := problem.validate(n); err != nil {
		return nil, err
	}
	m := problem.NumConstr
	o := &Oracle{
		problem: problem, n: n, m: m, interrupted: func() error { return nil },
		zeros: make([]float64, m), unit: make([]float64, m), discard: make([]float64, m), work: make([]float64, m),
	}
	o.classifyBounds()
	o.estimateMissingDerivatives()
	if problem.SparseJac != nil && problem.Sweep == nil {
		if _, _, err := o.JacPattern(); err != nil {
			return nil, err
		}
	}
	return o, nil
}

// renew takes the same problem with other values, and begins to count again.
func (o *Oracle) renew(problem Problem) error {
	o.problem, o.counts = problem, Counts{}
	o.classifyBounds()
	return o.problem.validate(o.n)
}

// Dims returns the numbers of variables and of constraints.
func (o *Oracle) Dims() (n, m int) { return o.n, o.m }

// ExactDerivatives returns [Problem.ExactDerivatives].
func (o *Oracle) ExactDerivatives() bool { return o.problem.ExactDerivatives }

// Samples returns the number of terms in a sampled objective.
func (o *Oracle) Samples() int { return o.problem.Samples }

// NewPoint returns the origin.
func (o *Oracle) NewPoint() *Point {
	p := &Point{oracle: o, x: kernels.Make[float64](o.n), c: make([]float64, o.m)}
	p.slope = Slope{at: p, lambda: make([]float64, o.m), js: make([]float64, o.m)}
	p.jacobian = o.newJacobian()
	p.gram = newGramSystem(p)
	return p
}

// At returns a point that holds a copy of x.
func (o *Oracle) At(x []float64) *Point {
	p := o.NewPoint()
	copy(p.x, x)
	return p
}

// scratch returns the shared vector of length n.
func (o *Oracle) scratch() []float64 {
	if o.u == nil {
		o.u = kernels.Make[float64](o.n)
	}
	return o.u
}
