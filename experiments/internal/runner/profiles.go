package runner

import (
	"math"
	"slices"

	"github.com/nrlalm/nrlalm/cmd/methods"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/plots"
)

// shortestTime is the least number of seconds that a run counts as. Below it, the
// differences are those of a cold process and of the clock.
const shortestTime = 0.001

func profiles(all runs, shown lineUp) []plots.Panel {
	panels := []plots.Panel{
		profile(all, shown, "(a) Time", "Processor time, as a multiple of the least", func(r Row) float64 { return max(r.Seconds, shortestTime) }),
		profile(all, shown, "(b) Gradients", "Gradients, as a multiple of the fewest", func(r Row) float64 { return max(r.Gradients, 1) }),
	}
	return record.Where(panels, func(p plots.Panel) bool { return len(p.Series) > 0 })
}

// profile draws the performance profile of each entrant whose cost is known.
func profile(all runs, shown lineUp, title, label string, cost func(Row) float64) plots.Panel {
	panel := plots.ProfilePanel(title, label)
	measured := all.where(func(r Row) bool { return !math.IsNaN(cost(r)) })
	for _, series := range shown {
		if len(measured.by(series)) > 0 {
			panel.AddProfile(series, ratios(all, methods.Name(series.Of), cost))
		}
	}
	return panel
}

// ratios returns a method's cost on each model that it takes, over the least of any that solves it,
// or +Inf where the method does not.
func ratios(all runs, method methods.Name, cost func(Row) float64) []float64 {
	taken := record.Where(all.byProblem(), func(problem record.Group[text, Row]) bool { return len(runs(problem.Rows).of(method)) > 0 })
	return record.Column(taken, func(problem record.Group[text, Row]) float64 {
		solved := runs(problem.Rows).solved().where(func(r Row) bool { return !math.IsNaN(cost(r)) })
		own := solved.of(method)
		if len(own) == 0 {
			return math.Inf(1)
		}
		return cost(own[0]) / slices.Min(record.Column(solved, cost))
	})
}
