package runner

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"time"

	"github.com/nrlalm/nrlalm/cmd/methods"
	"github.com/nrlalm/nrlalm/cmd/settings"
	"github.com/nrlalm/nrlalm/internal/safefile"
	"github.com/nrlalm/nrlalm/solvers"
)

// In the paper's experiments, an outside program is called with two paths. It reads the instance
// from the first, a MAT-file. To the second it writes one iterate or more, as numbers in text: for
// each its cost so far, its iteration, and x. docs/extending.md states this for users.

// Question is one call of an outside program.
type Question struct {
	Method methods.Name
	Limits Limits
	// Export writes the instance, which has so many Variables.
	Export    func(path string) error
	Variables int
	// Cost says what the first number of an iterate counts.
	Cost string
	// Take is given each iterate of the answer in turn. Its error is the program's failure.
	Take func(Reported) error
}

// Reported is an iterate of an outside program. X is valid until the next is read.
type Reported struct {
	Cost float64
	K    int
	X    []float64
}

// Ask runs the command, and reads its answer. A fault in that is the failure of the exit, whose
// Wall is that of the whole process.
func (c Command) Ask(ctx context.Context, q Question) (exit Exit, err error) {
	err = inTempDir(func(dir string) (err error) {
		instance, answer := filepath.Join(dir, "instance.mat"), filepath.Join(dir, "answer.txt")
		if err := q.Export(instance); err != nil {
			return err
		}
		began := time.Now()
		exit, err = c.run(ctx, q.Limits, string(q.Method), instance, answer)
		if exit.Wall = time.Since(began); err == nil && exit.Failure == nil {
			if fault := q.read(answer); fault != nil {
				exit.Failure = &solvers.Error{Status: solvers.Failed, Cause: fault}
			}
		}
		return err
	})
	return exit, err
}

// read holds only one iterate at a time.
func (q Question) read(path string) error {
	file, err := os.Open(path)
	if err != nil {
		return errors.New("it wrote no answer to the path in its second argument")
	}
	defer file.Close()
	numbers, words, read, last := make([]float64, 2+q.Variables), bufio.NewScanner(file), 0, Reported{K: -1}
	for words.Split(bufio.ScanWords); words.Scan(); {
		number, err := strconv.ParseFloat(words.Text(), 64)
		if err != nil || math.IsNaN(number-number) {
			return fmt.Errorf("word %d of its answer, %+.40q, is not a finite number", read+1, words.Text())
		}
		numbers[read%len(numbers)] = number
		if read++; read%len(numbers) != 0 {
			continue
		}
		switch cost, k := numbers[0], numbers[1]; {
		case k < 0 || k != math.Trunc(k) || k > math.MaxInt32:
			return fmt.Errorf("it gives its iterations as %v, which is not a count", k)
		case int(k) <= last.K:
			return fmt.Errorf("its iteration %v follows iteration %d", k, last.K)
		case cost < last.Cost:
			return fmt.Errorf("its %s fall from %v to %v", q.Cost, last.Cost, cost)
		}
		last = Reported{numbers[0], int(numbers[1]), numbers[2:]}
		if err := q.Take(last); err != nil {
			return err
		}
	}
	if err := words.Err(); err != nil {
		return fmt.Errorf("its answer is not numbers separated by white space: %w", err)
	}
	if read == 0 || read%len(numbers) != 0 {
		return fmt.Errorf("its answer has %d numbers, and needs %d for each iterate: the %s, the iterations, and x", read, len(numbers), q.Cost)
	}
	return nil
}

// WriteInstance writes a MAT-file with an instance, and then a program's own settings.
func WriteInstance(path string, instance []Variable, own settings.Values) error {
	for _, v := range own {
		if slices.ContainsFunc(instance, func(taken Variable) bool { return taken.Name == v.Name }) {
			return fmt.Errorf("-set: an outside program cannot have a setting %s, since its instance has a variable of that name", v.Name)
		}
		instance = append(slices.Clip(instance), Vector(v.Name, v.Number))
	}
	return safefile.Write(path, func(w io.Writer) error { return writeMAT(w, instance...) })
}
