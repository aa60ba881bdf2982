package auto

import (
	"math"
	"slices"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/newton"
)

const (
	greatestMuRise   = 1e3    // over the first mean of gap·z (IPOPT's mu_max_fact)
	muLag            = 1e-2   // of the other errors, which μ must not run far ahead of
	keptMu           = 0.8    // of the mean of gap·z, when the free mode ends (IPOPT)
	freeProgress     = 0.9999 // of the worst recent error, for the free mode to last (IPOPT)
	convexBeta       = 1e-6   // a smaller β is no sign of negative curvature
	shortPredictor   = 0.1    // after a shorter one, the corrector is scaled down
	harmfulCorrector = 0.9    // of the predictor's length: a shorter corrected step is dropped
	jammedStep       = 0.2    // a step that the bounds cut to this length is jammed
	jammedInARow     = 3      // after so many, μ rises
	unjamRise        = 10.0   // by this factor
)

// adaptive switches between two modes, after Nocedal, Wächter and Waltz (2009). In the free
// mode μ follows the steps, by Mehrotra's rule. That lasts while the problem looks convex and
// the errors fall. Otherwise μ is kept until its barrier problem is solved.
type adaptive struct {
	keep bool
	// recent holds the errors at the latest iterates of the free mode, which set no μ above ceiling.
	recent  [4]float64
	ceiling float64
	// jammed counts the latest steps in a row that the bounds cut very short.
	jammed     int
	centrality centrality
}

func newAdaptive(keep bool) barrierRule {
	inf := math.Inf(1)
	return &adaptive{keep: keep, recent: [4]float64{inf, inf, inf, inf}}
}

func (a *adaptive) Step(d *newton.Step, x *newton.Iterate, system *newton.System, stalled bool) error {
	a.jammed++
	if d.Alpha > jammedStep {
		a.jammed = 0
	}
	if a.ceiling == 0 {
		a.ceiling = greatestMuRise * x.Errors.Mean
	}
	now := x.Errors.MeanDual + kernels.SumAbs(x.C)/float64(max(1, len(x.C))) + x.Errors.Mean
	released := !a.keep || a.jammed == 0 && x.Solves(x.BarrierProblem(x.Mu))
	free := released && len(x.Z) > 0 && system.Beta <= convexBeta && now <= freeProgress*slices.Max(a.recent[:])
	wasFree := !a.keep && len(x.Z) > 0
	a.keep = !free
	switch {
	case free:
		a.recent = [4]float64{a.recent[1], a.recent[2], a.recent[3], now}
		return a.predictAndCorrect(d, x, system)
	case wasFree:
		return system.Step(d, x, x.BarrierProblem(max(min(keptMu*x.Errors.Mean, a.ceiling), newton.LeastMu)))
	case a.jammed >= jammedInARow && x.Mu < max(newton.FirstMu, kernels.MaxAbs(x.Y)/newton.GreatestFirstMultiplier):
		a.jammed = 1 // the iterates have come too near the bounds, too soon
		return system.Step(d, x, x.BarrierProblem(unjamRise*x.Mu))
	case a.jammed > 0 && !stalled:
		return system.Step(d, x, x.BarrierProblem(x.Mu))
	}
	return system.Step(d, x, decreaseMu(x, x.BarrierProblem, stalled))
}

// predictAndCorrect is the rule of Mehrotra (1992). A step towards μ = 0 shows how far μ can
// fall, and how the products gap·z bend away from their linear model.
func (a *adaptive) predictAndCorrect(d *newton.Step, x *newton.Iterate, system *newton.System) error {
	if err := system.Step(d, x, x.BarrierProblem(0)); err != nil {
		return err
	}
	mean, affine := x.Errors.Mean, min(d.Alpha, d.AlphaZ)
	lag := min(mean/10, muLag*(a.recent[3]-mean))
	p := x.BarrierProblem(min(max(mehrotraMu(d, x), lag), a.ceiling))
	correct(d, x, p)
	system.Backsolve(d, x)
	if min(d.Alpha, d.AlphaZ) < harmfulCorrector*affine || climbs(d, x) {
		d.SetTarget(x, p)
		system.Backsolve(d, x)
	}
	if system.Costly() {
		a.centrality.lengthen(d, x, system, true)
	}
	return nil
}

// mehrotraMu returns the μ to aim at, given the predictor.
func mehrotraMu(d *newton.Step, x *newton.Iterate) float64 {
	mean, predicted := x.Errors.Mean, 0.0
	for k := range x.Z {
		predicted += d.ProductAt(x, k, d.Alpha, d.AlphaZ)
	}
	centring := math.Pow(min(predicted/float64(len(x.Z))/mean, 1), 3)
	return max(centring*mean, mean/greatestMuFall, newton.LeastMu)
}

// correct points the predictor at a subproblem, less the bend that it has shown.
func correct(d *newton.Step, x *newton.Iterate, p newton.Subproblem) {
	weight := 1.0
	if min(d.Alpha, d.AlphaZ) < shortPredictor { // most of the bend lies beyond where the step can go
		weight = d.Alpha * d.AlphaZ
	}
	d.SetTarget(x, p)
	for k, bound := range x.Problem.Bounds {
		d.Products[k] -= weight * bound.Sign * d.V[bound.Index] * d.Z[k]
	}
}

// climbs reports whether a step raises the barrier objective, with no violation to excuse that.
func climbs(d *newton.Step, x *newton.Iterate) bool {
	return kernels.MaxAbs(x.C) <= looseError && d.Slope(x) >= 0
}
