package interior

import (
	"math"
	"slices"

	"github.com/nrlalm/nrlalm/solvers/internal/auto/host"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/scaled"
)

// lonePull weighs a linear term that keeps the barrier of a lone bound from driving
// its variable to infinity.
const lonePull = 1e-2

// barrier is −μ Σ ln gap over the bounds, with a multiplier z for each.
type barrier struct {
	mu     float64
	bounds []scaled.Bound
	// The gaps are kept apart from v, in which they would round to 0 beside a large limit.
	gap, trialGap, z []float64
	// aim is the product gap·z that the step aims at.
	aim []float64
	// sigma is the barrier's primal-dual curvature z/gap, for each element of v.
	sigma []float64
	// logs and trialLogs are the barrier over μ.
	logs, trialLogs float64
}

func (b *barrier) start(p *scaled.Problem, v []float64, mu float64) {
	b.mu, b.bounds = mu, p.Bounds
	for _, vector := range []*[]float64{&b.gap, &b.trialGap, &b.z, &b.aim} {
		*vector = slices.Grow((*vector)[:0], len(b.bounds))[:len(b.bounds)]
	}
	for k, bound := range b.bounds {
		b.gap[k] = bound.Sign * (v[bound.Index] - bound.Limit)
		if !(b.gap[k] > 0) { // the range is a few roundings wide
			b.gap[k] = host.Epsilon * max(math.Abs(bound.Limit), 1e-100)
		}
		b.z[k] = min(1, 100/b.gap[k]) // a distant bound must not swamp the mean of gap·z
	}
	b.logs = b.sumLogs(b.gap)
}

func (b *barrier) sumLogs(gaps []float64) float64 {
	sum, product := 0.0, 1.0 // one logarithm serves many gaps
	for k, gap := range gaps {
		if product *= gap; product < 1e-150 || product > 1e150 {
			sum, product = sum-math.Log(product), 1
		}
		if b.bounds[k].Lone {
			sum += lonePull * gap
		}
	}
	return sum - math.Log(product)
}

// try sets the trial gaps for v, which is the iterate plus alpha·p. It may move v by
// a rounding error, to agree with them.
func (b *barrier) try(v, p []float64, alpha float64) {
	for k, bound := range b.bounds {
		gap := bound.Sign * (v[bound.Index] - bound.Limit)
		if gap <= 1e-6*math.Abs(bound.Limit) {
			gap = max(b.gap[k]+alpha*bound.Sign*p[bound.Index], 1e-16*b.gap[k], 1e-100)
			v[bound.Index] = bound.Limit + bound.Sign*gap
		}
		b.trialGap[k] = gap
	}
}

// accept takes the trial gaps, and moves z by alpha·dz, but not far from μ/gap.
func (b *barrier) accept(dz []float64, alpha float64) {
	const stray = 1e10
	b.gap, b.trialGap, b.logs = b.trialGap, b.gap, b.trialLogs
	for k, gap := range b.gap {
		z := b.z[k] + alpha*dz[k]
		if product := z * gap; product > stray*b.mu {
			z = stray * b.mu / gap
		} else if product < b.mu/stray {
			z = b.mu / stray / gap
		}
		b.z[k] = z
	}
}

// curvature returns sigma.
func (b *barrier) curvature() []float64 {
	clear(b.sigma)
	for k, bound := range b.bounds {
		b.sigma[bound.Index] += b.z[k] / b.gap[k]
	}
	return b.sigma
}

// aimAt sets every aim to one product.
func (b *barrier) aimAt(product float64) {
	for k := range b.aim {
		b.aim[k] = product
	}
}

// push adds to dst the force with which the bounds repel, at the aims.
func (b *barrier) push(dst []float64) {
	for k, bound := range b.bounds {
		force := b.aim[k] / b.gap[k]
		if bound.Lone {
			force -= lonePull * b.mu
		}
		dst[bound.Index] += bound.Sign * force
	}
}

// slope returns the barrier's derivative along p.
func (b *barrier) slope(p []float64) (slope float64) {
	for k, bound := range b.bounds {
		force := 1 / b.gap[k]
		if bound.Lone {
			force -= lonePull
		}
		slope -= force * bound.Sign * p[bound.Index]
	}
	return b.mu * slope
}

// complete sets the step in z that goes with d.v, and how far each may be followed.
func (b *barrier) complete(d *direction) {
	d.z = slices.Grow(d.z[:0], len(b.z))[:len(b.z)]
	var shrinkGap, shrinkZ float64 // the greatest relative falls
	for k, bound := range b.bounds {
		z, perGap := b.z[k], 1/b.gap[k]
		growth := bound.Sign * d.v[bound.Index] * perGap
		dz := b.aim[k]*perGap - z - z*growth
		if d.z[k] = dz; -dz > shrinkZ*z {
			shrinkZ = -dz / z
		}
		if -growth > shrinkGap {
			shrinkGap = -growth
		}
	}
	share := min(max(0.99, 1-b.mu), 1-1e-10)
	d.reach, d.dualReach = min(1, share/shrinkGap), min(1, share/shrinkZ)
}

// unbalanced sets dst to dual − z, with each z signed by its bound, and returns it.
func (b *barrier) unbalanced(dst, dual []float64) []float64 {
	copy(dst, dual)
	for k, bound := range b.bounds {
		if dst[bound.Index] -= bound.Sign * b.z[k]; bound.Lone {
			dst[bound.Index] += bound.Sign * lonePull * b.mu
		}
	}
	return dst
}

// products returns the least, mean and greatest gap·z. They are μ if there is no bound.
func (b *barrier) products() (least, mean, greatest float64) {
	if len(b.z) == 0 {
		return b.mu, b.mu, b.mu
	}
	least = math.Inf(1)
	for k, z := range b.z {
		product := z * b.gap[k]
		if mean += product; product < least {
			least = product
		}
		if product > greatest {
			greatest = product
		}
	}
	return least, mean / float64(len(b.z)), greatest
}
