package runner

import (
	"context"
	"time"

	"github.com/nrlalm/nrlalm/internal/cputime"
	"github.com/nrlalm/nrlalm/solvers"
)

// A run is busy if its wall time passes its processor time by a tenth, which is the
// margin that the claims allow a winner, and by more than a few interrupts would take.
const (
	busyFactor = 1.1
	busySlack  = 200 * time.Microsecond
)

// Busy reports whether other work kept the run off the processor for long enough to
// matter. Only a hit and a time limit rest on the clock, so no other run is busy.
func (o Outcome) Busy() bool {
	if o.SelfTimed || o.Hit() == nil && o.Status != solvers.TimeLimit {
		return false
	}
	spent := o.Spent()
	return spent.Seconds > busyFactor*spent.CPUSeconds+(busySlack+o.CPUTick).Seconds()
}

// cpuTick returns the step of the processor clock, which on some systems is longer
// than a whole run. The least of a few is taken, as an interrupt may lengthen one.
func cpuTick() time.Duration {
	next := func(from time.Duration) time.Duration {
		for {
			if now := cputime.Used(); now != from {
				return now
			}
		}
	}
	first := next(cputime.Used())
	second := next(first)
	return min(second-first, next(second)-second)
}

const (
	// tries is how often a run is made before it is given up as busy, or as killed.
	tries = 3
	// patience is how many runs in a row may end busy before more tries seem wasted.
	patience = 3
)

// Series makes runs one after another. The zero value is ready.
type Series struct{ busyInARow int }

// Run is [Time], tried again while the outcome is busy. Under a load that does not
// pass, each run gets one try, until one of them finds the machine quiet again.
func (s *Series) Run(ctx context.Context, request Request) (Outcome, error) {
	return s.untilQuiet(func() (Outcome, error) { return Time(ctx, request) })
}

func (s *Series) untilQuiet(run func() (Outcome, error)) (Outcome, error) {
	for try := 1; ; try++ {
		outcome, err := run()
		if err != nil || !outcome.Busy() {
			s.busyInARow = 0
			return outcome, err
		}
		if try == tries || s.busyInARow >= patience {
			s.busyInARow++
			return outcome, nil
		}
	}
}
