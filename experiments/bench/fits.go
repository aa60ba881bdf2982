package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"time"

	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/experiments/internal/runner"
	"github.com/nrlalm/nrlalm/model"
	"github.com/nrlalm/nrlalm/solvers"
)

// curve is a function of x with the parameters b. c/ceres_fit.cc has the same ones.
type curve struct {
	name         string
	at           func(b model.Vector, x float64) model.Expr
	truth, start []float64
}

func decay(b model.Vector, x float64) model.Expr { return b[0].Mul(model.Exp(b[1].Times(-x))) }

func peak(b model.Vector, x float64) model.Expr {
	return b[0].Mul(model.Exp(b[1].Minus(x).Div(b[2]).Pow(2).Neg()))
}

var curves = []curve{
	{"decay", func(b model.Vector, x float64) model.Expr { return decay(b, x).Add(b[2]) }, []float64{5, 0.7, 1}, []float64{1, 1, 0}},
	{"growth", func(b model.Vector, x float64) model.Expr {
		return b[0].Div(model.Exp(b[1].Sub(b[2].Times(x))).Plus(1))
	}, []float64{7, 2.6, 0.7}, []float64{10, 1, 1}},
	{"ringing", func(b model.Vector, x float64) model.Expr {
		return decay(b, x).Mul(model.Sin(b[2].Times(x).Add(b[3])))
	}, []float64{3, 0.3, 2, 0.5}, []float64{2, 0.5, 1.8, 0}},
	{"peaks", func(b model.Vector, x float64) model.Expr {
		return model.Sum(decay(b, x), peak(b[2:], x), peak(b[5:], x))
	}, []float64{4, 0.25, 4, 3, 0.9, 3, 7, 0.7}, []float64{3, 0.2, 3, 2.7, 1.2, 2, 7.3, 1}},
}

// readings returns synthetic points of the curve between 0 and 10, with noise of deviation 0.1.
func (c curve) readings(points int) (xs, ys []float64) {
	random, truth := rand.New(rand.NewPCG(1, 0)), model.Consts(c.truth...)
	xs, ys = make([]float64, points), make([]float64, points)
	for i := range xs {
		xs[i] = 10 * (float64(i) + 0.5) / float64(points)
		ys[i], _ = strconv.ParseFloat(c.at(truth, xs[i]).String(), 64) // a formula of constants prints as its value
		ys[i] += 0.1 * random.NormFloat64()
	}
	return xs, ys
}

// fitter builds and solves a fit in a fresh process, as Ceres does.
const fitter runner.Role[fitJob, fitCost] = "fit-worker"

type fitJob struct{ Curve, Points int }

// repeats makes a run long enough to time.
func (j fitJob) repeats() int { return max(200_000/j.Points, 5) }

// fitCost has the median time, and the bytes that one fit allocates.
type fitCost struct {
	Seconds, Bytes, RSS float64
	Iterations          int
}

func serveFit(job fitJob, reply func(fitCost) error) error {
	runtime.GOMAXPROCS(1) // for the garbage collector too
	c := curves[job.Curve]
	xs, ys := c.readings(job.Points)
	var cost fitCost
	var seconds []float64
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	for range job.repeats() {
		began, m := time.Now(), model.New()
		b := m.Vars("b", len(c.start)).Start(c.start...)
		m.Fit(model.Each(len(xs), func(i int) model.Expr { return c.at(b, xs[i]).Minus(ys[i]) })...)
		s, err := m.Solve(context.Background(), &solvers.Settings{Threads: 1}, nil)
		if err != nil {
			return err
		}
		seconds, cost.RSS, cost.Iterations = append(seconds, time.Since(began).Seconds()), s.Objective, s.Result.Iterations
	}
	runtime.ReadMemStats(&after)
	cost.Seconds, cost.Bytes = record.Median(seconds), float64(after.TotalAlloc-before.TotalAlloc)/float64(len(seconds))
	return reply(cost)
}

// fitScaling measures what ten times the points cost.
func (b *bench) fitScaling(ctx context.Context) error {
	for k, c := range curves {
		few, err1 := inWorker(ctx, fitter, fitJob{k, 20_000})
		many, err2 := inWorker(ctx, fitter, fitJob{k, 200_000})
		if err := errors.Join(err1, err2); err != nil {
			return err
		}
		name := fmt.Sprintf("%s, 20,000 to 200,000 points, %d and %d iterations", c.name, few.Iterations, many.Iterations)
		b.report("×10: time of a fit", name, many.Seconds, few.Seconds, target{atMost: 12})
		b.report("×10: bytes of a fit", name, many.Bytes, few.Bytes, target{atMost: 12})
	}
	return nil
}

// raceCeres builds and solves each fit with Ceres and with package model.
func (b *bench) raceCeres(ctx context.Context) error {
	ceres, err := b.compileCeres(ctx)
	if err != nil {
		return err
	}
	var same []bool
	for _, size := range []struct {
		points int
		goal   target
	}{{20_000, target{atLeast: 1}}, {100, target{}}} {
		for k, c := range curves {
			job := fitJob{k, size.points}
			theirs, err1 := b.fitWithCeres(ctx, ceres, job)
			ours, err2 := inWorker(ctx, fitter, job)
			if err := errors.Join(err1, err2); err != nil {
				return err
			}
			name := fmt.Sprintf("%s, %d points, %d and %d iterations", c.name, job.Points, theirs.Iterations, ours.Iterations)
			b.report("Ceres / model", name, theirs.Seconds, ours.Seconds, size.goal)
			// Ceres stops once a step gains less than 1e-6 of the sum, so it ends a little higher.
			same = append(same, ours.RSS <= theirs.RSS*(1+1e-9) && theirs.RSS <= ours.RSS*(1+1e-5))
		}
	}
	b.reportShare("the same objective / all", "fits", same)
	return nil
}

func (b *bench) fitWithCeres(ctx context.Context, program string, job fitJob) (fitCost, error) {
	c, path := curves[job.Curve], filepath.Join(b.work, "readings.txt")
	xs, ys := c.readings(job.Points)
	var text []byte
	for i := range xs {
		text = fmt.Appendln(text, xs[i], ys[i])
	}
	if err := os.WriteFile(path, text, 0o666); err != nil {
		return fitCost{}, err
	}
	args := []string{c.name, path, strconv.Itoa(job.repeats())}
	for _, value := range c.start {
		args = append(args, fmt.Sprint(value))
	}
	printed, err := numbers(ctx, 3, program, args...)
	if err != nil {
		return fitCost{}, err
	}
	return fitCost{Seconds: printed[0], RSS: printed[1], Iterations: int(printed[2])}, nil
}

// compileCeres returns the path of the built peer. It heeds CXX.
func (b *bench) compileCeres(ctx context.Context) (string, error) {
	prefix, err := filepath.Abs(cmp.Or(b.ceres, os.Getenv("CONDA_PREFIX"), "/usr"))
	if err != nil {
		return "", err
	}
	folder, include, lib := filepath.Join(b.work, "ceres"), filepath.Join(prefix, "include"), filepath.Join(prefix, "lib")
	if _, err := os.Stat(filepath.Join(include, "ceres", "ceres.h")); err != nil {
		return "", missingError{fmt.Errorf("there is no Ceres in %s: install conda-forge's ceres-solver 2.2, and give its folder with -ceres", prefix)}
	}
	if err := os.CopyFS(folder, sources); err != nil {
		return "", err
	}
	path := filepath.Join(folder, "ceres_fit")
	line := append(strings.Fields(cmp.Or(strings.TrimSpace(os.Getenv("CXX")), "c++")),
		"-O3", "-DNDEBUG", "-std=c++17", "-DGLOG_USE_GLOG_EXPORT", "-I"+include, "-I"+filepath.Join(include, "eigen3"),
		"-o", path, filepath.Join(folder, "c", "ceres_fit.cc"), "-L"+lib, "-Wl,-rpath,"+lib, "-lceres", "-lglog")
	if _, err := output(ctx, line[0], line[1:]...); err != nil {
		return "", cmp.Or(ctx.Err(), error(missingError{fmt.Errorf("ceres_fit.cc does not build: it needs a C++ compiler (%w)", err)}))
	}
	return path, nil
}
