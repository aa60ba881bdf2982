package auto

import (
	"slices"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/newton"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/scaled"
	"github.com/nrlalm/nrlalm/solvers/internal/core"
)

const (
	closingsInARow = 2    // rounding alone would not keep up the pattern
	remainingFall  = 1e-2 // of the fall so far: the most that going as far again may promise
	endlessFall    = 1e15 // times the first variation of f: all its digits have gone
	endlessFalls   = 5    // such steps, since f may have begun on a plateau
	endlessRay     = 1e12 // times the first x; beyond, the rounding of a quadratic hides its slope
	farOut         = 1e4  // times the first x
	stuckOnRay     = 50   // iterations, with f falling as steeply as it has on average
	farOutWeight   = 5    // one far out counts as so many
	rayStart       = 4.0  // times the first x: nearer, no path counts as a ray
)

// divergence notices an f that has no floor: one that has fallen beyond measure, or that still
// falls along a ray, far out, where rounding stops the steps.
type divergence struct {
	// startF and variation are f and its variation at the run's start, in the user's units,
	// and startSize is ‖v‖∞ at the round's.
	startF, variation, startSize float64
	// falls counts the steps that have added much to an already huge fall in f, and stuck
	// those that have not got further along a ray.
	falls, stuck int
	// level is whether f hardly fell when x last grew by half, whatever its slope has said.
	sawRay, level bool
	// closing is by how much each gap shrank when x last grew by half, and closings counts the latest
	// such steps in a row at which some gap shrank by more than before.
	closing  []float64
	closings int
}

// observe takes the step from last to x, and reports whether f now seems to diverge.
func (d *divergence) observe(x, last *newton.Iterate, metBound bool) bool {
	fall, gain, size := d.startF-x.User.F(), (last.F-x.F)*x.Problem.Units.F, x.Size()
	if fall > endlessFall*d.variation && gain > fall/10 {
		d.falls++
	}
	depth := (min(0, d.startF) - x.User.F()) / x.Problem.Units.F
	far := size > farOut*d.startSize
	// Beside a distant origin, rounding stops the steps long before x has grown much.
	out := far || !metBound && size > rayStart*d.startSize && kernels.MaxAbs(x.User.X()) > scaled.DistantBound
	if nears := d.nearsABound(x, last); out && (nears || headsForABound(x, depth)) {
		d.sawRay = false
		return false
	}
	if size > 1.5*last.Size() {
		d.level = last.F-x.F < remainingFall*depth
	}
	onRay := out && !d.level && depth > 0 && kernels.Dot(x.Dual, x.V) < -depth/2 // f falls as steeply as it has on average
	onRay = onRay && x.Errors.Dual*kernels.SumAbs(x.V) > depth/100               // and no bound takes up the slope
	d.sawRay = d.sawRay || onRay && far
	switch stuck := onRay && size < 2*last.Size(); {
	case stuck && far:
		d.stuck += farOutWeight
	case stuck:
		d.stuck++
	}
	return (d.falls >= endlessFalls || x.F < -core.Huge) && x.User.F() < -core.Infinity || size > core.Infinity && gain > 0 && depth > 0 ||
		onRay && (d.stuck >= stuckOnRay || size > endlessRay*d.startSize && !metBound)
}

// nearsABound reports whether some gap shrinks in proportion as x grows, however slowly. In units
// that do not suit the problem, that is all that shows of the end of a ray.
func (d *divergence) nearsABound(x, last *newton.Iterate) bool {
	if x.Size() > 1.5*last.Size() && x.Size() > rayStart*d.startSize {
		if d.closing == nil {
			d.closing = make([]float64, len(x.Gap))
		}
		faster := false
		for k, gap := range x.Gap {
			closing := last.Gap[k] - gap
			faster = faster || d.closing[k] > 0 && closing > 1.2*d.closing[k] && gap > closing
			d.closing[k] = closing
		}
		if d.closings++; !faster {
			d.closings = 0
		}
	}
	return d.closings >= closingsInARow
}

// headsForABound reports whether a variable that makes up much of x, or of the depth of f, will
// meet a bound, however distant.
func headsForABound(x *newton.Iterate, depth float64) bool {
	much := x.Size() / rayStart
	return slices.ContainsFunc(x.Problem.Bounds, func(b scaled.Bound) bool {
		j, ahead := int(b.Index), -b.Sign*x.V[b.Index]
		return ahead > much || ahead > 0 && j < len(x.Grad) && x.Grad[j]*x.V[j] < -depth/2
	})
}
