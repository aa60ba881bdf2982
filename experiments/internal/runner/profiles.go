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

func profiles(all runs) []plots.Panel {
	panels := []plots.Panel{
		profile(all, "(a) Time", "Processor time, as a multiple of the least", func(r Row) float64 { return max(r.Seconds, shortestTime) }),
		profile(all, "(b) Gradients", "Gradients, as a multiple of the fewest", func(r Row) float64 { return max(r.Gradients, 1) }),
	}
	return record.Where(panels, func(p plots.Panel) bool { return len(p.Series) > 0 })
}

// profile draws the performance profile of each entrant whose cost is known.
func profile(all runs, title, label string, cost func(Row) float64) plots.Panel {
	panel := plots.ProfilePanel(title, label)
	measured := all.where(func(r Row) bool { return !math.IsNaN(cost(r)) })
	shown, styles := measured.entrants(), stylesOf(all.entrants())
	for _, name := range shown {
		panel.AddProfile(plots.Series{Name: name.Label(), Style: styles[name]}, ratios(all, name, cost))
	}
	return panel
}

// ratios returns a method's cost on each model over the least of any that solves it,
// or +Inf where the method does not.
func ratios(all runs, method methods.Name, cost func(Row) float64) []float64 {
	return record.Column(all.byProblem(), func(problem record.Group[text, Row]) float64 {
		solved := runs(problem.Rows).solved().where(func(r Row) bool { return !math.IsNaN(cost(r)) })
		own := solved.of(method)
		if len(own) == 0 {
			return math.Inf(1)
		}
		return cost(own[0]) / slices.Min(record.Column(solved, cost))
	})
}

// stylesOf gives each entrant its own style or, if that is taken, an unused one.
func stylesOf(entrants []methods.Name) map[methods.Name]int {
	styles, taken := map[methods.Name]int{}, map[int]bool{}
	for _, name := range entrants {
		style := plots.SeriesOf(name, plots.Stairs).Style
		if taken[style] {
			style = plots.Unused
		}
		styles[name], taken[style] = style, true
	}
	return styles
}
