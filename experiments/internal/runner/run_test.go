package runner

import (
	"fmt"
	"math"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/problems/ampl"
)

// square is the model: minimise (x − 1)².
const square = "g3 1 1 0\n1 0 1 0 0\n0 1\n0 0\n0 1 0\n0 0 0 1\n0 0 0 0 0\n0 1\n0 0\n0 0 0 0 0\n" +
	"O0 0\no5\no0\nv0\nn-1\nn2\nb\n3\nk0\nG0 1\n0 0\n"

func openSquare(t *testing.T) Model {
	m, err := File{"square", check.WriteFile(t, "square.nl", square)}.Open()
	check.OK(t, err)
	return m
}

// script returns an entrant that runs shell commands, with the stub in $1.
func script(t *testing.T, commands string) Entrant {
	path := check.WriteFile(t, "solver", "#!/bin/sh\n"+commands+"\n")
	check.OK(t, os.Chmod(path, 0o700))
	return AMPLSolver("script", path)
}

// answering returns an entrant that always gives one answer.
func answering(t *testing.T, m Model, x float64, code int) Entrant {
	var file strings.Builder
	check.OK(t, m.WriteSolution(&file, ampl.Solution{Message: "a", Code: code, X: []float64{x}}))
	return script(t, "printf '"+file.String()+`' > "$1.sol"`)
}

var roomy = Limits{Memory: harness.GiB}

func TestAnAnswerIsJudgedWhateverItsSolverSays(t *testing.T) {
	m := openSquare(t)
	solved := func(e Entrant) bool {
		result, err := Run(t.Context(), m, e, roomy)
		check.OK(t, err)
		return result.Solved
	}
	check.Equal(t, "a right answer called a failure", solved(answering(t, m, 1, 500)), true)
	check.Equal(t, "a wrong answer called solved", solved(answering(t, m, 1.1, 0)), false)
	check.Equal(t, "no answer", solved(script(t, "true")), false)
}

func TestRepeatsEndAtTheirCountTheirTimeOrAFailure(t *testing.T) {
	m := openSquare(t)
	right, wrong := answering(t, m, 1, 0), answering(t, m, 2, 0)
	right.Meter = []string{script(t, `"$@"; printf 'Number of Iterations....: 7\nmeasured seconds: 2\nmeasured bytes: 64\n'`).Path}
	repeat := func(enough time.Duration, entrants ...Entrant) ([]Repeats, string) {
		runs, err := Repeat(t.Context(), m, roomy, 3, enough, entrants...)
		check.OK(t, err)
		return runs, fmt.Sprint(len(runs[0]), len(runs[1]))
	}
	runs, counts := repeat(time.Hour, right, right)
	check.Equal(t, "runs of all rounds", counts, "3 3")
	typical := runs[1].Typical()
	check.AllNear(t, "what the meter printed", []float64{typical.Iterations, typical.WallSeconds, typical.PeakBytes}, []float64{7, 2, 64}, 0)
	_, counts = repeat(5*time.Second, right, right)
	check.Equal(t, "runs within the time", counts, "2 2")
	runs, counts = repeat(time.Hour, wrong, right)
	check.Equal(t, "runs up to a failure", counts, "1 0")
	check.Equal(t, "the time of no run is unknown", math.IsNaN(runs[1].Typical().WallSeconds), true)
}
