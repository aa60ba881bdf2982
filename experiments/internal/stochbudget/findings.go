package stochbudget

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/nrlalm/nrlalm/cmd/methods"
	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
)

// guestSections compares each of the user's own methods with the paper's.
func guestSections(contests []contest) (sections []harness.Section) {
	for _, guest := range record.Where(contests[0].methods, methods.Name.Guest) {
		sentences := record.Column(contests, func(c contest) string {
			if !record.Finite(c.final(guest)) {
				return fmt.Sprintf("On %s, runs of %s failed.", c.Title(), guest)
			}
			text := fmt.Sprintf("On %s, %s ends at a mean R²min of %.2e", c.Title(), guest, c.final(guest))
			if best := record.Least(record.Where(record.Column(allMethods, c.final), record.Finite)); record.Finite(best) {
				text += fmt.Sprintf(", which is %.3g times that of the best of the paper's methods", c.final(guest)/best)
			}
			if c.curves[guest][0][0].Solver != "" {
				text += "; it counted its own gradients"
			}
			return text + "."
		})
		sections = append(sections, harness.GuestSection(string(guest), strings.Join(sentences, " ")))
	}
	return sections
}

// scaledRowNorm is the longest row that is taken for scaled data. The paper's longest is
// MNIST's, of about 15.
const scaledRowNorm = 50

// troubleSections gives the causes of failed runs, and says if a user's file seems unscaled.
// The error is for such a file on which the paper's methods fail.
func troubleSections(rows []checkpoint) (_ []harness.Section, unusable error) {
	ends := record.Where(rows, func(c checkpoint) bool { return c.Index == intervals && failed(c.Status) })
	alike := record.GroupBy(ends, func(c checkpoint) string { return c.Method.Label() + " on " + c.Title() })
	sentences := record.Column(alike, func(g record.Group[string, checkpoint]) string {
		return fmt.Sprintf("%s failed in %d of its runs (%s).", g.Key, len(g.Rows), g.Rows[0].cause())
	})
	for _, set := range record.GroupBy(rows, func(c checkpoint) harness.DataSet { return c.DataSet }) {
		first := set.Rows[0]
		if unscaled := first.Origin == datasets.User && first.RowNorm > scaledRowNorm; !unscaled {
			continue
		}
		advice := fmt.Sprintf("features of %s seem to be unscaled, with rows of length up to %.3g, and the paper's step sizes are for "+
			"features in [−1, 1]; scale them, as svm-scale does, or shorten the steps with -set", first.Name, first.RowNorm)
		sentences = append(sentences, "The "+advice+".")
		if slices.ContainsFunc(ends, func(c checkpoint) bool { return c.DataSet == set.Key && !c.Method.Guest() }) {
			unusable = errors.New("runs failed: the " + advice)
		}
	}
	if len(sentences) == 0 {
		return nil, nil
	}
	return []harness.Section{{Part: harness.Reproduction, Title: "What went wrong in Figure 5.2", Finding: strings.Join(sentences, " ")}}, unusable
}

// cause falls back on the status, which is all that a folder before format 3 has.
func (c checkpoint) cause() string {
	if c.Detail == "" {
		return c.Status.String()
	}
	return c.Detail
}
