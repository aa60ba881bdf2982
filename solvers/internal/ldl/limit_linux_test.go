package ldl

import (
	"fmt"
	"os"
	"os/exec"
	"runtime/debug"
	"strings"
	"syscall"
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
)

const limitVariable = "LDL_TEST_UNDER_A_LIMIT"

// The limit is on the whole process, so the test runs itself in another.
func TestALimitOnMemoryIsAnErrorAndNotACrash(t *testing.T) {
	if os.Getenv(limitVariable) == "" {
		command := exec.CommandContext(t.Context(), os.Args[0], "-test.run", "^"+t.Name()+"$")
		command.Env = append(os.Environ(), limitVariable+"=1")
		if output, err := command.CombinedOutput(); err != nil {
			t.Fatalf("%v\n%s", err, output)
		}
		return
	}
	// Each constraint is delayed into the dense block, which the plan does not foresee.
	const variables, constraints = 1500, 3000
	a := full(variables, variables)
	for i := range constraints {
		a.add(a.n, i%variables, 1)
		a.n++
	}
	f, err := Analyze(a.n, a.rows, a.cols, Options{})
	check.OK(t, err)
	f.analysis.wasteLimit = 1e99
	huge := saddle(seeded(1), 40_000, 30_000, 0)

	limitData(t, 120<<20)
	_, err = f.Factorize(a.values, 0.1)
	wantError(t, err, ErrTooLarge)
	check.Fails(t, err, "a dense block", "ulimit -d")

	if f, err = Analyze(huge.n, huge.rows, huge.cols, Options{}); err == nil {
		_, err = f.Factorize(huge.values, 0.1)
	}
	wantError(t, err, ErrTooLarge)
	check.Fails(t, err, "the factors of a sparse matrix")

	small := grid(30, 30)
	f, _ = small.factorize(t, 0.1)
	if e := small.backwardError(f, 0); e > 1e-14 {
		t.Errorf("backward error %g after the refusals", e)
	}
}

// limitData allows the process the given bytes more than it has.
func limitData(t *testing.T, more uint64) {
	debug.FreeOSMemory()
	status, err := os.ReadFile("/proc/self/status")
	check.OK(t, err)
	_, rest, _ := strings.Cut(string(status), "VmData:")
	var kilobytes uint64
	_, err = fmt.Sscan(rest, &kilobytes)
	check.OK(t, err)
	limit := kilobytes<<10 + more
	check.OK(t, syscall.Setrlimit(syscall.RLIMIT_DATA, &syscall.Rlimit{Cur: limit, Max: limit}))
}
