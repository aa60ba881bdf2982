package solvers

import (
	"github.com/nrlalm/nrlalm/solvers/internal/auto/host"
)

// autoRun, autoPoint and autoStep give auto's numerics the interfaces of package host.

type autoRun struct{ *Run }

func (r autoRun) Start() (host.Point, []float64) {
	x, lambda := r.Run.Start()
	return autoPoint{x}, lambda
}

func (r autoRun) NewPoint() host.Point { return autoPoint{r.Run.NewPoint()} }
func (r autoRun) NewStep() host.Step   { return &autoStep{step: NewStep(r.oracle)} }
func (r autoRun) Tolerance() float64   { return r.settings.Tolerance }

func (r autoRun) Continue(x host.Point, lambda []float64) bool {
	return r.Run.Continue(pointOf(x), lambda)
}

func (r autoRun) Errors() (stationarity, rSq float64) {
	return r.result.Residual.Stationarity, r.result.Residual.Squared()
}

func (r autoRun) Relative() bool { return r.relative }

func (r autoRun) Conclusive() bool {
	open := r.ending == nil || r.result.Iterations == r.maxIterations() && isFinite(r.result.F+r.result.Residual.Squared())
	return r.relative && open && r.strictEnough()
}

func (r autoRun) Conclude() {
	if r.Conclusive() {
		r.result.Status, r.succeeded = Converged, true
	}
}

func (r autoRun) Shape() (shape host.Shape, err error) {
	o := r.oracle
	shape.Lower, shape.Upper = o.Bounds()
	shape.ConstrLower, shape.ConstrUpper = o.ConstrBounds()
	if differences, ok := o.differ.(*adaptiveDifferences); ok {
		shape.Units, shape.GradError = differences.units, differences.gradError
	}
	if shape.JacRows, shape.JacCols, err = o.JacPattern(); err == nil {
		shape.HessRows, shape.HessCols, err = o.HessPattern()
	}
	return shape, err
}

type autoPoint struct{ *Point }

func pointOf(p host.Point) *Point { return p.(autoPoint).Point }

func (p autoPoint) SlopeNormSq(lambda []float64) float64 { return p.Slope(lambda).normSq }
func (p autoPoint) GramTimes(dst, y []float64) float64   { return p.gram.times(dst, y) }

func (p autoPoint) GradHead() []float64 {
	p.Grad()
	return p.gradHead()
}

func (p autoPoint) Errors(lambda []float64) (stationarity, rSq float64) {
	residual := p.Residual(lambda)
	return residual.Stationarity, residual.Squared()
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
