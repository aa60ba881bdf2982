package stochbudget

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/nrlalm/nrlalm/cmd/methods"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
)

// match is the best baseline on one set, with its final mean over NR-LALM's.
type match struct {
	proposed, baseline finalMean
	ratio              record.Interval
}

func matchesOf(means []finalMean) (matches []match) {
	finished := record.Where(means, func(m finalMean) bool { return len(m.values) > 0 })
	for _, set := range record.GroupBy(finished, func(m finalMean) harness.DataSet { return m.DataSet }) {
		proposed := record.Where(set.Rows, func(m finalMean) bool { return m.Method == methods.NRLALM })
		baselines := record.Where(set.Rows, func(m finalMean) bool { return slices.Contains(baselineMethods, m.Method) })
		if len(proposed) > 0 && len(baselines) > 0 {
			best := slices.MinFunc(baselines, func(a, b finalMean) int { return cmp.Compare(a.Estimate, b.Estimate) })
			matches = append(matches, match{proposed[0], best, record.RatioInterval(record.Mean, best.values, proposed[0].values)})
		}
	}
	return matches
}

// compare gives the matches in one sentence.
func compare(opening string, matches []match) string {
	parts := record.Column(matches, func(m match) string {
		part := fmt.Sprintf("%.3g times that of %s on %s (%s", m.ratio.Estimate, m.proposed.label(), m.proposed.Title(), m.baseline.label())
		if m.ratio.Known() {
			noise := map[bool]string{true: "beyond", false: "within"}[m.ratio.Excludes(1)]
			part += fmt.Sprintf("; 95%% interval %.3g to %.3g, %s the noise", m.ratio.Low, m.ratio.High, noise)
		}
		return part + ")"
	})
	return fmt.Sprintf("%s, the best baseline's final mean R²min is %s.", opening,
		cmp.Or(strings.Join(parts, " and "), "not compared here"))
}

// tuningHeadline says what equal tuning does to NR-LALM's lead.
func tuningHeadline(tuned []match) string {
	if len(tuned) == 0 {
		return ""
	}
	rival, standing := tuned[0].baseline.Method.Label(), tuned[0].standing()
	for _, m := range tuned {
		if m.baseline.Method != tuned[0].baseline.Method {
			rival = "the best rival"
		}
		switch other := m.standing(); {
		case other == standing:
		case other != behind && standing != behind && other != unclear && standing != unclear:
			standing = "is level with or beats"
		default:
			standing = unclear
		}
	}
	ratios := record.Column(tuned, func(m match) string {
		return fmt.Sprintf("%.2f times as high on %s", m.ratio.Estimate, m.proposed.Title())
	})
	return fmt.Sprintf("Once both are tuned, %s %s NR-LALM: its residual is %s.", rival, standing, strings.Join(ratios, " and "))
}

// How a baseline stands to NR-LALM, in the words of the headline.
const (
	behind  = "still trails"
	unclear = "has no clear rank against"
)

func (m match) standing() string {
	switch {
	case !m.ratio.Known():
		return unclear
	case m.ratio.Low > 1:
		return behind
	case m.ratio.High < 1:
		return "beats"
	default:
		return "is level with"
	}
}
