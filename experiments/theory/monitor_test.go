package main

import (
	"path/filepath"
	"slices"
	"testing"

	"github.com/nrlalm/nrlalm/cmd/methods"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/solvers/theory"
)

func TestEachFaultIsCaughtByItsStatement(t *testing.T) {
	rows, err := catchFaults(t.Context())
	check.OK(t, err)
	for _, want := range []struct {
		fault  fault
		method methods.Name
		by     theory.Statement
	}{
		{linearizedUpdate, methods.NRLALM, theory.Identity}, {linearizedUpdate, methods.SOC, theory.Identity},
		{halfUpdate, methods.NRLALM, theory.Identity}, {halfUpdate, methods.SOC, theory.Identity},
		{doubleStep, methods.NRLALM, theory.StepBound}, {doubleStep, methods.NRLALM, theory.Descent},
		{doubleStep, methods.SOC, theory.StepBound}, {doubleStep, methods.SOC, theory.Correction},
		{noCorrection, methods.SOC, theory.Linearization},
	} {
		if !slices.ContainsFunc(rows, func(c catch) bool {
			return c.Run.Fault == want.fault && c.Run.Subject.Method == want.method && c.Statement == want.by.String()
		}) {
			t.Errorf("%s in %s is not caught by %v", want.fault, want.method, want.by)
		}
	}
}

func TestWithoutItsFaultTheSameMethodPassesNearTheBounds(t *testing.T) {
	var rows []reading
	for _, w := range waveRuns {
		sound, err := w.trial()
		check.OK(t, err)
		m, err := sound.watch(t.Context(), faulty{Fixed: sound.constants.Method()})
		check.OK(t, err)
		check.OK(t, m.Err())
		more, err := sound.readings(t.Context())
		check.OK(t, err)
		rows = append(rows, more...)
	}
	for _, s := range []theory.Statement{theory.StepBound, theory.Linearization, theory.Correction, theory.PrimalDescent} {
		check.Between(t, "least slack of "+s.String(), statement{name: s.String()}.tally(rows).leastSlack(), 1, 2)
	}
}

func TestAnUncertifiedStartIsRefused(t *testing.T) {
	sound, err := steepWave.trial()
	check.OK(t, err)
	sound.lambda[0] *= 1.01
	_, err = sound.readings(t.Context())
	check.Fails(t, err, "‖λ₀‖ ≤ Λ fails")
}

func TestOnlyInformativeReadingsSupportAStatementAndAnyCanRefuteIt(t *testing.T) {
	verdict := func(informative int, last float64) harness.Verdict {
		rows := slices.Repeat([]reading{{Statement: "step", Measured: 1, Bound: 2}}, 100)
		for i := range informative {
			rows[i].Informative = true
		}
		rows[99].Measured = last
		return statement{name: "step"}.tally(rows).claim().Verdict
	}
	check.Equal(t, "enough", verdict(enoughReadings, 1), harness.Reproduced)
	check.Equal(t, "one too few", verdict(enoughReadings-1, 1), harness.NotTested)
	check.Equal(t, "one broken", verdict(0, 3), harness.Differs)
}

func TestAFolderOfFormat1Redraws(t *testing.T) {
	path := check.WriteFile(t, monitorFile, "parameters,method,statement,iteration,measured,bound,rounding\n"+
		"Figure 5.1(a),nr-lalm,step,1,5e-6,0.002,0\nFigure 5.1(a),nr-lalm,multiplier,1,3,2,0\n")
	folder, page := harness.Folder{Dir: filepath.Dir(path)}, &harness.Page{}
	check.OK(t, drawMonitor(folder, page))
	check.OK(t, drawFaults(folder, page))
	verdicts := record.Column(page.Claims, func(c harness.Claim) harness.Verdict { return c.Verdict })
	check.Equal(t, "verdicts", slices.Equal(verdicts, []harness.Verdict{harness.NotTested, harness.Differs}), true)
}
