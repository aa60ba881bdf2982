package runner

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"time"

	"github.com/nrlalm/nrlalm/cmd/methods"
	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/internal/safefile"
	"github.com/nrlalm/nrlalm/problems/logistic"
	"github.com/nrlalm/nrlalm/solvers"
)

// An outside program is called with two paths. It reads the instance from the first, a
// MAT-file. To the second it writes numbers as text: its seconds, its iterations, and x.
// docs/extending.md states this for users.

// Export writes the request's instance to a MAT-file.
func (r Request) Export(ctx context.Context, path string) error {
	set, in, err := r.Instance(ctx)
	if err != nil {
		return err
	}
	return r.export(path, set, in)
}

func (r Request) export(path string, set *datasets.Set, in *logistic.Instance) error {
	terms, equations, n, values := in.Training(set), in.Equations(), len(in.X0), r.Values.For(string(r.Method))
	var b []float64
	for _, row := range equations {
		b = append(b, row.B)
	}
	rows := func(name string, count int, row func(i int) ([]int32, []float64)) matVariable {
		return matSparse(name, count, n, func(visit func(row, col int, value float64)) {
			for i := range count {
				index, value := row(i)
				for k, j := range index {
					visit(i, int(j), value[k])
				}
			}
		})
	}
	variables := []matVariable{
		rows("D", terms.Rows(), terms.Row), matVector("y", terms.Labels...),
		rows("A", len(equations), func(i int) ([]int32, []float64) { return equations[i].Columns, equations[i].Values }),
		matVector("b", b...), matVector("x0", in.X0...),
		matVector("tolerance", cmp.Or(r.Goal, Target)), matVector("time_limit_s", r.TimeLimit.Seconds()),
	}
	for _, s := range methods.Outside(r.Method, "").Settings() {
		variables = append(variables, matVector(s.Name, s.In(values)))
	}
	return safefile.Write(path, func(w io.Writer) error { return writeMAT(w, variables...) })
}

// RunOutside is [Time] for an outside program. Our evaluator judges the point that it returns,
// at the least-squares multiplier. A crash or a wrong answer is an outcome.
func RunOutside(ctx context.Context, request Request, method methods.Exact) (outcome Outcome, err error) {
	set, in, err := request.Instance(ctx)
	if err != nil {
		return outcome, err
	}
	dir, err := os.MkdirTemp("", "nrlalm-solver-")
	if err != nil {
		return outcome, err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	instance, answer := filepath.Join(dir, "instance.mat"), filepath.Join(dir, "answer.txt")
	if err := request.export(instance, set, in); err != nil {
		return outcome, err
	}

	began := time.Now()
	exit, err := Command(method.Command).run(ctx, Limits{Memory: request.Memory, CPU: request.TimeLimit}, string(method.Name), instance, answer)
	outcome = request.outline(set, in)
	outcome.End = Clocks{Seconds: time.Since(began).Seconds(), CPUSeconds: math.NaN()}
	outcome.SelfTimed, outcome.PeakMemory, outcome.MemoryLimit = true, exit.PeakMemory, request.Memory
	switch {
	case err != nil:
	case exit.Failure != nil:
		outcome.Status, outcome.Detail = exit.Failure.Status, exit.Failure.Error()
	default:
		outcome.judge(in, answer, method.With(request.Values).MaxIterations, request.TimeLimit)
	}
	return outcome, err
}

// judge completes the outcome of a program that ended without a fault.
func (o *Outcome) judge(in *logistic.Instance, answer string, maxIterations int, timeLimit time.Duration) {
	fail := func(status solvers.Status, format string, args ...any) {
		o.Status, o.Detail = status, fmt.Sprintf(format, args...)
	}
	numbers, err := readNumbers(answer, 2+len(in.X0))
	if err != nil {
		fail(solvers.Failed, "%v", err)
		return
	}
	seconds, iterations, goal := numbers[0], numbers[1], cmp.Or(o.Goal, Target)
	f, residualSq, err := evaluate(in, numbers[2:])
	switch {
	case seconds <= 0 || seconds > o.End.Seconds:
		fail(solvers.Failed, "it gives its time as %v s, which is not within the time that its process ran", seconds)
	case iterations < 0 || iterations != math.Trunc(iterations):
		fail(solvers.Failed, "it gives its iterations as %v, which is not a count", iterations)
	case err != nil:
		fail(solvers.Failed, "wrong answer: its point cannot be evaluated: %v", err)
	case seconds > timeLimit.Seconds():
		fail(solvers.TimeLimit, "not finished after %v", timeLimit)
	case iterations > float64(maxIterations), iterations == float64(maxIterations) && residualSq > goal:
		fail(solvers.IterationLimit, "it took %v iterations, of at most %d, to R² = %.3g", iterations, maxIterations, residualSq)
	case !(residualSq <= goal):
		fail(solvers.Failed, "wrong answer: its point has R² = %.3g, above %v", residualSq, goal)
	default:
		o.Status, o.End.Seconds = solvers.Converged, seconds
		o.Trace = Trace{{K: int(iterations), Clocks: o.End, F: f, ResidualSq: residualSq}}
	}
}

func evaluate(in *logistic.Instance, x []float64) (f, residualSq float64, _ error) {
	problem := in.Problem()
	oracle, err := solvers.NewOracle(problem, len(x))
	if err != nil {
		return 0, 0, err
	}
	point, lambda := oracle.At(x), make([]float64, problem.NumConstr)
	if err := point.FitMultiplier(lambda); err != nil {
		return 0, 0, err
	}
	return point.F(), point.Residual(lambda).Squared(), nil
}

// readNumbers reads a file of exactly count finite numbers, separated by white space.
func readNumbers(path string, count int) ([]float64, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, errors.New("it wrote no answer to the path in its second argument")
	}
	defer file.Close()
	numbers, words, read := make([]float64, count), bufio.NewScanner(file), 0
	for words.Split(bufio.ScanWords); words.Scan(); read++ {
		number, err := strconv.ParseFloat(words.Text(), 64)
		if err != nil || math.IsNaN(number-number) {
			return nil, fmt.Errorf("word %d of its answer, %+.40q, is not a finite number", read+1, words.Text())
		}
		numbers[min(read, count-1)] = number
	}
	if err := words.Err(); err != nil {
		return nil, fmt.Errorf("its answer is not numbers separated by white space: %w", err)
	}
	if read != count {
		return nil, fmt.Errorf("its answer has %d numbers, and needs %d: the seconds, the iterations, and x", read, count)
	}
	return numbers, nil
}
