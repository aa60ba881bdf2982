package libsvmtiming

import (
	"strings"
	"testing"
	"time"

	"github.com/nrlalm/nrlalm/cmd/methods"
	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/runner"
	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/problems/logistic"
)

func TestWhichSetsGetTheWholeProtocol(t *testing.T) {
	var cuts string
	whole := func(origin datasets.Origin, options harness.Options) string {
		options.Profile = harness.Quick
		x := experiment{Plan: &harness.Plan{Options: options}}
		entries, err := datasets.Select(datasets.Binary(), []string{"rcv1", "real-sim", "kdd2012"})
		check.OK(t, err)
		x.methods, err = methods.Choose(methods.Deterministic(), nil, nil)
		check.OK(t, err)
		for _, entry := range entries {
			set, err := sizeOf(t.Context(), datasets.Source{Entry: entry, Origin: origin})
			check.OK(t, err)
			set = x.admit(set)
			request := x.request(set, paperMethods[0])
			check.Equal(t, "full space", request.Space == logistic.Full, set.Whole)
			check.Equal(t, "past the target", request.Tolerance < runner.Target, set.Whole)
			x.sets = append(x.sets, set)
		}
		x.stateCuts()
		cuts = strings.Join(x.Manifest.Cuts, " ")
		return strings.Join(x.Manifest.Whole, " ")
	}
	check.Mentions(t, whole(datasets.Unverified, harness.Options{}), "rcv1 real-sim")
	check.Equal(t, "two minutes", whole(datasets.Official, harness.Options{TimeBudget: new(2 * time.Minute)}), "rcv1 real-sim")
	check.Equal(t, "stand-ins", whole(datasets.Synthetic, harness.Options{}), "")
	check.Equal(t, "no budget", whole(datasets.Official, harness.Options{TimeBudget: new(time.Duration(0))}), "")
	check.Mentions(t, cuts, "on rcv1 is forecast to take more than the time budget; -time-budget 1m would allow it")
	check.Equal(t, "-space compact", whole(datasets.Official, harness.Options{Space: harness.Compact}), "")
	check.Equal(t, "time, but no memory",
		whole(datasets.Official, harness.Options{TimeBudget: new(99 * time.Hour), Memory: 2 * harness.GiB}), "rcv1 real-sim")
	check.Equal(t, "time and memory",
		whole(datasets.Official, harness.Options{TimeBudget: new(99 * time.Hour), Memory: 200 * harness.GiB}), "kdd2012 rcv1 real-sim")
}
