package matrixfree

import (
	"math"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/host"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/saddle"
)

// curvatureSteps is the most gradients spent on the search for negative curvature.
const curvatureSteps = 5

// passes reports whether the relative errors at x are within a limit. They are taken
// in norm, so the units of f, of each constraint and of x as a whole do not matter.
func (a *Solver) passes(limit float64) bool {
	size := max(norm(a.x.X()), a.farthest/100)
	if a.x.SolveRidged(a.w, a.x.C(), 0) != nil {
		return false
	}
	// The way to c = 0 must be short, and must exist.
	distance := math.Sqrt(a.x.GramTimes(a.jv, a.w))
	kernels.AddScaled(a.jv, -1, a.x.C())
	reachable := kernels.NormSq(a.jv) <= kernels.NormSq(a.x.C())/4 || norm(a.jv) <= 1e-12*size*math.Sqrt(a.typicalSigmaSq())

	stationarity, _ := a.run.Errors()
	terms := norm(a.x.GradHead()) + 1e-5*a.startSlope
	if a.curvature.steps > 0 {
		terms += a.curvature.beta * size
	}
	return reachable && distance <= limit/10*size && stationarity <= limit*terms
}

// concludeOrEscape ends the run if x is a solution to within the limit. If x is only a
// saddle point, it moves off it.
func (a *Solver) concludeOrEscape(limit float64, more bool) (concluded, escaped bool) {
	if !a.passes(limit) || !a.run.Conclusive() {
		return false, false
	}
	if more && a.escapes < saddle.MaxEscapes && a.escape() {
		a.escapes++
		return false, true
	}
	a.run.Conclude()
	return true, false
}

// escape makes x a point of lower Lagrangian along negative curvature, if it finds any.
func (a *Solver) escape() bool {
	n, size := len(a.x.X()), max(norm(a.x.X()), a.unit/100)
	d, curvature := saddle.Find(tangent{a, size}, n, min(n-len(a.lambda), curvatureSteps))
	if d == nil {
		return false
	}
	from := a.x.Lagrangian(a.lambda, 0)
	for share := 0.25; share > 1e-4; share /= 4 {
		length := share * size / norm(d)
		kernels.Mix(a.next.Edit(), 1, a.x.X(), length, d)
		if saddle.Confirms(from, a.next.Lagrangian(a.lambda, 0), length*length*curvature/2) {
			a.x, a.next, a.radius = a.next, a.x, share*size
			a.curvature.inverse.Reset()
			a.progress = host.Progress{}
			a.run.NoteStep(0, 0)
			return true
		}
	}
	return false
}

// tangent is the Lagrangian's Hessian along the constraints, as a saddle.Surface.
type tangent struct {
	*Solver
	size float64
}

func (t tangent) Project(dst, r []float64) bool {
	kernels.Mix(dst, 1/t.curvature.beta, r, 0, r)
	return t.curvature.project(t.x, dst) == nil
}

func (t tangent) Times(dst, d []float64) bool {
	step := 1e-5 * t.size / norm(d)
	t.x.AddJacTVec(dst, 1, t.x.Grad(), t.lambda)
	kernels.Mix(t.next.Edit(), 1, t.x.X(), step, d)
	kernels.Mix(dst, 1, t.next.Grad(), -1, dst)
	t.next.AddJacTVec(dst, 1, dst, t.lambda)
	kernels.Mix(dst, 1/step, dst, 0, dst)
	return host.Finite(kernels.NormSq(dst))
}
