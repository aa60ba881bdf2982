package runner

import (
	"fmt"
	"os"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"github.com/nrlalm/nrlalm/cmd/methods"
	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/problems/logistic"
	"github.com/nrlalm/nrlalm/solvers"
	"github.com/nrlalm/nrlalm/solvers/ipopt"
)

// The test program is also the worker, and these variables give it a fault.
const (
	killAlways = "TIMING_TEST_KILL_ALWAYS"
	killOnce   = "TIMING_TEST_KILL_ONCE" // a folder that the first worker makes
	lastWords  = "TIMING_TEST_LAST_WORDS"
)

func TestMain(m *testing.M) {
	if os.Getenv(killAlways) != "" || os.Mkdir(os.Getenv(killOnce), 0o700) == nil {
		_ = syscall.Kill(os.Getpid(), syscall.SIGKILL)
	}
	if words := os.Getenv(lastWords); words != "" {
		fmt.Fprintln(os.Stderr, words)
		os.Exit(2)
	}
	ServeIfTimed()
	serveActor()
	os.Exit(m.Run())
}

func runSmall(t *testing.T, method methods.Name, options ...ipopt.Option) Outcome {
	entry := datasets.Entry{Classes: 2, Rows: 200, Dim: 50, PerRow: 5}
	outcome, err := Time(t.Context(), Request{
		Source: datasets.Source{Entry: entry, Origin: datasets.Synthetic}, Seed: 1, Space: logistic.Compact,
		Method: method, IPOPT: options, Tolerance: Target, TimeLimit: time.Hour, Memory: 4 * harness.GiB,
	})
	check.OK(t, err)
	return outcome
}

func TestAWorkerThatIsAlwaysKilledIsOutOfMemory(t *testing.T) {
	t.Setenv(killAlways, "yes")
	check.Equal(t, "status", runSmall(t, methods.SOC).Status, solvers.OutOfMemory)
}

func TestAWorkerThatIsKilledOnceIsTriedAgain(t *testing.T) {
	marker := filepath.Join(t.TempDir(), "killed")
	t.Setenv(killOnce, marker)
	check.Equal(t, "status", runSmall(t, methods.SOC).Status, solvers.Converged)
	check.OK(t, os.Remove(marker))
}

func TestLastWords(t *testing.T) {
	for words, want := range map[string]solvers.Status{
		"fatal error: runtime: out of memory":                                     solvers.OutOfMemory,
		"terminate called after throwing an instance of 'std::bad_alloc'":         solvers.OutOfMemory,
		"OpenBLAS error: Memory allocation still failed after 10 retries":         solvers.OutOfMemory,
		"runtime/cgo: pthread_create failed: Resource temporarily unavailable":    solvers.OutOfMemory,
		"panic: runtime error: invalid memory address or nil pointer dereference": solvers.Failed,
	} {
		t.Setenv(lastWords, words)
		check.Equal(t, words, runSmall(t, methods.SOC).Status, want)
	}
}

func TestIPOPTHasAFreeSolverTimeAndTakesOptions(t *testing.T) {
	if ipopt.Version() == "" {
		t.Skip("this build has no IPOPT")
	}
	spent := runSmall(t, methods.IPOPT).Spent()
	check.Equal(t, fmt.Sprint("a part of the whole: ", spent), 0 < spent.FreeSolver && spent.FreeSolver < spent.Seconds, true)
	check.Equal(t, "another method's", runSmall(t, methods.SOC).Spent().FreeSolver, 0)
	check.Equal(t, "status", runSmall(t, methods.IPOPT, ipopt.Option{Name: "max_iter", Value: "1"}).Status, solvers.IterationLimit)
}

func hitAfter(wall, cpu float64, tick time.Duration) Outcome {
	return Outcome{Status: solvers.Converged, Trace: Trace{{Clocks: Clocks{Seconds: wall, CPUSeconds: cpu}}}, CPUTick: tick}
}

func TestBusy(t *testing.T) {
	starved := Clocks{Seconds: 30, CPUSeconds: 10}
	for _, c := range []struct {
		name    string
		outcome Outcome
		busy    bool
	}{
		{"5% over", hitAfter(1.05, 1, 0), false},
		{"15% over", hitAfter(1.15, 1, 0), true},
		{"a short run and an interrupt", hitAfter(200e-6, 100e-6, 0), false},
		{"a short run that lost a time slice", hitAfter(3e-3, 1e-3, 0), true},
		{"a short run between two ticks", hitAfter(8e-3, 0, 10*time.Millisecond), false},
		{"a time limit met under load", Outcome{Status: solvers.TimeLimit, End: starved}, true},
		{"a failure that the load did not cause", Outcome{Status: solvers.Stalled, End: starved}, false},
	} {
		check.Equal(t, c.name, c.outcome.Busy(), c.busy)
	}
}

func TestBusyRunsAreTriedAgain(t *testing.T) {
	var series Series
	var got string
	// Each word is what the tries of one run would find: b for busy, q for quiet.
	for _, load := range []string{"q", "bbq", "bbbq", "bbbq", "bbbq", "bq", "q", "bq"} {
		made := 0
		outcome, err := series.untilQuiet(func() (Outcome, error) {
			if made++; load[made-1] == 'b' {
				return hitAfter(2, 1, 0), nil
			}
			return hitAfter(1, 1, 0), nil
		})
		check.OK(t, err)
		got += fmt.Sprint(made, outcome.Busy(), ", ")
	}
	check.Equal(t, "tries, and whether busy", got, "1 false, 3 false, 3 true, 3 true, 3 true, 1 true, 1 false, 2 false, ")
}
