package main

import (
	"context"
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
	monitorFile = "monitor.csv"
	// pathLength stands in the statement column for Theorem 2.13, which has no bound.
	pathLength = "length"
	// The runs are long enough to settle.
	paperIterations, waveIterations = 20, 160
	// justInside keeps rounding from carrying a start past its bound.
	justInside = 1 - 1e-9
)

// waveRun is a method on one of the waves, each of which brings it near other bounds.
type waveRun struct {
	name string
	mechanism.Wave
	soc bool
}

var (
	steepWave = waveRun{"Steep wave", mechanism.Wave{Tilt: 0.1, Height: 0.01}, false} // the step and the descent
	highWave  = waveRun{"High wave", mechanism.Wave{Tilt: 0.1, Height: 0.5}, true}    // the correction
	waveRuns  = []waveRun{
		steepWave, highWave,
		{"Tilted wave", mechanism.Wave{Tilt: 1, Height: 0.01}, false}, // the multiplier
		{"Tilted wave", mechanism.Wave{Tilt: 1, Height: 0.01}, true},
	}
)

func (w waveRun) subject() subject { return subject{w.name, methods.Variant(w.soc)} }

// run names a monitored run.
type run struct {
	Subject subject
	// Edge marks a start at the edge of Assumption 2.3, with ‖λ₀‖ = Λ and ρ‖c(x₀)‖ near Λ.
	Edge bool `csv:"edge_start,optional" doc:"Whether the run starts at the edge of Assumption 2.3."`
}

// trial is a problem with certified parameters and a certified start.
type trial struct {
	run        run
	problem    func() solvers.Problem
	constants  theory.Constants
	x, lambda  []float64
	iterations int
}

// trial has tight parameters for the least whole β that allows them.
func (w waveRun) trial() (trial, error) {
	p, err := w.Regularity().Tight(1, w.soc)
	for beta := 2.0; err != nil && beta <= 100; beta++ {
		p, err = w.Regularity().Tight(beta, w.soc)
	}
	edge := justInside * p.Lambda
	return trial{
		run{w.subject(), true}, w.Problem, w.Regularity().Constants(p, w.soc), w.Start(edge / p.Rho), []float64{edge}, waveIterations,
	}, err
}

// trials returns the certified settings of the paper's problem, each from the paper's
// start and from the edge, and then the waves.
func trials(in *mechanism.Instance, constructed theory.Parameters, seed uint64) (list []trial, _ error) {
	ofNorm := func(norm float64, purpose string) []float64 {
		v := seeds.FillNormal(make([]float64, mechanism.M), seeds.Stream(seed, purpose))
		return floats.ScaleTo(v, justInside*norm/floats.Norm(v, 2), v)
	}
	for _, s := range settings(constructed) {
		if c := s.constants; c.Certify(s.lambdaNorm, 0).Holds() {
			off := in.Lift(ofNorm(c.Lambda/(c.Rho*c.M), "first violation")) // c is M-Lipschitz
			floats.Add(off, in.Start())
			list = append(list,
				trial{run{s.Subject, false}, in.Problem, c, in.Start(), ofNorm(s.lambdaNorm, "first multiplier"), paperIterations},
				trial{run{s.Subject, true}, in.Problem, c, off, ofNorm(c.Lambda, "first multiplier"), paperIterations})
		}
	}
	for _, w := range waveRuns {
		t, err := w.trial()
		if err != nil {
			return nil, err
		}
		list = append(list, t)
	}
	return list, nil
}

// watch runs a method under the monitor, once it has checked that the theorems apply.
func (t trial) watch(ctx context.Context, method solvers.Method) (*theory.Monitor, error) {
	problem := t.problem()
	c := make([]float64, problem.NumConstr)
	problem.Constr(c, t.x)
	if err := t.constants.Certify(floats.Norm(t.lambda, 2), floats.Norm(c, 2)).Err(); err != nil {
		return nil, fmt.Errorf("%v is not certified: %w", t.run, err)
	}
	m, err := theory.NewMonitor(t.problem(), len(t.x), t.constants)
	if err != nil {
		return nil, err
	}
	settings := &solvers.Settings{Tolerance: -1, MaxIterations: t.iterations, Lambda: t.lambda, Callback: m.Observe}
	result, err := solvers.Minimize(ctx, problem, t.x, settings, method)
	if result.Status != solvers.IterationLimit && m.Err() == nil { // a run that broke a statement may well break down
		return nil, fmt.Errorf("the monitored run of %v ended early: %w", t.run, err)
	}
	return m, nil
}

// reading is one row of monitor.csv.
type reading struct {
	Run       run
	Statement string  `csv:"statement" doc:"The statement, by its short name."`
	K         int     `csv:"iteration" doc:"The iterate."`
	Measured  float64 `csv:"measured" doc:"Its left side."`
	Bound     float64 `csv:"bound" doc:"Its right side."`
	Rounding  float64 `csv:"rounding" doc:"How far rounding alone can carry the left side over the right."`
	// Informative is false throughout a folder of format 1, which does not record it.
	Informative bool `csv:"informative,optional" doc:"Whether the reading lies far enough above rounding, and near enough to its bound, to have failed."`
}

func (reading) About() string { return "One deterministic statement, at one iterate of one run." }

func (r reading) sides() theory.Reading {
	return theory.Reading{Measured: r.Measured, Bound: r.Bound, Rounding: r.Rounding}
}

func planMonitor(p *harness.Plan, list []trial) {
	var tasks []harness.Stored[[]reading]
	for _, t := range list {
		tasks = append(tasks, harness.Add(p, harness.Task[[]reading]{
			Group: "monitor", Name: fmt.Sprint(t.run), Stage: harness.Parallel, Run: t.readings,
		}))
	}
	harness.WriteRows(p, monitorFile, tasks)
}

func (t trial) readings(ctx context.Context) (rows []reading, _ error) {
	m, err := t.watch(ctx, t.constants.Method())
	if err != nil {
		return nil, err
	}
	for _, r := range m.All() {
		rows = append(rows, reading{t.run, r.Statement.String(), r.K, r.Measured, r.Bound, r.Rounding, r.Informative()})
	}
	moving := record.Where(m.Readings, func(r theory.Reading) bool { return r.Statement == theory.Identity && !r.Settled })
	for k, length := range m.Length {
		rows = append(rows, reading{t.run, pathLength, k, length, math.NaN(), math.NaN(), 0 < k && k <= len(moving)})
	}
	return rows, nil
}
