package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/nrlalm/nrlalm/cmd/methods"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/internal/seeds"
	"github.com/nrlalm/nrlalm/problems/mechanism"
	"github.com/nrlalm/nrlalm/solvers"
	"github.com/nrlalm/nrlalm/solvers/theory"
)

const (
	stochasticFile = "stochastic.csv"
	// noiseLevel is σ_f, as large as the gradient itself can be.
	noiseLevel = 1
	// exitProbability is δ.
	exitProbability = 0.1
	// ballHorizon is the K of the runs inside a tight ball.
	ballHorizon = 64
)

var horizons = []int{16, 64, 256, 1024, 4096}

// localization is the set that an attempt must stay in.
type localization string

const (
	// theorems is S_st(δ), the smallest set that Theorem 3.7 allows.
	theorems localization = "theorem"
	// tightBall is far smaller, so that restarts happen. No bound applies to it.
	tightBall localization = "ball"
)

// series is the repeats of one method at one horizon.
type series struct {
	Method methods.Name `csv:"method" doc:"nr-lalm without the correction, or nr-lalm-soc with it."`
	Set    localization `csv:"set" doc:"The set that an attempt must stay in: the theorem's, or a far smaller ball."`
	K      int          `csv:"horizon" doc:"The steps K of an attempt."`
}

// outcome is one row of stochastic.csv.
type outcome struct {
	Series         series
	Repeat         int     `csv:"repeat" doc:"The run, from 0."`
	Capped         bool    `csv:"capped" doc:"Whether it gave up after too many attempts."`
	Attempts       int     `csv:"attempts" doc:"The attempts made."`
	Gradients      int     `csv:"gradients" doc:"The sampled gradients spent."`
	Index          int     `csv:"output_index" doc:"The iterate drawn as the output."`
	ResidualSq     float64 `csv:"residual_sq" doc:"The squared KKT residual R² there."`
	MeanResidualSq float64 `csv:"mean_residual_sq" doc:"The mean of R² over the iterates that could have been drawn."`
	AttemptsBound  float64 `csv:"attempts_bound" doc:"The theorem's bound on the expected attempts."`
	GradientsBound float64 `csv:"gradients_bound" doc:"Its bound on the expected gradients."`
	ResidualBound  float64 `csv:"residual_sq_bound" doc:"Its bound on the expected R²."`
}

func (outcome) About() string { return "One run of the restarted stochastic method." }

func planStochastic(p *harness.Plan, in *mechanism.Instance, parameters theory.Parameters) {
	repeats := cmp.Or(p.Repeats, map[harness.Profile]int{harness.Quick: 20, harness.Paper: 200}[p.Profile])
	var tasks []harness.Stored[[]outcome]
	for _, soc := range []bool{false, true} {
		add := func(s series) {
			tasks = append(tasks, harness.Add(p, harness.Task[[]outcome]{
				Group: "stochastic " + string(s.Method), Name: fmt.Sprint(s.Set, " ", s.K),
				Key: fmt.Sprint(repeats), Stage: harness.Parallel,
				Run: func(ctx context.Context) ([]outcome, error) {
					return restartedRuns(ctx, in, mechanism.Regularity().Constants(parameters, soc), s, repeats, p.Seed)
				},
			}))
		}
		for _, k := range horizons {
			add(series{methods.Variant(soc), theorems, k})
		}
		add(series{methods.Variant(soc), tightBall, ballHorizon})
	}
	harness.WriteRows(p, stochasticFile, tasks)
}

func restartedRuns(
	ctx context.Context, in *mechanism.Instance, c theory.Constants, s series, repeats int, seed uint64,
) (rows []outcome, _ error) {
	problem, noise := in.Noisy(noiseLevel)
	x0 := in.Start()
	method := theory.Restarted{Constants: c.Stochastic(noise, problem.Func(x0)), Steps: s.K}
	bounds := method.Constants.Bounds(s.K, exitProbability)
	method.Contains = func(x *solvers.Point) bool {
		return method.Constants.Localized(exitProbability, x.F(), floats.Norm(x.C(), 2))
	}
	if s.Set == tightBall {
		radius, err := medianReach(ctx, method, problem, x0, seed)
		if err != nil {
			return nil, err
		}
		method.Contains = func(x *solvers.Point) bool { return floats.Distance(x.X(), x0, 2) <= radius }
		bounds = theory.Expectations{Attempts: math.NaN(), ResidualSq: math.NaN(), Gradients: math.NaN()}
	}
	for repeat := range repeats {
		method.Seed = seeds.Derive(seed, fmt.Sprint("restarted ", s.Set, s.K), repeat)
		draw, err := method.Solve(ctx, problem, x0)
		capped := errors.Is(err, theory.ErrTooManyAttempts)
		if capped {
			draw.ResidualSq, draw.MeanResidualSq = math.NaN(), math.NaN()
		} else if err != nil {
			return nil, err
		}
		rows = append(rows, outcome{
			s, repeat, capped, draw.Attempts, draw.Gradients, draw.Index, draw.ResidualSq, draw.MeanResidualSq,
			bounds.Attempts, bounds.Gradients, bounds.ResidualSq,
		})
	}
	return rows, nil
}

// medianReach returns how far from x0 a typical run strays, from pilot runs on seeds
// of their own. About half of all attempts leave a ball of that radius.
func medianReach(
	ctx context.Context, method theory.Restarted, problem solvers.Problem, x0 []float64, seed uint64,
) (float64, error) {
	reach := make([]float64, 51)
	for i := range reach {
		method.Seed = seeds.Derive(seed, "pilot", i)
		method.Contains = func(x *solvers.Point) bool {
			reach[i] = max(reach[i], floats.Distance(x.X(), x0, 2))
			return true
		}
		if _, err := method.Solve(ctx, problem, x0); err != nil {
			return 0, err
		}
	}
	return record.Median(reach), nil
}
