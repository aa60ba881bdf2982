package auto

import (
	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/newton"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/scaled"
)

// workspace is what a run leaves for a warm start. It is never changed, and may be empty.
type workspace struct {
	units       scaled.Units
	analysis    newton.Analysis
	quasiNewton []float64
	stop        stop
}

// stop is where a limit has ended a run. One that begins there, on the same problem, goes on as that would have.
type stop struct {
	// f and sumC, which is ‖c‖₁, tell the point and the problem. mu is the barrier parameter, in the
	// units of f. If that is 0, length is that of the last step of [activeSet].
	f, sumC, mu, length float64
}

func (s stop) isAt(x *newton.Iterate) bool {
	return s.f == x.User.F() && s.sumC == kernels.SumAbs(x.User.C())
}

// IsWorkspace implements [core.Workspace].
func (*workspace) IsWorkspace() {}

// leave returns the workspace for a warm start, which is the one that this run was given, if that will do.
func (s *setup) leave() *workspace {
	left := workspace{units: s.x.Problem.Units, analysis: s.system.Analysis()}
	if x := s.x; s.run.Limited() {
		left.stop = stop{x.User.F(), kernels.SumAbs(x.User.C()), x.Mu * x.Problem.Units.F, s.activeSet.length}
	}
	if s.system.Learner != nil {
		left.quasiNewton = s.system.Learner.State()
	} else if given := s.options.Warm; given != nil && given.analysis == left.analysis && given.stop == left.stop && given.units.Equal(left.units) {
		return given
	}
	left.units = left.units.Clone()
	return new(left)
}

// IsWorkspace implements [core.Workspace]. A session keeps the whole setup.
func (*setup) IsWorkspace() {}

// renew readies the parts of a session's last run for one from x, and reports whether they still fit the problem.
func (s *setup) renew(x []float64, options Options) bool {
	if !s.spare.Problem.Renew() {
		return false
	}
	*s = setup{parts: s.parts, run: s.run, options: options, z: s.z, best: s.best.emptied(), activeSet: s.activeSet, tester: s.tester}
	for _, at := range [...]*scaled.Point{s.x.Point, s.trial.Point, s.spare} {
		copy(at.User.Edit(), x)
	}
	s.system.Renew()
	s.checker.Forget()
	return true
}
