package solvers

import (
	"errors"

	"github.com/nrlalm/nrlalm/solvers/internal/auto/host"
)

// autoRun, autoPoint and autoStep give auto's numerics the interfaces of package host.

type autoRun struct{ *Run }

func (r autoRun) Start() (host.Point, []float64) {
	x, lambda := r.Run.Start()
	return autoPoint{x}, lambda
}

func (r autoRun) NewPoint() host.Point       { return autoPoint{r.Run.NewPoint()} }
func (r autoRun) NewStep() host.Step         { return &autoStep{step: NewStep(r.oracle)} }
func (r autoRun) Tolerance() (float64, bool) { return r.settings.Tolerance, !r.relative }
func (r autoRun) Conclude()                  { r.result.Status, r.succeeded = Converged, true }

func (r autoRun) Report(x host.Point, lambda []float64, note host.Note) (rSq float64, more bool) {
	r.note = note
	more = r.Continue(pointOf(x), lambda)
	return r.result.Residual.Squared(), more
}

// MayConclude holds at a limit too, but not at an iterate that the callback has refused.
func (r autoRun) MayConclude() bool {
	ending, _ := errors.AsType[*Error](r.ending)
	return (ending == nil || ending.Status != Stopped) && r.acceptable()
}

func (r autoRun) Limits() (l host.Limits) {
	o := r.oracle
	l.ConstrLower, l.ConstrUpper = o.ConstrBounds()
	if o.bounded {
		l.Lower, l.Upper = o.Bounds()
	}
	if differences, ok := o.differ.(*adaptiveDifferences); ok {
		l.GradError = differences.gradError
	}
	return l
}

func (r autoRun) Patterns() (p host.Patterns, err error) {
	o := r.oracle
	if differences, ok := o.differ.(*adaptiveDifferences); ok {
		p.Sizes = differences.units
	}
	p.Jacobian.Rows, p.Jacobian.Cols, err = o.JacPattern()
	if err == nil && o.problem.Lifted != nil {
		p.Extra = o.problem.Lifted.Extra
		p.Hessian, p.Lift, err = o.liftedPatterns()
	} else if err == nil {
		p.Hessian.Rows, p.Hessian.Cols, err = o.HessPattern()
	}
	return p, err
}

type autoPoint struct{ *Point }

func pointOf(p host.Point) *Point { return p.(autoPoint).Point }

func (p autoPoint) SlopeNormSq(lambda []float64) float64 { return p.Slope(lambda).normSq }
func (p autoPoint) GramTimes(dst, y []float64) float64   { return p.gram.times(dst, y) }

func (p autoPoint) GradHead() []float64 {
	p.Grad()
	return p.gradHead()
}

func (p autoPoint) RSq(lambda []float64) float64 { return p.Residual(lambda).Squared() }

func (p autoPoint) HessValues(dst []float64, sigma float64, lambda []float64) {
	if o := p.oracle; o.problem.Lifted != nil {
		o.counts.Hess++
		o.problem.Lifted.Values(dst[:o.liftedEntries], dst[o.liftedEntries:], p.x, sigma, lambda)
	} else {
		p.Point.HessValues(dst, sigma, lambda)
	}
}

func (p autoPoint) SolveRidged(w, rhs []float64, shift float64) error {
	return p.gram.solve(w, rhs, regularization{shift, true})
}

type autoStep struct {
	step  *Step
	slope *Slope
}

func (s *autoStep) Aim(x host.Point, lambda []float64) float64 {
	s.slope = pointOf(x).Slope(lambda)
	return s.slope.normSq
}

func (s *autoStep) AimAlong(x host.Point, d []float64) float64 {
	at := pointOf(x)
	s.slope = at.SlopeWith(d, at.oracle.zeros)
	return s.slope.normSq
}

func (s *autoStep) Take(next host.Point, beta, shift float64) error {
	if err := s.step.solve(s.slope, beta, regularization{shift, true}); err != nil {
		return err
	}
	s.step.move(pointOf(next), s.slope, beta)
	return nil
}

func (s *autoStep) Taken() (float64, []float64)  { return s.step.NormSq, s.step.Model }
func (s *autoStep) ApplyCorrection(z host.Point) { s.step.applyCorrection(pointOf(z)) }

func (s *autoStep) PlanCorrection(z host.Point) (float64, error) {
	at := pointOf(z)
	if err := s.step.solveCorrection(at, regularization{ridge: true}); err != nil {
		return 0, err
	}
	return at.gram.times(at.oracle.discard, s.step.y), nil
}
