package auto

import (
	"cmp"
	"errors"
	"slices"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/newton"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/termination"
)

const (
	greatestProx  = 1e-12 // β and δ, which only keep the matrix regular
	leastProx     = 1e-18 // any less is lost in rounding
	cutStep       = 0.99  // of a step that the bounds cut short, lest one gap·z fall far behind the others
	idleConvex    = 30    // steps in which the error does not halve, for the phase to fail
	warmSteps     = 20    // from a warm start, before the convex phase begins afresh
	idleSuspect   = 10    // or for infeasibility to be suspected
	suspectGrowth = 1e3   // of the mean of gap·z over its least, which arouses the same suspicion
	runaway       = 1e12  // times the first gap: x is on a ray, which the general method judges
	undecidedPart = 200   // the test waits while over one bound in so many is in doubt,
	decidedMu     = 1e-15 // but no longer than this
	weakFall      = 0.5   // a gap and a z that both fall to this share, and agree in that to
	weakSpread    = 1.2   // this factor, both tend to 0: their bound may count as active or not
	testDelay     = 1e2   // on the distance: these steps gain digits more cheaply than the test's
)

// convex is the predictor-corrector method of Mehrotra (1992), for a linear or convex quadratic program.
// Its equations are linear but for the products gap·z, so no step needs a search or a filter.
type convex struct {
	centrality centrality
	// idle counts the steps since the error last halved its record. leastMean is that of gap·z.
	idle              int
	record, leastMean float64
}

func (*convex) name() string { return "convex" }

func (c *convex) step(p *parts) (phase, bool, error) {
	x, d, system := p.x, p.d, p.system
	if c.idle++; c.record == 0 || distance(x) < c.record/2 {
		c.idle, c.record = 0, distance(x)
	}
	c.leastMean = min(cmp.Or(c.leastMean, x.Errors.Mean), x.Errors.Mean)
	if c.idle > idleConvex || x.Errors.Mean < 10*newton.LeastMu || x.Size() > runaway*firstGap {
		return c, false, endSlow
	}
	target := newton.Subproblem{Sigma: 1, Lambda: x.Y}
	for d.SetTarget(x, target); ; system.RaiseThreshold() {
		if err := system.PrepareConvex(x, proximal(x, x.V), proximal(x, x.Y)); err != nil {
			return c, false, err
		}
		if system.Backsolve(d, x) || !system.CanRaiseThreshold() {
			break
		}
	}
	target.Mu = mehrotraMu(d, x)
	correct(d, x, target)
	system.Backsolve(d, x)
	c.centrality.lengthen(d, x, system, false)

	for _, alpha := range []*float64{&d.Alpha, &d.AlphaZ} {
		if *alpha < cutStep {
			*alpha *= cutStep
		}
	}
	if !p.trial.Move(x, d.V, d.Alpha) || !p.trial.Accept(x, d, d.AlphaZ) {
		return c, false, endNoStep
	}
	p.search.Alpha = d.Alpha
	p.swap(1)
	return c, true, nil
}

// proximal returns the β for v, or the δ for y. It stays below the barrier's own curvature at the
// largest element, or that would only creep.
func proximal(x *newton.Iterate, of []float64) float64 {
	size := kernels.MaxAbs(of)
	return min(greatestProx, max(leastProx, x.Errors.Mean/(size*size)))
}

// suspicious reports whether the steps behave as they do where the constraints have no solution.
func (c *convex) suspicious(x *newton.Iterate) bool {
	return c.leastMean > 0 && (c.idle >= idleSuspect || x.Errors.Mean > suspectGrowth*c.leastMean)
}

// settled reports whether the active set is plain. By Tapia's indicators, a bound is active if the last
// step has cut its gap by more than its z. Comparing z with the gap must say the same.
func settled(x, last *newton.Iterate) bool {
	undecided := 0
	for k, z := range x.Z {
		ofGap, ofZ := x.Gap[k]/last.Gap[k], z/last.Z[k]
		weak := max(ofGap, ofZ) < min(weakFall, weakSpread*min(ofGap, ofZ))
		if !weak && (z > x.Gap[k]) != (ofGap < ofZ) {
			undecided++
		}
	}
	return undecided <= len(x.Z)/undecidedPart || x.Errors.Mean <= decidedMu
}

// testDistance is the distance by which the test is due. Once the linear equations hold to rounding,
// only gap·z still falls, and makes the active set plainer.
func testDistance(x *newton.Iterate) float64 {
	if d := distance(x); d > resolved {
		return testDelay * d
	}
	return testDelay * x.Errors.Mean / x.Errors.Scale
}

// quadratic reports whether the convex phase suits the run, should H be positive semidefinite. The user must
// leave the start and the barrier to the method. With no bounds, one step of any phase solves the problem.
func (s *setup) quadratic() bool {
	stated, o := s.run.Problem(), &s.options
	return stated.LinearConstraints && stated.ConstantHessian && s.system.Learner == nil && !s.x.Problem.Estimated() &&
		len(s.x.Z) > 0 && !o.Monotone && o.InitialMu+o.BoundPush == 0
}

// limitWarm makes a phase from a warm start give up once the convex phase would have been as quick.
func (s *setup) limitWarm(first phase, warm bool) phase {
	if warm && s.quadratic() {
		return &limited{first, warmSteps}
	}
	return first
}

// limited is a phase that ends its round after some steps, if the problem is convex.
type limited struct {
	phase
	left int
}

func (l *limited) step(p *parts) (next phase, moved bool, err error) {
	if l.left--; l.left >= 0 {
		l.phase, moved, err = l.phase.step(p)
		return l, moved, err
	}
	curvature, err := p.system.Convex(p.x)
	if curvature != nil {
		err = endSlow
	}
	return l.phase, false, err
}

// solveConvex tries the convex phase, if that suits the problem. Unless that ends the run, it leaves the
// iterate and the units as they were, with a remark for the log.
func (s *setup) solveConvex(remark *string) (done bool, err error) {
	if !s.quadratic() {
		return false, nil
	}
	curvature, err := s.system.Convex(s.x)
	if curvature == nil {
		return err != nil, err
	}
	first, p := s.x, s.x.Problem
	units, bounds := p.Units.Clone(), slices.Clone(p.Bounds)
	s.mehrotra = true
	err = s.iterateConvex(curvature)
	s.mehrotra, p.Units, p.Bounds = false, units, bounds // a warm start, too, does better in these
	if !errors.As(err, new(roundEnd)) && !errors.Is(err, newton.ErrNoDescent) || s.options.convexAlone {
		return true, err
	}
	// The run still holds the last iterate, so that must not become the trial.
	s.x, s.trial = first, newton.NewIterate(p.NewPoint(first.User.X()))
	s.d, s.search = newton.NewStep(first), newLineSearch(first, s.run.Interrupted)
	s.system.ResetThreshold()
	*remark = "Mehrotra's method alone has failed"
	return false, nil
}

// iterateConvex iterates until the run has ended. If the phase fails first, the error is a roundEnd.
func (s *setup) iterateConvex(curvature []float64) error {
	r, c := &round{setup: s}, &convex{}
	if r.report(c, ""); s.run.Ended() {
		return nil
	}
	if err := s.startConvex(curvature); err != nil {
		return err
	}
	s.checker.Forget()
	for {
		if r.report(c, ""); s.run.Ended() {
			return nil
		}
		if settled(s.x, s.trial) && s.checker.Due(testDistance(s.x), false) {
			status, err := s.check(false, false)
			if status == termination.Stuck && err == nil { // other multipliers may do
				status, err = s.check(true, false)
			}
			if err != nil || s.run.Ended() {
				return err
			} else if status != termination.Continue {
				return endStuck
			}
		}
		_, moved, failure := c.step(&s.parts)
		if !moved && distance(s.x) <= termination.LooseTolerance {
			if _, err := s.check(true, false); err != nil || s.run.Ended() {
				return err
			}
		}
		if (!moved || c.suspicious(s.x) && !s.best.feasible()) && !s.options.convexAlone {
			if found := s.prove(); found != nil && found.clear {
				return s.refute(found)
			}
		}
		if !moved {
			return failure
		}
	}
}
