package auto

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/hessian"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/newton"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/scaled"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/termination"
	"github.com/nrlalm/nrlalm/solvers/internal/core"
	"github.com/nrlalm/nrlalm/solvers/internal/ldl"
)

const (
	usualPush             = 1e-2 // IPOPT's κ₁
	strayPush             = 0.1  // a start outside its range is no guess, and next to a bound it would jam the first steps
	firstMultiplierShare  = 0.1  // of ‖∇f‖∞: the first z where that is over 1, since bounds must hold f back
	mendingAttempts       = 4    // nearby starts to try, where the user's is not finite
	quasiNewtonIterations = 50   // before differences are thought worth their cost
)

// Options holds the user's choices; see solvers.Auto.
type Options struct {
	Memory               int
	Barrier              func(keep bool) barrierRule
	InitialMu, BoundPush float64
	BoundFrac            float64
	Scaling              scaled.Factors
	// Warm is nil for a cold start.
	Warm *workspace
	// MeasureHessian asks for a Hessian by differences from the start, or else for [errDense].
	MeasureHessian bool
	// Monotone is set if Barrier is not the default, so that Mehrotra's rule must not take its place.
	Monotone bool
	// convexAlone ends the run when the convex phase does.
	convexAlone bool
}

// errDense means that the Hessian cannot be had from a few differences. Nothing has been reported.
var errDense = errors.New("the Hessian is dense")

// setup makes the parts, and readies them for each round.
type setup struct {
	parts
	run       core.Privileged
	options   Options
	startSize float64 // of x, or of its units, as the user measures it
	best      best
	proof     proof
	activeSet activeSet
	tester    tester
	mehrotra  bool      // while the convex phase runs
	z         []float64 // for the report
	// measured is whether a Hessian by differences has been sought, and hessianError is its error.
	hessianError float64
	measured     bool
	iterations   int
}

func newSetup(run core.Privileged, x []float64, options Options) (*setup, error) {
	if s, kept := run.TakeKept().(*setup); kept && s.renew(x, options) {
		return s, nil
	}
	problem, err := scaled.New(run.Run)
	if err != nil {
		return nil, err
	}
	return &setup{parts: parts{checker: termination.NewChecker(run), spare: problem.NewPoint(x)}, run: run, options: options, z: make([]float64, len(x))}, nil
}

// solveInterior iterates from x and lambda for as long as the run allows.
func solveInterior(run core.Privileged, x *core.Point, lambda []float64, options Options) error {
	s, err := newSetup(run, x.X(), options)
	if err != nil {
		return err
	}
	problem := s.spare.Problem
	if row, violation := problem.ViolatedConstant(x); row >= 0 || problem.N == 0 {
		return stayPut(run, x, row, violation)
	}
	if options.Warm != nil && options.BoundPush+options.InitialMu > 0 && x.Assess(lambda).Solved() {
		s.options.BoundPush, s.options.InitialMu = 0, 0 // they would only lead away from a solution
	}
	at, finite := s.enter(x.X())
	if !finite && options.MeasureHessian {
		return errDense
	} else if !finite { // the evaluator says what is not finite
		s.checker.Report(at.User, lambda, core.Note{})
		return core.Fail(core.Stalled, "the derivatives overflow at the start")
	}
	s.startSize = max(kernels.MaxAbs(x.X()), kernels.MaxAbs(problem.Units.Sizes))
	if err := s.equip(at); err != nil {
		return err
	}
	done, err := s.begin(lambda)
	if !done {
		err = solveByRounds(s, x.X())
	}
	run.Leave(s.leave())
	run.Recall(s.best.x, s.best.lambda, s.best.z)
	if s.system.Learner == nil && !s.measured && !problem.Estimated() {
		run.Keep(s)
	}
	return err
}

// stayPut ends a run in which no variable can move, or none can mend a constraint.
func stayPut(run core.Privileged, x *core.Point, row int, violation float64) error {
	run.Report(x, make([]float64, len(x.C())), core.Note{})
	if row >= 0 {
		return run.Blame(constantConflict(x, row, run.Problem().LinearConstraints), "c[%d] is %.3g outside its range, and depends on no variable that can move", row, violation)
	}
	run.Vouch(0)
	return core.Fail(core.Stalled, "no variable can move")
}

var coldPush = scaled.Push{Usual: usualPush, Stray: strayPush}

// enter evaluates the start, in units that suit it. Where a function or a derivative is not
// finite there, as a norm's is at 0, it tries points nearby.
func (s *setup) enter(x []float64) (at *scaled.Point, finite bool) {
	o, problem := &s.options, s.spare.Problem
	if s.x != nil {
		at = s.x.Point
	} else {
		at = problem.NewPoint(x)
	}
	push, leastSize := coldPush, 0.0
	if o.Warm != nil || o.BoundPush > 0 {
		push = scaled.Push{Usual: o.BoundPush, Stray: o.BoundPush, Frac: o.BoundFrac}
	} else if o.BoundFrac > 0 {
		push = scaled.Push{Usual: usualPush, Stray: usualPush, Frac: o.BoundFrac}
	}
	if o.Warm != nil {
		finite = o.Scaling.F == 0 && o.Scaling.X == nil && o.Scaling.C == nil && problem.Adopt(o.Warm.units) && at.Enter(x, push)
	} else if o.MeasureHessian { // the variables share one unit, or the steps so far would have failed
		leastSize = kernels.Norm(x) / math.Sqrt(float64(len(x)))
	}
	finite = finite || at.Rescale(x, push, leastSize, o.Scaling, s.spare.User)
	for k := 0; !finite && k < mendingAttempts; k++ {
		nearby := slices.Clone(x)
		problem.Perturb(nearby, k, usualPush, k == 0)
		finite = at.Rescale(nearby, coldPush, leastSize, o.Scaling, s.spare.User)
	}
	if !finite {
		at.Enter(x, push)
	}
	return at, finite
}

// equip makes the parts for a start that has been entered, unless they are there.
func (s *setup) equip(at *scaled.Point) (err error) {
	if s.x == nil || len(s.x.Z) != len(at.Problem.Bounds) {
		s.x, s.trial = newton.NewIterate(at), newton.NewIterate(at.Problem.NewPoint(at.User.X()))
		s.d, s.search = newton.NewStep(s.x), newLineSearch(s.x, s.run.Interrupted)
	}
	s.d.Alpha, s.d.Beta, s.search.Alpha, s.search.Rejected, s.search.Tiny = 1, 0, 0, 0, 0
	switch {
	case s.system != nil:
	case s.options.MeasureHessian:
		err = s.measureHessian()
	default:
		err = s.use(hessian.New(at.Problem, s.options.Memory))
	}
	if s.system == nil {
		return cmp.Or(err, errDense)
	}
	return err
}

// begin gives the first iterate its multipliers. A warm one may lead straight to the end of the run.
func (s *setup) begin(lambda []float64) (done bool, err error) {
	o, problem := &s.options, s.x.Problem
	mu := o.InitialMu / problem.Units.F
	s.system.ResetModel(s.x)
	if o.Warm != nil && s.system.Learner != nil && o.Warm.analysis.Fits(s.system.Matrix) {
		s.system.Learner.Resume(o.Warm.quasiNewton)
	} else if o.Warm != nil && !problem.Estimated() { // a few steps are too few to learn the Hessian from
		s.iterations = quasiNewtonIterations
	}
	problem.SetMultipliers(s.x.Y, lambda)
	var stop stop
	if o.Warm != nil && o.Warm.stop.isAt(s.x) {
		stop, mu = o.Warm.stop, cmp.Or(mu, o.Warm.stop.mu/problem.Units.F)
	}
	if o.Warm != nil && s.system.Learner == nil && mu+o.BoundPush == 0 && problem.M < problem.Dim() {
		if mu, done, err = s.solveActiveSet(stop.length); done {
			return true, err
		}
		problem.SetMultipliers(s.x.Y, lambda)
	}
	if o.Warm != nil && s.startWarm(mu) {
		return false, nil
	}
	s.x.Start(cmp.Or(mu, newton.FirstMu), max(1, firstMultiplierShare*kernels.MaxAbs(s.x.Grad)))
	if kernels.MaxAbs(s.x.Y) == 0 && !s.run.Problem().LinearConstraints { // or y is not in H, and the first step finds it
		err = s.system.FitMultipliers(s.x)
		return err != nil, err
	}
	s.x.Measure(1)
	return false, nil
}

// startWarm moves the iterate just inside its bounds, and reports whether all is finite there.
func (s *setup) startWarm(mu float64) (finite bool) {
	s.x.StartWarm(mu, s.d.V)
	s.d.Mu, s.d.Sigma = s.x.Mu, 1
	clear(s.d.Y)
	clear(s.d.Z)
	finite = s.trial.Move(s.x, s.d.V, 1) && s.trial.Accept(s.x, s.d, 0)
	if finite {
		s.x, s.trial = s.trial, s.x
	}
	return finite
}

func (s *setup) firstPlan() restartPlan {
	switch p := s.x.Problem; {
	case p.M > p.Dim(): // then c + Jp = 0 has no solution
		return restartPlan{Method: byMultipliers}
	case s.system.Learner != nil && p.IsPlain() && s.options.Warm == nil:
		return restartPlan{Method: byTrustRegion}
	}
	return restartPlan{Method: byFilter}
}

// restart readies the parts for a round from the user's x, moved at random by a distance.
// Units are measured again, and so is the Hessian if it can be.
func (s *setup) restart(x []float64, distance float64, zoom bool, stream int) error {
	if err := s.measureHessian(); err != nil {
		return err
	}
	s.x.Problem.Perturb(x, stream, distance, false)
	if zoom {
		s.x.Problem.Zoom()
	}
	finite := s.trial.Rescale(x, coldPush, 0, s.options.Scaling, s.spare.User) ||
		s.trial.Rescale(s.x.User.X(), scaled.Push{}, 0, s.options.Scaling, s.spare.User) // the last iterate was finite
	if !finite {
		return cmp.Or(s.run.Interrupted(), s.checker.Stalled("no other start is finite", ""))
	}
	s.x, s.trial, s.search = s.trial, s.x, newLineSearch(s.x, s.run.Interrupted)
	s.x.Start(newton.FirstMu, 1)
	s.system.Forget(0)
	s.system.ResetModel(s.x)
	return s.system.FitMultipliers(s.x)
}

// use takes a model of the Hessian, and analyses the system for it.
func (s *setup) use(model hessian.Model) error {
	earlier := cmp.Or(s.options.Warm, &workspace{}).analysis
	system, err := newton.NewSystem(s.x.Problem, model, earlier, ldl.Options{Interrupted: s.run.Interrupted, Threads: s.run.Threads()})
	if err == nil {
		s.system = system
	}
	return err
}

// countIteration measures the Hessian once quasi-Newton steps have had their chance.
func (s *setup) countIteration() error {
	s.iterations++
	if s.iterations < quasiNewtonIterations {
		return nil
	}
	return s.measureHessian()
}

// measureHessian turns from a quasi-Newton model to differences, if they are affordable.
func (s *setup) measureHessian() error {
	if s.measured || s.system != nil && s.system.Learner == nil {
		return nil
	}
	s.measured = true
	model, err := hessian.NewDifferencer(s.spare, s.run.Interrupted).Model(s.x.Point)
	if model == nil {
		return err
	}
	s.hessianError = hessian.Error(s.spare.Problem)
	return s.use(model)
}
