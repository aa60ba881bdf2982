package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"math/rand/v2"
	"os"
	"strings"

	"github.com/nrlalm/nrlalm/cmd/driver"
)

// saveSolution writes a .sol file that is whole or absent, whatever happens to the
// process. Unlike package safefile it does not wait for the disk, which would take
// longer than a small model's solve; the caller reads the file at once.
func saveSolution(path string, write func(io.Writer) error) (err error) {
	defer func() {
		if inner := (*fs.PathError)(nil); errors.As(err, &inner) {
			err = inner.Err // the temporary file's name would only puzzle the user
		}
		if err != nil {
			err = fmt.Errorf("cannot write %s: %w", path, err)
		}
	}()
	file, err := os.OpenFile(fmt.Sprintf("%s.%08x", path, rand.Uint32()), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	if err = errors.Join(write(file), file.Close()); err == nil {
		err = os.Rename(file.Name(), path)
	}
	if err != nil {
		_ = os.Remove(file.Name()) // the first error is the one to tell
	}
	return err
}

// message is what the modelling tool shows its user. It has exactly two lines, since
// Pyomo's appsi_ipopt reads the file by line numbers.
func message(a *driver.Answer, warnings []string) string {
	parts := []string{fmt.Sprintf("%s %s: %s", name, version, a.Message)}
	if !math.IsNaN(a.Objective) {
		parts = append(parts, fmt.Sprintf("objective %.12g after %s", a.Objective, count(a.Iterations, "iteration")))
	}
	parts = append(append(parts, a.Faults...), warnings...)
	return oneLine(strings.Join(parts, "; ")) + "\n" + fixedWords(a)
}

// fixedWords returns the phrase by which programs that were written for IPOPT tell how a run ended.
func fixedWords(a *driver.Answer) string {
	switch a.Code {
	case driver.CodeSolved, driver.CodeAcceptable:
		return "Optimal Solution Found"
	case driver.CodeInfeasible:
		return "Problem may be infeasible"
	case driver.CodeUnbounded:
		return "The problem might be unbounded"
	case driver.CodeIterations:
		return "Maximum Number of Iterations Exceeded"
	case driver.CodeTime:
		if errors.Is(a.Cause, errCPUTime) {
			return "Maximum CPU Time Exceeded"
		}
		return "Maximum Wallclock Time Exceeded"
	}
	return "No solution was reached"
}
