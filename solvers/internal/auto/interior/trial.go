package interior

import (
	"math"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/filter"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/host"
)

func (s *solver) merit() filter.Merit {
	return filter.Merit{Violation: host.SumAbs(s.x.C), Objective: s.x.F + s.barrier.mu*s.barrier.logs}
}

func (s *solver) trialMerit() filter.Merit {
	return filter.Merit{Violation: host.SumAbs(s.next.C), Objective: s.next.F + s.barrier.mu*s.barrier.trialLogs}
}

// try evaluates next = x + alpha·p, and reports whether all is finite there.
func (s *solver) try(p []float64, alpha float64) bool {
	kernels.Mix(s.next.V, 1, s.x.V, alpha, p)
	if !host.Finite(kernels.NormSq(s.next.V)) {
		return false
	}
	s.barrier.try(s.next.V, p, alpha)
	s.problem.Place(s.next)
	if !s.problem.Evaluate(s.next) {
		return false
	}
	s.settleSlacks()
	s.barrier.trialLogs = s.barrier.sumLogs(s.barrier.trialGap)
	return true
}

// settleSlacks moves a trial's slack to its constraint's value, where that changes its gaps
// little. An inequality that is far from its limits then adds no violation.
func (s *solver) settleSlacks() {
	const little = 0.25
	b, p, at := &s.barrier, s.problem, s.next
	for k := len(b.bounds) - 1; k >= 0 && int(b.bounds[k].Index) >= p.N; k-- {
		index, last := b.bounds[k].Index, k
		if k > 0 && b.bounds[k-1].Index == index {
			k--
		}
		row := p.SlackRows[int(index)-p.N]
		if c := at.C[row]; math.Abs(c) <= little*b.trialGap[k] && math.Abs(c) <= little*b.trialGap[last] {
			at.V[index], at.C[row] = at.V[index]+c, 0
			for side := k; side <= last; side++ {
				b.trialGap[side] += b.bounds[side].Sign * c
			}
		}
	}
}

// advance makes the trial the iterate, unless its derivatives are not finite.
func (s *solver) advance(d *direction, alpha float64, rejected int) bool {
	if !s.problem.Differentiate(s.next) {
		return false
	}
	kernels.AddScaled(s.y, alpha, d.y)
	s.barrier.accept(d.z, d.dualReach)
	s.x, s.next = s.next, s.x
	s.run.NoteStep(s.system.Beta, rejected)
	return true
}

// isTiny reports whether a step is too small for values to judge, given the merit's
// slope along it and rounding error. It is then taken on trust.
func (s *solver) isTiny(p []float64, slope, noise float64) bool {
	limit := 1e-14
	if math.Abs(slope) <= 1e3*noise {
		limit = 1e-7
	}
	for j, v := range s.x.V {
		size := max(1, math.Abs(v))
		if j < s.problem.N {
			size = s.problem.Size(s.x, j)
		}
		if !(math.Abs(p[j]) <= limit*size) {
			s.trouble.tinySteps = 0
			return false
		}
	}
	s.trouble.tinySteps++
	s.pace.spent = s.trouble.tinySteps >= 2
	return true
}
