package barrier

import (
	"math"
	"slices"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/defaults"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/iterate"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/newton"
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

func newAdaptive(keep bool) Rule {
	inf := math.Inf(1)
	return &adaptive{keep: keep, recent: [4]float64{inf, inf, inf, inf}}
}

func (a *adaptive) Step(d *iterate.Step, x *iterate.Iterate, system *newton.System, stalled bool) error {
	a.jammed++
	if d.Alpha > defaults.JammedStep {
		a.jammed = 0
	}
	if a.ceiling == 0 {
		a.ceiling = defaults.GreatestMuRise * x.Errors.Mean
	}
	now := x.Errors.MeanDual + kernels.SumAbs(x.C)/float64(max(1, len(x.C))) + x.Errors.Mean
	released := !a.keep || a.jammed == 0 && x.Solves(x.BarrierProblem(x.Mu))
	free := released && len(x.Z) > 0 && system.Beta <= defaults.ConvexBeta && now <= defaults.FreeProgress*slices.Max(a.recent[:])
	wasFree := !a.keep && len(x.Z) > 0
	a.keep = !free
	switch {
	case free:
		a.recent = [4]float64{a.recent[1], a.recent[2], a.recent[3], now}
		return a.predictAndCorrect(d, x, system)
	case wasFree:
		return system.Step(d, x, x.BarrierProblem(max(min(defaults.KeptMu*x.Errors.Mean, a.ceiling), defaults.LeastMu)))
	case a.jammed >= defaults.JammedInARow && x.Mu < max(defaults.FirstMu, kernels.MaxAbs(x.Y)/defaults.GreatestFirstMultiplier):
		a.jammed = 1 // the iterates have come too near the bounds, too soon
		return system.Step(d, x, x.BarrierProblem(defaults.UnjamRise*x.Mu))
	case a.jammed > 0 && !stalled:
		return system.Step(d, x, x.BarrierProblem(x.Mu))
	}
	return system.Step(d, x, Decrease(x, x.BarrierProblem, stalled))
}

// predictAndCorrect is the rule of Mehrotra (1992). A step towards μ = 0 shows how far μ can
// fall, and how the products gap·z bend away from their linear model.
func (a *adaptive) predictAndCorrect(d *iterate.Step, x *iterate.Iterate, system *newton.System) error {
	if err := system.Step(d, x, x.BarrierProblem(0)); err != nil {
		return err
	}
	bounds, mean, predicted := x.Problem.Bounds, x.Errors.Mean, 0.0
	for k := range bounds {
		predicted += d.ProductAt(x, k, d.Alpha, d.AlphaZ)
	}
	centring := math.Pow(min(predicted/float64(len(bounds))/mean, 1), 3)
	lag := min(mean/10, defaults.MuLag*(a.recent[3]-mean))
	p := x.BarrierProblem(min(max(centring*mean, mean/defaults.GreatestMuFall, lag, defaults.LeastMu), a.ceiling))

	affine, weight := min(d.Alpha, d.AlphaZ), 1.0
	if affine < defaults.ShortPredictor { // most of the bend lies beyond where the step can go
		weight = d.Alpha * d.AlphaZ
	}
	d.Aim(x, p)
	for k, bound := range bounds {
		d.Products[k] -= weight * bound.Sign * d.V[bound.Index] * d.Z[k]
	}
	system.Backsolve(d, x)
	if min(d.Alpha, d.AlphaZ) < defaults.HarmfulCorrector*affine || climbs(d, x) {
		d.Aim(x, p)
		system.Backsolve(d, x)
	}
	if system.Costly() {
		a.centrality.lengthen(d, x, system)
	}
	return nil
}

// climbs reports whether a step raises the barrier objective, with no violation to excuse that.
func climbs(d *iterate.Step, x *iterate.Iterate) bool {
	return kernels.MaxAbs(x.C) <= defaults.LooseTolerance && d.Slope(x) >= 0
}
