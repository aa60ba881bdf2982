package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
)

// Provenance says which random numbers and data the paper's experiments had, and how many
// of its numbers came out digit for digit.
func (r report) Provenance() string {
	text := "This run used " + r.draws()
	if same, compared := harness.CountDigits(r.Paper()); compared > 0 {
		text += fmt.Sprintf(", and matches %d of %d published numbers to every printed digit", same, compared)
	}
	if len(r.Data) > 0 {
		sets := record.Column(r.Data, func(d harness.DataOrigin) harness.DataSet { return harness.DataSet{Name: d.Name, Origin: d.Origin} })
		text += ". It had " + harness.DescribeSets(sets)
	}
	return text + "."
}

// draws names the random numbers of the paper's random experiments, one by one if they differ.
func (r report) draws() string {
	random := record.Where(r.Manifests, func(m harness.Manifest) bool {
		return slices.Contains([]string{"errororder", "libsvmtiming", "stochbudget"}, m.Program)
	})
	if len(random) == 0 {
		random = r.Manifests
	}
	groups := record.GroupBy(random, func(m harness.Manifest) string { return m.Settings.DescribeDraws() })
	if len(groups) == 1 {
		return groups[0].Key
	}
	return strings.Join(record.Column(groups, func(g record.Group[string, harness.Manifest]) string {
		return g.Key + " in " + strings.Join(record.Column(g.Rows, func(m harness.Manifest) string { return m.Program }), " and ")
	}), ", and ")
}

// Shown says which run of each experiment the report shows, where the folder keeps others.
func (r report) Shown() string {
	later := record.Where(r.Manifests, func(m harness.Manifest) bool { return m.Run > 1 })
	if later == nil {
		return ""
	}
	runs := record.Column(later, func(m harness.Manifest) string { return fmt.Sprintf("run %d of %s (%s)", m.Run, m.Program, flagsOf(m)) })
	return fmt.Sprintf("This report shows %s. Earlier runs are kept in %s/.", strings.Join(runs, ", and "), harness.EarlierDir)
}

// flagsOf returns the flags that made a run, without its paths.
func flagsOf(m harness.Manifest) string {
	words := record.Column(m.Settings.Flags(), func(f harness.Flag) string { return strings.TrimSuffix(f.Name+" "+f.Value, " true") })
	for _, axis := range m.Settings.Set {
		words = append(words, "-set "+axis.String())
	}
	return strings.Join(words, " ")
}
