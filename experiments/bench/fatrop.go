package main

import (
	"context"
	_ "embed"
	"encoding/json"
	"fmt"
	"math"
	"runtime"
	"slices"
	"strconv"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/problems/large"
	"github.com/nrlalm/nrlalm/solvers"
)

//go:embed fatrop_peer.py
var fatropSource string

var fatropScript = script{fatropSource, "casadi", "conda-forge's casadi"}

const (
	// The first pushes include the way to the goal, where the active set changes. Later ones find the plant near it.
	pushes, firstPushes = 1000, 100
	steeringRuns        = 5
)

// steering is one run of a controller through the pushes, without its first solve.
type steering struct {
	Seconds, Objectives []float64
	allocations         float64
}

// raceFatrop steers each plant with package model and with fatrop, from the same starts.
func (b *bench) raceFatrop(ctx context.Context) error {
	for _, plant := range []large.Plant{large.CartPole, large.Quadrotor} {
		theirs, err := b.steerWithFatrop(ctx, plant)
		if err != nil {
			return err
		}
		for k, start := range []string{"last plan", "shifted plan"} {
			var ours []steering
			for range steeringRuns {
				run, err := steer(ctx, plant, k == 1)
				if err != nil {
					return err
				}
				ours = append(ours, run)
			}
			b.reportSteering(plant.Name+", "+start, theirs[k], ours)
		}
	}
	return nil
}

// steerWithFatrop returns its runs from the last plan, and those from the shifted one.
func (b *bench) steerWithFatrop(ctx context.Context, p large.Plant) (runs [2][]steering, _ error) {
	finite := func(limits []float64) []float64 { // JSON has no infinity
		return record.Column(limits, func(limit float64) float64 { return min(limit, math.MaxFloat64) })
	}
	numbers, err := json.Marshal(struct {
		Name       string    `json:"name"`
		First      []float64 `json:"first"`
		Q          []float64 `json:"q"`
		R          []float64 `json:"r"`
		MaxState   []float64 `json:"max_state"`
		MaxControl []float64 `json:"max_control"`
		Horizon    int       `json:"horizon"`
		Step       float64   `json:"step"`
	}{p.Name, p.First, p.Q, p.R, finite(p.MaxState), finite(p.MaxControl), p.Horizon, p.Step})
	if err != nil {
		return runs, err
	}
	lines, err := b.runPython(ctx, 10*time.Minute, time.Minute, fatropScript, string(numbers), b.work, strconv.Itoa(pushes), strconv.Itoa(steeringRuns))
	if err == nil && len(lines) != 2*steeringRuns {
		err = fmt.Errorf("fatrop gave %d of %d runs on the %s", len(lines), 2*steeringRuns, p.Name)
	}
	for k := 0; k < len(lines) && err == nil; k++ {
		var run steering
		err = json.Unmarshal([]byte(lines[k]), &run)
		runs[k%2] = append(runs[k%2], run)
	}
	return runs, err
}

func steer(ctx context.Context, plant large.Plant, shifted bool) (run steering, _ error) {
	c, settings := plant.NewController(), &solvers.Settings{Threads: 1}
	run.Seconds, run.Objectives = make([]float64, 0, pushes), make([]float64, 0, pushes)
	plan, err := c.Solve(ctx, settings, nil)
	for push := 0; push < pushes && err == nil; push++ {
		if c.Push(plan, push); shifted {
			c.Shift(c.X, c.U)
		}
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		began := time.Now()
		plan, err = c.Solve(ctx, settings, nil)
		run.Seconds, run.Objectives = append(run.Seconds, time.Since(began).Seconds()), append(run.Objectives, plan.Objective)
		runtime.ReadMemStats(&after)
		run.allocations += float64(after.Mallocs-before.Mallocs) / pushes
	}
	if err != nil {
		return run, fmt.Errorf("the %s after %d pushes: %w", plant.Name, len(run.Seconds), err)
	}
	return run, nil
}

// reportSteering takes each figure as the median over the runs.
func (b *bench) reportSteering(name string, theirs, ours []steering) {
	quantile := func(share float64) func([]float64) float64 {
		return func(seconds []float64) float64 {
			return stat.Quantile(share, stat.Empirical, slices.Sorted(slices.Values(seconds)), nil)
		}
	}
	for _, figure := range []struct {
		name   string
		of     func(seconds []float64) float64
		target target
	}{
		{"mean of the first 100", func(seconds []float64) float64 { return floats.Sum(seconds[:firstPushes]) / firstPushes }, target{atLeast: 2}},
		{"median", quantile(0.5), target{atLeast: 2}}, {"99th percentile", quantile(0.99), target{}}, {"worst", quantile(1), target{}},
	} {
		over := func(runs []steering) float64 {
			return record.Median(record.Column(runs, func(run steering) float64 { return figure.of(run.Seconds) }))
		}
		b.report("fatrop / model", name+": "+figure.name, over(theirs), over(ours), figure.target)
	}
	b.report("allocations / solve", name, ours[0].allocations, 1, target{atMost: 20})
	same := make([]bool, pushes)
	for k := range same {
		same[k] = agree(ours[0].Objectives[k], theirs[0].Objectives[k])
	}
	b.reportShare("the same objective / all", name, same)
}
