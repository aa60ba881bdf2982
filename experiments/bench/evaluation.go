package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"time"

	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/experiments/internal/runner"
	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/problems/ampl"
	"github.com/nrlalm/nrlalm/solvers"
)

// Both sides repeat each measurement for evaluationTime, within these counts, and take the median.
const (
	evaluationTime                    = 10 * time.Millisecond
	leastEvaluations, mostEvaluations = 3, 1000
)

// evaluation is one row of evaluation.csv, in seconds. Reading includes finding the patterns
// of the Jacobian and the Hessian. Then f, c, their first derivatives and the Hessian are
// asked for in a solver's order, at two points in turn, so that neither side can answer from memory.
type evaluation struct {
	Model      modelID
	ASLRead    float64 `csv:"asl_read_s" unit:"s" doc:"The AMPL Solver Library's time to read the model and find its patterns."`
	OurRead    float64 `csv:"our_read_s" unit:"s" doc:"The same for package ampl."`
	ASLFirst   float64 `csv:"asl_first_s" unit:"s" doc:"The library's time for f, c and their first derivatives."`
	OurFirst   float64 `csv:"our_first_s" unit:"s" doc:"The same for package ampl."`
	ASLHessian float64 `csv:"asl_hessian_s" unit:"s" doc:"The library's time for the Hessian after those."`
	OurHessian float64 `csv:"our_hessian_s" unit:"s" doc:"The same for package ampl."`
}

// About says what one row is.
func (evaluation) About() string { return "The median times of two readers on one model." }

// raceASL times package ampl against the AMPL Solver Library.
func (b *bench) raceASL(ctx context.Context) error {
	files, err := b.modelFiles()
	if err != nil {
		return err
	}
	timer, err := b.compile(ctx, aslTimer)
	if err != nil {
		return err
	}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	rows, err := eachModel("ASL and ours", files, func(m runner.Model) (evaluation, error) { return b.evaluate(ctx, timer, m) })
	if err := errors.Join(err, record.Write(b.path("evaluation.csv"), rows)); err != nil {
		return err
	}
	report := func(what string, ratio func(evaluation) float64) {
		defined := slices.DeleteFunc(record.Column(rows, ratio), math.IsNaN)
		b.reportMean("ASL / ours", what, defined, target{atLeast: 1})
	}
	report("reading", func(e evaluation) float64 { return e.ASLRead / e.OurRead })
	report("f, c and first derivatives", func(e evaluation) float64 { return e.ASLFirst / e.OurFirst })
	report("the Hessian", func(e evaluation) float64 { return e.ASLHessian / e.OurHessian })
	return nil
}

func (b *bench) evaluate(ctx context.Context, timer string, m runner.Model) (evaluation, error) {
	e, problem, pointsFile := evaluation{Model: idOf(m)}, m.Problem(), filepath.Join(b.work, "points")
	points := twoPoints(problem, m.Start)
	if err := os.WriteFile(pointsFile, kernels.Bytes(slices.Concat(points[:]...)), 0o600); err != nil {
		return e, err
	}
	theirs, err := numbers(ctx, 3, timer, m.Path, pointsFile,
		fmt.Sprint(evaluationTime.Seconds()), fmt.Sprint(leastEvaluations), fmt.Sprint(mostEvaluations))
	if ctx.Err() != nil {
		return e, ctx.Err()
	}
	if err != nil { // ASL exits at what it cannot read or differentiate twice
		fmt.Fprintf(os.Stderr, "left out: %s: %v\n", m.Path, err)
		theirs = slices.Repeat([]float64{math.NaN()}, 3)
	}
	e.ASLRead, e.ASLFirst, e.ASLHessian = theirs[0], theirs[1], theirs[2]
	e.OurFirst, e.OurHessian = derivativeSeconds(problem, points)
	e.OurRead, err = readingSeconds(m.Path)
	return e, err
}

// twoPoints returns points near the start that differ in every coordinate. They lean away
// from the nearer bound, beyond which a model is often undefined.
func twoPoints(problem solvers.Problem, start []float64) (points [2][]float64) {
	for j, x := range start {
		lower, upper, nudge := math.Inf(-1), math.Inf(1), 1e-4*float64(1+j%7)
		if problem.Lower != nil {
			lower = problem.Lower[j]
		}
		if problem.Upper != nil {
			upper = problem.Upper[j]
		}
		if x = min(max(x, lower), upper); upper-x < x-lower {
			nudge = -nudge
		}
		nudge *= max(1, 1e-6*math.Abs(x))
		points[0], points[1] = append(points[0], x+nudge), append(points[1], x+2*nudge)
	}
	return points
}

func more(done int, began time.Time) bool {
	return done < leastEvaluations || done < mostEvaluations && time.Since(began) < evaluationTime
}

// entries returns the numbers of entries in the Jacobian and in the Hessian.
func entries(problem solvers.Problem) (jacobian, hessian int) {
	if problem.NumConstr > 0 {
		rows, _ := problem.SparseJac.Pattern()
		jacobian = len(rows)
	}
	rows, _ := problem.Hessian.Pattern()
	return jacobian, len(rows)
}

func readingSeconds(path string) (float64, error) {
	var seconds []float64
	for began := time.Now(); more(len(seconds), began); {
		start := time.Now()
		m, err := ampl.Open(path)
		if err != nil {
			return 0, err
		}
		entries(m.Problem())
		seconds = append(seconds, time.Since(start).Seconds())
	}
	return record.Median(seconds), nil
}

func derivativeSeconds(problem solvers.Problem, points [2][]float64) (first, second float64) {
	jacobianEntries, hessianEntries := entries(problem)
	grad, c := make([]float64, len(points[0])), make([]float64, problem.NumConstr)
	jacobian, hessian := make([]float64, jacobianEntries), make([]float64, hessianEntries)
	lambda := slices.Repeat([]float64{1}, problem.NumConstr)
	var firsts, seconds []float64
	for began := time.Now(); more(len(firsts), began); {
		x, start := points[len(firsts)%2], time.Since(began) // one reading of the clock, where time.Now has two
		if problem.Func(x); len(c) > 0 {
			problem.Constr(c, x)
		}
		if problem.Grad(grad, x); len(c) > 0 {
			problem.SparseJac.Values(jacobian, x)
		}
		middle := time.Since(began)
		problem.Hessian.Values(hessian, x, 1, lambda)
		end := time.Since(began)
		firsts, seconds = append(firsts, (middle-start).Seconds()), append(seconds, (end-middle).Seconds())
	}
	return record.Median(firsts), record.Median(seconds)
}
