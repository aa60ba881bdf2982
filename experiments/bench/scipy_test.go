package main

import (
	"fmt"
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
)

func TestPythonCostsAreComparedWhereBothSolve(t *testing.T) {
	var b bench
	b.reportPythonRuns("made up", [][]pythonRun{
		{{Solved: true, Calls: 6, Seconds: 1}, {Claimed: true, Calls: 1, Seconds: 1}},
		{{Solved: true, Calls: 2, Seconds: 4}, {Solved: true, Calls: 9, Seconds: 9}},
	})
	got := ""
	for _, r := range b.ratios {
		got += fmt.Sprintf("%.3g %s; ", r.Value, r.Result)
	}
	check.Equal(t, "ratios", got, "0.5 MISSED; 3 ; 0.25 met; 0.25 met; ")
}
