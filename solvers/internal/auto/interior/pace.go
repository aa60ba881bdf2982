package interior

import (
	"math"

	"github.com/nrlalm/nrlalm/solvers/internal/auto/host"
)

const firstMu, leastMu = 0.1, 1e-25

// pace governs the fall of μ. While a convex problem's errors keep falling, μ follows
// the steps, by Mehrotra's rule. Otherwise it is held until its barrier problem is
// solved, by Fiacco and McCormick's.
type pace struct {
	mayFollow, held bool
	// recent holds the errors of the latest iterates at which μ followed.
	recent  [4]float64
	ceiling float64
	// spent is set when the barrier problem can be solved no better.
	spent bool
	// jams counts the latest steps in a row that the bounds cut very short.
	jams int
}

func (p *pace) start(b *barrier, mayFollow bool) {
	inf := math.Inf(1)
	_, mean, _ := b.products()
	*p = pace{mayFollow: mayFollow && len(b.z) > 0, recent: [4]float64{inf, inf, inf, inf}, ceiling: 1e3 * mean}
}

func (p *pace) noteReach(reach float64) {
	if p.jams++; reach > 0.2 {
		p.jams = 0
	}
}

// aim chooses μ, and the step towards it.
func (s *solver) aim() error {
	b, p := &s.barrier, &s.pace
	if p.mayFollow && s.follows() {
		return s.predictAndCorrect()
	}
	// Steps jam where the iterates have come too near the bounds, too soon.
	if p.jams >= 3 && b.mu < max(firstMu, host.MaxAbs(s.y)/1e3) {
		b.mu, p.jams = 10*b.mu, 1
		s.filter.Clear()
	} else if (p.jams == 0 || p.spent) && s.lowerMu(host.MaxAbs(s.x.C)) {
		s.filter.Clear()
	}
	b.aimAt(b.mu)
	return s.solveCarefully(&s.step, s.x.C, 0)
}

// misfit is how far x is from solving a barrier problem, apart from the choice of μ.
type misfit struct {
	rest, least, greatest float64 // the last two bound the products gap·z
	// scale excuses large multipliers their large rounding errors.
	scale float64
}

func (s *solver) misfit(violation float64) (m misfit) {
	b := &s.barrier
	m.scale = max(1, (host.SumAbs(s.y)+host.SumAbs(b.z))/float64(100*max(1, len(s.y)+len(b.z))))
	m.rest = max(violation, host.MaxAbs(b.unbalanced(s.rhs, s.dual))/m.scale)
	m.least, _, m.greatest = b.products()
	return m
}

// solves reports whether the barrier problem of mu counts as solved.
func (m misfit) solves(mu float64) bool {
	return max(m.rest, (m.greatest-mu)/m.scale, (mu-m.least)/m.scale) <= 10*mu
}

// nextMu falls linearly at first, and then superlinearly.
func nextMu(mu float64) float64 { return max(min(mu/5, mu*math.Sqrt(mu)), leastMu) }

// lowerMu lowers μ while its barrier problem counts as solved, and reports whether it did.
func (s *solver) lowerMu(violation float64) (lowered bool) {
	b, misfit := &s.barrier, s.misfit(violation)
	for floor := max(leastMu, 1e-4*b.mu); b.mu > floor && (s.pace.spent || misfit.solves(b.mu)); {
		b.mu, s.pace.spent, lowered = max(nextMu(b.mu), floor), false, true
	}
	return lowered
}

// follows reports whether the run is going well enough for μ to follow this step.
func (s *solver) follows() bool {
	const convexBeta = 1e-6
	p, b := &s.pace, &s.barrier
	if p.held && (p.jams > 0 || !s.misfit(host.MaxAbs(s.x.C)).solves(b.mu)) {
		return false
	}
	_, mean, _ := b.products()
	now := host.SumAbs(b.unbalanced(s.rhs, s.dual))/float64(len(s.rhs)) + host.SumAbs(s.x.C)/float64(max(1, len(s.y))) + mean
	going := s.system.Beta <= convexBeta && now <= 0.9999*max(p.recent[0], p.recent[1], p.recent[2], p.recent[3])
	if going {
		p.recent = [4]float64{p.recent[1], p.recent[2], p.recent[3], now}
	} else if !p.held {
		b.mu = max(min(0.8*mean, p.ceiling), leastMu)
		s.filter.Clear()
	}
	p.held = !going
	return going
}

// predictAndCorrect is Mehrotra's rule. A step towards μ = 0 shows how far μ can
// fall, and how the products gap·z bend away from their linear model.
func (s *solver) predictAndCorrect() error {
	b, d := &s.barrier, &s.step
	b.aimAt(0)
	if err := s.solveCarefully(d, s.x.C, 0); err != nil {
		return err
	}
	_, mean, _ := b.products()
	predicted, reach, trust := 0.0, min(d.reach, d.dualReach), 1.0
	if reach < 0.1 { // most of the bend lies beyond where the step can go
		trust = d.reach * d.dualReach
	}
	for k, bound := range b.bounds {
		dGap := bound.Sign * d.v[bound.Index]
		predicted += (b.gap[k] + d.reach*dGap) * (b.z[k] + d.dualReach*d.z[k])
		b.aim[k] = -trust * dGap * d.z[k]
	}
	ratio := min(predicted/float64(len(b.z))/mean, 1)
	// μ must not run far ahead of the other errors.
	lag := min(mean/10, s.pace.recent[3]/100)
	b.mu = min(max(mean*ratio*ratio*ratio, mean/1e3, lag, leastMu), s.pace.ceiling)
	s.filter.Clear()
	for k := range b.aim {
		b.aim[k] += b.mu
	}
	s.solve(d, s.x.C)
	if min(d.reach, d.dualReach) < 0.9*reach || host.MaxAbs(s.x.C) <= 1e-6 && s.slope() >= 0 {
		b.aimAt(b.mu) // the correction did harm
		s.solve(d, s.x.C)
	}
	return nil
}
