package libsvmtiming

import (
	"fmt"
	"slices"

	"github.com/nrlalm/nrlalm/cmd/methods"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/solvers"
)

// guestSections compares each of the user's own methods with the paper's.
func guestSections(races []setRuns) []harness.Section {
	return record.Column(guestsOf(races), func(guest methods.Name) harness.Section {
		return harness.GuestSection(string(guest), standing(races, guest))
	})
}

func standing(races []setRuns, guest methods.Name) string {
	var reached, compared []harness.DataSet
	var leads []float64
	failure, selfTimed := "", ""
	for _, r := range races {
		runs := r.Of(guest)
		if i := slices.IndexFunc(runs, func(run timedRun) bool { return run.Status != solvers.Converged }); i >= 0 {
			if failure == "" {
				failure = fmt.Sprintf(" On %s it ended as %v (%s).", r.Title(), runs[i].Status, runs[i].Detail)
			}
			continue
		}
		reached = append(reached, r.DataSet)
		best := record.Least(record.Where(record.Column(rivals, r.Median), record.Finite))
		if lead := best / r.Median(guest); record.Finite(lead) {
			if leads, compared = append(leads, lead), append(compared, r.DataSet); runs[0].SelfTimed {
				selfTimed = "By its own clock, "
			}
		}
	}
	text := fmt.Sprintf("%s reaches the target in every run on %d of %d sets.%s", guest, len(reached), len(races), failure)
	if len(leads) > 0 {
		text += fmt.Sprintf(" %s%s is %.2f times as fast as the best of the paper's methods, in geometric mean over %s, and beats them all on %d.",
			selfTimed, guest, record.GeometricMean(leads), harness.DescribeSets(compared), len(record.Where(leads, func(lead float64) bool { return lead > 1 })))
	} else if len(reached) > 0 {
		text += " No set has quiet times of both it and a method of the paper."
	}
	return text
}
