package newton

import (
	"math"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/scaled"
	"github.com/nrlalm/nrlalm/solvers/internal/core"
)

// The parameters of an iterate.
const (
	FirstMu              = 0.1  // IPOPT's μ₀
	greatestFirstProduct = 1e2  // a distant bound must not swamp the mean of gap·z
	symmetryBreak        = 0.05 // relative spread of the first z, lest a symmetric problem keep to a line of saddles
	linearDamping        = 1e-2 // keeps a one-sided barrier from driving x to infinity (IPOPT's κ_d, which is less)
	centralityLimit      = 1e10 // how far gap·z may be from μ (IPOPT's κ_Σ)
	slackReset           = 0.25 // of its gaps: how far the slack of an inactive constraint may move to it
	OrdinaryMultiplier   = 1e2  // IPOPT's s_max
	resolvedGap          = 1e-6 // of its limit: a smaller gap would lose too many digits in v
)

// Iterate is a point with its multipliers.
type Iterate struct {
	*scaled.Point
	// Y has the multiplier of each constraint, and Z that of each bound. Gap is the distance
	// from each bound. It is kept apart from V, in which it would round to 0 beside a large limit.
	Y, Z, Gap []float64
	// Mu is the barrier parameter of the step that led here, and Barrier is −Σ ln gap.
	Mu, Barrier float64
	// Dual is σ∇f + Jᵀy over all of v, and Errors is how far the iterate is from the central path.
	Dual   []float64
	Errors Errors

	// trend is, by bound, what the last step that lowered its gap·z has shown.
	trend []trend
}

// Errors holds the errors in stationarity and complementarity.
type Errors struct {
	// Dual and MeanDual are the greatest and the mean size of the elements of σ∇f + Jᵀy − z.
	Dual, MeanDual float64
	// Least, Mean and Greatest are those of the products gap·z, or μ if there is no bound.
	Least, Mean, Greatest float64
	// Scale excuses large multipliers their large rounding errors.
	Scale float64
}

// NewIterate returns an iterate at a point whose problem has been given its bounds.
func NewIterate(at *scaled.Point) *Iterate {
	x := &Iterate{Point: at, Y: make([]float64, len(at.C)), Dual: make([]float64, len(at.V))}
	kernels.Allocate(len(at.Problem.Bounds), &x.Z, &x.Gap)
	x.trend = make([]trend, len(x.Z))
	return x
}

// Start takes the gaps from V, which must have been evaluated. Each bound that is not far away
// gets a multiplier of about z.
func (x *Iterate) Start(mu, z float64) {
	for k, bound := range x.Problem.Bounds {
		// A range may be only a few roundings wide.
		x.Gap[k] = max(bound.Sign*(x.V[bound.Index]-bound.Limit), core.Epsilon*max(math.Abs(bound.Limit), 1/core.Huge))
		x.Z[k] = z * min(1, greatestFirstProduct/x.Gap[k]) * (1 + symmetryBreak*core.Weight(0, k))
	}
	x.Mu = mu
	clear(x.trend)
	x.sumBarrier()
}

// Move evaluates the point from + alpha·p, and reports whether all is finite there.
func (x *Iterate) Move(from *Iterate, p []float64, alpha float64) bool {
	kernels.Mix(x.V, 1, from.V, alpha, p)
	for k, bound := range x.Problem.Bounds {
		x.Gap[k] = bound.Sign * (x.V[bound.Index] - bound.Limit)
		if x.Gap[k] <= resolvedGap*math.Abs(bound.Limit) {
			x.Gap[k] = max(from.Gap[k]+alpha*bound.Sign*p[bound.Index], core.Epsilon*from.Gap[k], 1/core.Huge)
			x.V[bound.Index] = bound.Limit + bound.Sign*x.Gap[k]
		}
	}
	x.Place()
	if !core.Finite(kernels.NormSq(x.V)) || !x.Evaluate() {
		return false
	}
	x.resetSlacks(from)
	x.sumBarrier()
	return true
}

// resetSlacks moves each slack to its constraint's value, where that changes its gaps little.
// An inequality that is far from its limits then adds no violation.
func (x *Iterate) resetSlacks(from *Iterate) {
	p, bounds := x.Problem, x.Problem.Bounds
	for k := len(bounds) - 1; k >= 0 && int(bounds[k].Index) >= p.N; k-- {
		index, last := bounds[k].Index, k
		if k > 0 && bounds[k-1].Index == index {
			k--
		}
		row := p.SlackRows[int(index)-p.N]
		if c := x.C[row]; math.Abs(c) <= slackReset*min(x.Gap[k], x.Gap[last]) && math.Abs(from.Y[row]) < min(x.Gap[k], x.Gap[last]) {
			x.V[index], x.C[row] = x.V[index]+c, 0
			for side := k; side <= last; side++ {
				x.Gap[side] += bounds[side].Sign * c
			}
		}
	}
}

func (x *Iterate) sumBarrier() {
	sum, product := 0.0, 1.0 // one logarithm serves many gaps
	for k, gap := range x.Gap {
		product *= gap
		if product < 1/core.Huge || product > core.Huge {
			sum, product = sum-math.Log(product), 1
		}
		sum += x.damping(k) * gap
	}
	x.Barrier = sum - math.Log(product)
}

// damping returns the slope of the linear term that the barrier of a one-sided bound has.
func (x *Iterate) damping(k int) float64 {
	if x.Problem.Bounds[k].OneSided {
		return linearDamping
	}
	return 0
}

// Accept completes a moved point with its derivatives and multipliers, and reports whether
// those are finite. No z strays far from μ/gap.
func (x *Iterate) Accept(from *Iterate, d *Step, alpha float64) bool {
	if !x.Differentiate() {
		return false
	}
	kernels.Mix(x.Y, 1, from.Y, alpha, d.Y)
	for k, gap := range x.Gap {
		x.Z[k] = from.Z[k] + d.AlphaZ*d.Z[k]
		if product := x.Z[k] * gap; product > centralityLimit*d.Mu || product < d.Mu/centralityLimit {
			x.Z[k] = min(max(product, d.Mu/centralityLimit), centralityLimit*d.Mu) / gap
		}
		x.trend[k] = from.trend[k].after(gap/from.Gap[k], x.Z[k]/from.Z[k])
	}
	x.Mu = d.Mu
	x.Measure(d.Sigma)
	return true
}

// Measure sets Dual and Errors, for the weight sigma on f.
func (x *Iterate) Measure(sigma float64) {
	x.LagrangianGrad(x.Dual, sigma, x.Y)
	e, bounds, k := Errors{Least: x.Mu, Mean: x.Mu, Greatest: x.Mu}, x.Problem.Bounds, 0
	if len(bounds) > 0 {
		e = Errors{Least: math.Inf(1)}
	}
	for j, dual := range x.Dual {
		for ; k < len(bounds) && int(bounds[k].Index) == j; k++ {
			dual -= bounds[k].Sign * (x.Z[k] - x.damping(k)*x.Mu)
			product := x.Z[k] * x.Gap[k]
			e.Least, e.Mean, e.Greatest = min(e.Least, product), e.Mean+product/float64(len(bounds)), max(e.Greatest, product)
		}
		e.Dual, e.MeanDual = max(e.Dual, math.Abs(dual)), e.MeanDual+math.Abs(dual)
	}
	e.MeanDual /= float64(len(x.Dual))
	e.Scale = max(1, (kernels.SumAbs(x.Y)+kernels.SumAbs(x.Z))/OrdinaryMultiplier/float64(max(1, len(x.Y)+len(x.Z))))
	x.Errors = e
}

// UserZ sets dst to the multiplier of each variable's lower bound less that of its upper, in the user's units.
func (x *Iterate) UserZ(dst []float64) []float64 {
	p := x.Problem
	clear(dst)
	for k, bound := range p.Bounds {
		if j := int(bound.Index); j < p.N {
			dst[p.Columns[j]] += bound.Sign * x.Z[k] * p.Units.F / p.Units.X[j]
		}
	}
	return dst
}

// Curvature sets dst to Σ, which is z/gap summed over the bounds of each element of v.
func (x *Iterate) Curvature(dst []float64) {
	clear(dst)
	for k, bound := range x.Problem.Bounds {
		dst[bound.Index] += x.Z[k] / x.Gap[k]
	}
}
