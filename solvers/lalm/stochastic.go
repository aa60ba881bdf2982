package lalm

import (
	"cmp"
	"math"
	"sort"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers"
	"github.com/nrlalm/nrlalm/solvers/internal/core"
)

// Stochastic is [Fixed] with the projected SPIDER estimate (3.1) in place of ∇f.
type Stochastic struct {
	Fixed
	Schedule Schedule
	// Radius is G, a bound on ‖∇f‖, to which the estimate is projected. Zero
	// means no projection.
	Radius float64
}

// Schedule sets the length of a stochastic run and the sizes of its batches. All
// fields are required.
type Schedule struct {
	// Steps is the horizon K.
	Steps int
	// Period is Q: the estimate starts afresh every Q steps.
	Period int
	// Refresh is B, the batch for a fresh estimate.
	Refresh int
	// Update is b, the batch for the steps between. It is used at two points.
	Update int
}

// Gradients returns the number of sampled gradients that the schedule spends.
func (s Schedule) Gradients() int { return int(s.cost()) }

// ScheduleFor returns the schedule of the paper's experiment, B = 4K and
// Q = b = ⌈√K⌉, with the largest K that fits a budget of sampled gradients. K is 0
// if none does.
func ScheduleFor(budget int) Schedule { return Schedule{}.Within(budget) }

// Within is [ScheduleFor] with some sizes given: it keeps those of Period, Refresh and
// Update that are not zero.
func (s Schedule) Within(budget int) Schedule {
	root := func(k int) int { return max(1, int(math.Ceil(math.Sqrt(float64(k))))) }
	at := func(k int) Schedule {
		return Schedule{Steps: k, Period: cmp.Or(s.Period, root(k)), Refresh: cmp.Or(s.Refresh, 4*k), Update: cmp.Or(s.Update, root(k))}
	}
	// The cost is not monotone in K, as a longer period may save a refresh. Within one
	// value of ⌈√K⌉ it is, so those stretches are tried from the last that could fit.
	for q := root(max(budget, 0)); q > 0; q-- {
		first, count := (q-1)*(q-1)+1, 2*q-1
		if fit := sort.Search(count, func(i int) bool { return at(first+i).cost() > float64(budget) }); fit > 0 {
			return at(first + fit - 1)
		}
	}
	return at(0)
}

// cost is Gradients for a schedule so long that the count might overflow.
func (s Schedule) cost() float64 {
	refreshes := (s.Steps + s.Period - 1) / s.Period
	return float64(refreshes)*float64(s.Refresh) + float64(s.Steps-refreshes)*2*float64(s.Update)
}

// Solve implements [solvers.Method].
func (m Stochastic) Solve(run *solvers.Run) error {
	s := m.Schedule
	if err := cmp.Or(
		core.Positive("Schedule.Steps", s.Steps), core.Positive("Schedule.Period", s.Period),
		core.Positive("Schedule.Refresh", s.Refresh), core.Positive("Schedule.Update", s.Update),
		core.Positive("Radius", cmp.Or(m.Radius, 1)),
	); err != nil {
		return err
	}
	sampler, err := run.PlanSamples(s.Steps)
	if err != nil {
		return err
	}
	x, _ := run.Start()
	h, v := make([]float64, len(x.X())), make([]float64, len(x.X()))
	refresh, update := make([]int, s.Refresh), make([]int, s.Update)
	k := 0
	return m.iterate(run, func(x, previous *solvers.Point, lambda []float64) *solvers.Slope {
		if k%s.Period == 0 {
			sampler.Draw(refresh)
			clear(h)
			x.AddSampleGrad(h, refresh, 1/float64(s.Refresh))
		} else {
			sampler.Draw(update)
			x.AddSampleGrad(h, update, 1/float64(s.Update))
			previous.AddSampleGrad(h, update, -1/float64(s.Update))
		}
		k++

		// The recursion goes on from h; only the step sees its projection v.
		if norm := math.Sqrt(kernels.NormSq(h)); m.Radius > 0 && norm > m.Radius {
			kernels.Mix(v, m.Radius/norm, h, 0, h)
			return x.SlopeWith(v, lambda)
		}
		return x.SlopeWith(h, lambda)
	})
}
