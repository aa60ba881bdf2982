package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/problems/ampl"
	"github.com/nrlalm/nrlalm/solvers"
)

func TestRatiosAreOverTheModelsThatBothSolve(t *testing.T) {
	yes, no := true, false
	var b bench
	b.reportDuels([]duel{
		{modelID{Name: "a", Variables: 2}, 1, true, &yes, 0.02, 0.01, 1, 1},
		{modelID{Name: "b", Variables: 999}, 1, true, &yes, 0.32, 0.01, 1, 1},
		{modelID{Name: "c", Variables: 1000}, 1, true, &yes, 1, 4, 10, 5},
		{modelID{Name: "we fail", Variables: 1000}, 1, true, &no, 1, 20, 1, 99},
		{Model: modelID{Name: "IPOPT fails", Variables: 2}, IPOPTSeconds: 20},
	})
	got := ""
	for _, r := range b.ratios {
		got += fmt.Sprintf("%.3g %s; ", r.Value, r.Result)
	}
	check.Equal(t, "ratios", got, "0.75 ; 8 met; 0.25 MISSED; 0.25 MISSED; 0.5 met; ")
	check.Mentions(t, b.ratios[3].Case, "worst of 2", ": c")

	b.ratios = nil
	b.reportDuels(nil)
	for _, r := range b.ratios {
		check.Equal(t, r.Case, r.Result, "not measured")
	}
}

// square is the model: minimise (x − 1)².
const square = "g3 1 1 0\n1 0 1 0 0\n0 1\n0 0\n0 1 0\n0 0 0 1\n0 0 0 0 0\n0 1\n0 0\n0 0 0 0 0\n" +
	"O0 0\no5\no0\nv0\nn-1\nn2\nb\n3\nk0\nG0 1\n0 0\n"

func TestAnAnswerIsJudgedWhateverItsSolverSays(t *testing.T) {
	read, err := ampl.Open(check.WriteFile(t, "square.nl", square))
	check.OK(t, err)
	m := model{modelID: modelID{Variables: 1}, Model: read}
	solved := func(x float64, code int) bool {
		file, err := os.Create(filepath.Join(t.TempDir(), "square.sol"))
		check.OK(t, err)
		check.OK(t, errors.Join(m.WriteSolution(file, ampl.Solution{Message: "a", Code: code, X: []float64{x}}), file.Close()))
		return m.solvedBy(file.Name())
	}
	check.Equal(t, "a right answer called a failure", solved(1, 500), true)
	check.Equal(t, "a wrong answer called solved", solved(1.1, 0), false)
	check.Equal(t, "no answer", m.solvedBy("absent.sol"), false)
}

func TestTwoPointsDifferEverywhereAndKeepTheirBounds(t *testing.T) {
	problem := solvers.Problem{Lower: []float64{0, -5, 1}, Upper: []float64{9, 0, 1e30}}
	points := twoPoints(problem, []float64{0, 3, 1e20})
	for j := range 3 {
		check.Equal(t, "the same", points[0][j] == points[1][j], false)
		check.Between(t, "x", points[1][j], problem.Lower[j], problem.Upper[j])
	}
}

func TestAnExcerptDoesNotShrinkAShape(t *testing.T) {
	b := bench{library: datasets.Library{Dir: filepath.Dir(check.WriteFile(t, "rcv1.excerpt", "1 1:1\n-1 2:1\n"))}}
	source, err := b.fullSize(t.Context(), shape("rcv1"))
	check.OK(t, err)
	check.Equal(t, "origin", source.Origin, datasets.Synthetic)
	found, err := b.library.Find(t.Context(), shape("rcv1"))
	check.OK(t, err)
	check.Equal(t, "origin for the experiments", found.Origin, datasets.Excerpt)
}

func TestAFailedBuildSaysWhatToInstall(t *testing.T) {
	t.Setenv("CC", "no-such-compiler")
	_, err := (&bench{work: t.TempDir()}).compile(t.Context(), ipoptPeer)
	check.Fails(t, err, "apt-get install gcc coinor-libipopt-dev libamplsolver-dev")
	check.Equal(t, "the other parts go on", errors.As(err, new(missingError)), true)
}
