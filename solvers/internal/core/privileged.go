package core

import "errors"

// Privileged is a run as the default method sees it. Unlike any other method, that one may
// replace the test on R² by its own. Package solvers does not pass this type on.
type Privileged struct{ *Run }

// Note describes, for the log, the step that led to an iterate. See [Iterate].
type Note struct {
	Beta, Mu, StepLength float64
	Rejected             int
	Phase, Remark        string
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

// Report is [Run.Continue] with a note for the log. It returns R².
func (r Privileged) Report(x *Point, lambda []float64, note Note) (rSq float64) {
	r.note = note
	r.Continue(x, lambda)
	return r.result.Residual.Squared()
}

// Ended reports whether the run allows no further step.
func (r Privileged) Ended() bool { return r.succeeded || r.ending != nil }

// MayConverge reports whether the user's settings let the last iterate end the run. That holds
// at a limit too, but not at an iterate that the callback has refused.
func (r Privileged) MayConverge() bool {
	ending, _ := errors.AsType[*Error](r.ending)
	return (ending == nil || ending.Status != Stopped) && r.acceptable()
}

// Converge ends the run with success at the last iterate.
func (r Privileged) Converge() { r.result.Status, r.succeeded = Converged, true }
