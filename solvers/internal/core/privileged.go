package core

import (
	"cmp"
	"errors"
	"math"
	"slices"
)

// Privileged is a run as the default method sees it. Unlike any other method, that one may
// replace the test on R² by its own. Package solvers does not pass this type on.
type Privileged struct{ *Run }

// Note describes, for the log, the step that led to an iterate. See [Iterate].
type Note struct {
	Beta, Mu, StepLength float64
	Rejected             int
	Phase, Remark        string
	// Z holds the multiplier of each variable's lower bound, less that of its upper. It may be nil.
	Z []float64
}

// Workspace is what a method leaves in a [Result], to reuse in a warm start.
type Workspace interface {
	// IsWorkspace only marks the type.
	IsWorkspace()
}

// Privilege hands the test of termination to the method, unless the user has set a tolerance,
// and makes finite differences adapt their steps.
func Privilege(r *Run) Privileged {
	r.relative = r.defaultTolerance
	r.oracle.adaptDifferences()
	return Privileged{r}
}

// Problem returns the problem, which must not be changed.
func (r Privileged) Problem() *Problem { return &r.oracle.problem }

// Threads returns [Settings.Threads].
func (r Privileged) Threads() int { return r.settings.Threads }

// Tolerance returns the R² that is sought. If the user has set it, it ends the run.
func (r Privileged) Tolerance() (rSq float64, set bool) { return r.settings.Tolerance, !r.relative }

// WarmStart reports whether the start is a warm one, with what the earlier run has left, if anything.
func (r Privileged) WarmStart() (left Workspace, warm bool) {
	if r.settings.WarmStart == nil {
		return nil, false
	}
	return r.settings.WarmStart.workspace, true
}

// Leave puts a workspace in the result.
func (r Privileged) Leave(w Workspace) { r.result.workspace = w }

// Keep hands a workspace to the next run of a [Session].
func (r Privileged) Keep(w Workspace) { r.kept = w }

// TakeKept returns what the last run has kept, or nil. A run that does not end in good order thus keeps nothing.
func (r Privileged) TakeKept() (w Workspace) {
	w, r.kept = r.kept, nil
	return w
}

// Report is [Run.Continue] with a note for the log. It returns R².
func (r Privileged) Report(x *Point, lambda []float64, note Note) (rSq float64) {
	r.note = note
	r.Continue(x, lambda)
	return r.result.Residual.Squared()
}

// Amend gives the last iterate other multipliers, which is no step. It reports false, and does
// nothing, unless that iterate is at x.
func (r Privileged) Amend(x, lambda, z []float64) bool {
	if r.point == nil || r.point.edits != r.edits || !slices.Equal(x, r.result.X) || !r.relative {
		return false
	}
	copy(r.result.Lambda, lambda)
	r.note.Z, r.result.Residual = z, r.point.residual(lambda, z)
	return true
}

// Recall makes an earlier iterate the result of a run that a limit or its context has ended.
func (r Privileged) Recall(x, lambda, z []float64) {
	if len(x) > 0 && r.Limited() && !slices.Equal(x, r.result.X) {
		last := r.result
		last.X = slices.Clone(last.X)
		r.point, r.note, r.result.Last = r.oracle.At(x), Note{Z: z}, &last
		r.edits, r.result.X, r.result.Lambda = r.point.edits, r.point.x, slices.Clone(lambda)
		r.result.F, r.result.Residual, r.result.RelativeError = r.point.F(), r.point.residual(lambda, z), math.NaN()
	}
}

// Limited reports whether a limit or the context has ended the run.
func (r Privileged) Limited() bool {
	if r.succeeded {
		return false
	}
	ending, ended := errors.AsType[*Error](cmp.Or(r.ending, r.Interrupted()))
	return ended && (ending.Status == IterationLimit || ending.Status == TimeLimit || ending.Status == Canceled)
}

// Stationary reports whether the residuals of the last iterate are small, by the rule of [Assessment].
func (r Privileged) Stationary() bool { return r.point.Assess(r.result.Lambda).Solved() }

// Ended reports whether the run allows no further step.
func (r Privileged) Ended() bool { return r.succeeded || r.ending != nil }

// Vouch records that the last iterate has passed the method's own test, with the given relative
// error in x. That ends the run with success, unless the user's settings ask for more. A limit does
// not keep it from doing so, but a callback that has refused the iterate does.
func (r Privileged) Vouch(relativeError float64) {
	r.result.RelativeError = relativeError
	if r.relative && (r.ending == nil || r.Limited()) && r.acceptable() {
		r.result.Status, r.succeeded = Converged, true
	}
}
