package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"

	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/internal/seeds"
	"github.com/nrlalm/nrlalm/problems/mechanism"
	"github.com/nrlalm/nrlalm/solvers"
	"github.com/nrlalm/nrlalm/solvers/lalm"
	"github.com/nrlalm/nrlalm/solvers/theory"
)

// Lemmas 3.3 to 3.5 and Theorem 3.6 are about stochastic NR-LALM without restarts.

const (
	lemmasFile                 = "lemmas.csv"
	lemmaHorizon, lemmaRepeats = 64, 20
	// pathwiseLemma is about every iterate. The others are about expected values.
	pathwiseLemma = "stochastic-residual"
)

var lemmas = []statement{
	{"estimator-error", "Lemma 3.3", "the steps bound the expected error of the gradient estimate"},
	{"step-energy", "Lemma 3.4", "that error bounds the expected steps"},
	{pathwiseLemma, "Lemma 3.5", "the last two steps and errors bound R²"},
	{"stochastic-rate", "Theorem 3.6", "expected R² ≤ C_st/(K − 1)"},
}

// lemmaSides is one row of lemmas.csv: the two sides of a statement on one run.
type lemmaSides struct {
	Statement string  `csv:"statement" doc:"The statement, by its short name."`
	Repeat    int     `csv:"repeat" doc:"The run, from 0."`
	Measured  float64 `csv:"measured" doc:"Its left side on that run."`
	Bound     float64 `csv:"bound" doc:"Its right side."`
}

func (lemmaSides) About() string { return "The two sides of a stochastic statement, on one run." }

func planLemmas(p *harness.Plan, in *mechanism.Instance, parameters theory.Parameters) {
	harness.WriteRows(p, lemmasFile, []harness.Stored[[]lemmaSides]{harness.Add(p, harness.Task[[]lemmaSides]{
		Group: "monitor", Name: "lemmas", Stage: harness.Parallel,
		Run: func(ctx context.Context) ([]lemmaSides, error) {
			problem, noise := in.Noisy(noiseLevel)
			c := mechanism.Regularity().Base(parameters).Stochastic(noise, problem.Func(in.Start()))
			return measureLemmas(ctx, in, c, c.Schedule(lemmaHorizon), p.Seed)
		},
	})})
}

// measureLemmas runs with a schedule, and sets what it measures against the bounds for
// the theorem's schedule.
func measureLemmas(
	ctx context.Context, in *mechanism.Instance, c theory.StochasticConstants, schedule lalm.Schedule, seed uint64,
) (rows []lemmaSides, _ error) {
	problem, _ := in.Noisy(noiseLevel)
	for repeat := range lemmaRepeats {
		m, err := theory.NewMonitor(in.Problem(), mechanism.N, c.Constants)
		if err != nil {
			return nil, err
		}
		settings := &solvers.Settings{Tolerance: -1, Seed: seeds.Derive(seed, "lemmas", repeat), Callback: m.Observe}
		for k := range schedule.Steps {
			settings.Checkpoints = append(settings.Checkpoints, k)
		}
		method := lalm.Stochastic{Fixed: c.Method(), Schedule: schedule, Radius: c.G}
		if _, err := solvers.Minimize(ctx, problem, in.Start(), settings, method); err != nil {
			return nil, err
		}
		for i, sides := range sidesOfLemmas(m.Readings, c, schedule.Steps) {
			rows = append(rows, lemmaSides{lemmas[i].name, repeat, sides[0], sides[1]})
		}
	}
	return rows, nil
}

// sidesOfLemmas returns the measured value and the bound of each of the lemmas. For
// Lemma 3.5, which is about every iterate, they are those of the nearest.
func sidesOfLemmas(readings []theory.Reading, c theory.StochasticConstants, horizon int) [4][2]float64 {
	var errorSum, stepSum, rate float64
	own, nearest := make([]float64, horizon+1), [2]float64{0, 1} // own[k] is ‖p‖² + ‖e‖² on the way to iterate k
	for _, r := range readings {
		switch square := r.Measured * r.Measured; r.Statement {
		case theory.Identity: // the estimate takes the place of ∇f, so what is left is its error e
			errorSum, own[r.K] = errorSum+square, own[r.K]+square
		case theory.StepBound:
			stepSum, own[r.K] = stepSum+square, own[r.K]+square
		case theory.ResidualBound:
			if bound := c.CRSt * (own[r.K] + own[r.K-1]); r.Measured/bound > nearest[0]/nearest[1] {
				nearest = [2]float64{r.Measured, bound}
			}
		case theory.Rate:
			rate = r.Measured
		default:
		}
	}
	s := c.Schedule(horizon)
	return [4][2]float64{
		{errorSum, float64(horizon)*c.SigmaF*c.SigmaF/float64(s.Refresh) + float64(s.Period)*c.Ls*c.Ls/float64(s.Update)*stepSum},
		{stepSum, c.D0 + c.D1*errorSum},
		nearest,
		{rate, c.Bounds(horizon, 0).ResidualSq},
	}
}

func drawLemmas(folder harness.Folder, page *harness.Page) error {
	rows, err := record.Read[lemmaSides](folder.Path(lemmasFile))
	if errors.Is(err, fs.ErrNotExist) && folder.Manifest.Format < 3 {
		return nil
	}
	page.Claims = append(page.Claims, judgeLemmas(rows)...)
	return err
}

func judgeLemmas(rows []lemmaSides) []harness.Claim {
	return record.Column(lemmas, func(s statement) harness.Claim {
		own := record.Where(rows, func(r lemmaSides) bool { return r.Statement == s.name })
		claim := harness.Claim{ID: s.name, Claim: s.source + ": " + s.text, Rule: fmt.Sprintf("the means of %d runs", len(own))}
		share := record.Mean(record.Column(own, func(r lemmaSides) float64 { return r.Measured })) /
			record.Mean(record.Column(own, func(r lemmaSides) float64 { return r.Bound }))
		if s.name == pathwiseLemma {
			claim.Rule = "at every iterate"
			share = record.Greatest(record.Column(own, func(r lemmaSides) float64 { return r.Measured / r.Bound }))
		}
		return withinBound(claim, share, harness.Conditions{})
	})
}

// withinBound judges a measurement by its share of a proved bound. One that is nowhere near
// the bound would have passed with a wrong method too, and tests nothing.
func withinBound(claim harness.Claim, share float64, conditions harness.Conditions) harness.Claim {
	claim.Published, claim.Measured = "proved", fmt.Sprintf("at most %.2g of the bound", share)
	claim.Rule += fmt.Sprintf("; the bound at most %d times the measurement", theory.Resolution)
	if share > 1 {
		return claim.Judged(false)
	}
	conditions.VoidIf(len(conditions.Departures) == 0 && !(share*theory.Resolution >= 1),
		fmt.Sprintf("the bound is %.0e times the measurement, so the check could not have failed", 1/share))
	return claim.Under(conditions, true)
}
