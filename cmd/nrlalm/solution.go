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
	"github.com/nrlalm/nrlalm/solvers"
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
	_, phrase := ipoptOutcome(a)
	return oneLine(strings.Join(parts, "; ")) + "\n" + phrase
}

// ipoptOutcome returns IPOPT's code for a run that ends so, and the phrase by which programs
// that were written for IPOPT tell.
func ipoptOutcome(a *driver.Answer) (code int, phrase string) {
	switch {
	case a.Code == driver.CodeSolved, a.Code == driver.CodeAcceptable:
		return a.Code, "Optimal Solution Found"
	case a.Code == driver.CodeInfeasible:
		return a.Code, "Problem may be infeasible"
	case a.Code == driver.CodeUnbounded:
		return a.Code, "The problem might be unbounded"
	case a.Code == driver.CodeIterations:
		return a.Code, "Maximum Number of Iterations Exceeded"
	case a.Code == driver.CodeTime && errors.Is(a.Cause, errCPUTime):
		return 401, "Maximum CPU Time Exceeded"
	case a.Code == driver.CodeTime:
		return 402, "Maximum Wallclock Time Exceeded"
	case a.Code == driver.CodeInterrupted, a.Status == solvers.Stopped: // IPOPT gives no answer then, and 402 is taken
		return 403, "User requested stop"
	case a.Status == solvers.Stalled && a.Violation <= solvers.SolvedViolation:
		return 500, "Search Direction becomes Too Small"
	case a.Status == solvers.Stalled:
		return 501, "Restoration Phase Failed"
	case a.Status == solvers.Singular:
		return 502, "Error in step computation"
	case a.Status == solvers.NotFinite:
		return 550, "Invalid number in NLP function or derivative detected"
	}
	return a.Code, "No solution was reached"
}
