package filter

import (
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
)

func TestATrialMustImproveOnThePresentAndThePast(t *testing.T) {
	var f Filter
	f.Start(1)
	f.Add(Merit{Violation: 0.1, Objective: 20})
	infeasible, feasible := Line{From: Merit{1, 10}, Slope: 1}, Line{From: Merit{1e-6, 10}, Slope: -1}
	for _, c := range []struct {
		name  string
		line  Line
		trial Merit
		want  bool
	}{
		{"less violation", infeasible, Merit{0.5, 15}, true},
		{"a lower objective", infeasible, Merit{2, 9}, true},
		{"neither", infeasible, Merit{1, 10}, false},
		{"worse than an earlier point", infeasible, Merit{0.5, 21}, false},
		{"above the ceiling", infeasible, Merit{1e3, -1e9}, false},
		{"feasible, and falling", feasible, Merit{1e-5, 9.5}, true},
		{"feasible, and only less violation", feasible, Merit{0, 10.1}, false},
	} {
		check.Equal(t, c.name, f.Accepts(c.line, 1, c.trial), c.want)
	}

	f.Record(feasible, 1, Merit{1e-5, 9.5})
	check.Equal(t, "a point left by a fall in the objective is allowed", f.Allows(feasible.From, 0), true)
	f.Record(infeasible, 1, Merit{0.5, 15})
	check.Equal(t, "a point left for less violation is allowed", f.Allows(infeasible.From, 0), false)
}
