package newton

import (
	"errors"
	"math"
	"slices"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/hessian"
	"github.com/nrlalm/nrlalm/solvers/internal/core"
)

const (
	// quickFall is the share of f that a step may leave, if the next is to be Gauss and Newton's.
	// Residuals that stay large need their own curvature (Fletcher and Xu, 1987).
	quickFall = 0.8
	// Their matrix may be nearly singular, so it is damped until the step changes no variable by
	// more than trustedShare of its size. After mostShortenings the Hessian takes its place.
	trustedShare, mostShortenings = 0.5, 4
)

// gaussNewton gives a System the matrix of Gauss and Newton, if f is a sum of squares that falls
// quickly, and there are no constraints but bounds. It is cheaper than the Hessian, and never indefinite.
type gaussNewton struct {
	// d and ahead are workspace, which is made when first needed.
	d     *Step
	ahead *Iterate
	start []float64
	lastF float64
	// inUse says that the step being sought is one with this matrix.
	inUse bool
}

// prepare factors the system, and reports whether it has.
func (g *gaussNewton) prepare(s *System, x *Iterate, p Subproblem) (done bool, err error) {
	if len(x.C) > 0 || p.Sigma != 1 || !x.User.Oracle().HasGaussNewton() {
		return false, nil
	}
	far := g.d == nil || x.User.F() < quickFall*g.lastF
	if g.d == nil {
		g.d, g.ahead = NewStep(x), NewIterate(x.Problem.NewPoint(x.User.X()))
		g.start = slices.Clone(x.User.X())
	}
	if g.inUse, g.lastF = false, x.User.F(); far {
		g.inUse, err = g.shortStep(s, x, p, mostShortenings)
	}
	return g.inUse, err
}

// shortStep factors the system at x, sets g.d to its step, and reports whether that is short enough.
func (g *gaussNewton) shortStep(s *System, x *Iterate, p Subproblem, shortenings int) (short bool, err error) {
	for err = s.factorWith(hessian.GaussNewton(s.model, x.Point, x.Y), x, p); err == nil; shortenings-- {
		g.d.SetTarget(x, p)
		s.Backsolve(g.d, x)
		excess := g.d.Alpha * g.relativeLength(x) / trustedShare
		if excess <= 1 || shortenings == 0 || !core.Finite(excess) {
			return excess <= 1, nil
		}
		curvature := max(-g.d.Slope(x)/kernels.NormSq(g.d.V), 0)
		err = s.correctInertia(s.Beta+(2*excess-1)*curvature, s.Delta, x.Mu)
	}
	if errors.Is(err, ErrNoDescent) {
		return false, nil
	}
	return false, err
}

// relativeLength returns the greatest change that g.d makes in a variable, over its size. A small
// start is taken at its word: beyond 0, a time constant or a width is often past a pole.
func (g *gaussNewton) relativeLength(x *Iterate) (length float64) {
	p := x.Problem
	for j, column := range p.Columns {
		least := p.Typical(j)
		if start := math.Abs(g.start[column]) / p.Units.X[j]; start > 0 {
			least = min(least, start)
		}
		length = max(length, math.Abs(g.d.V[j])/max(math.Abs(x.V[j]), least))
	}
	return length
}

// followValley mends a step that raises f, where there are no bounds. In a narrow, curved valley
// such a step climbs the side, and a second one from there comes down far ahead, where to shorten
// the first would be to crawl. If the two together lower f, their sum becomes the step.
func (g *gaussNewton) followValley(s *System, d *Step, x *Iterate) error {
	if !g.inUse || len(x.Z) > 0 || !g.ahead.Move(x, d.V, 1) || g.ahead.F <= x.F || !g.ahead.Accept(x, d, 1) {
		return nil
	}
	if short, err := g.shortStep(s, g.ahead, d.Subproblem, 0); !short {
		return err
	}
	kernels.AddScaled(g.d.V, 1, d.V)
	if g.d.Slope(x) < 0 && g.ahead.Move(x, g.d.V, 1) && g.ahead.F < x.F {
		copy(d.V, g.d.V)
	}
	return nil
}
