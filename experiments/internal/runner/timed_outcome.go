package runner

import (
	"cmp"
	"time"

	"github.com/nrlalm/nrlalm/solvers/ipopt"

	"github.com/nrlalm/nrlalm/cmd/methods"
	"github.com/nrlalm/nrlalm/cmd/settings"
	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/problems/logistic"
	"github.com/nrlalm/nrlalm/solvers"
)

// Target is the R² that the paper times.
const Target = 1e-8

// Request is one run.
type Request struct {
	Source datasets.Source
	// Seed fixes the instance, unless it is to be the Authors' own.
	Seed    uint64
	Authors bool
	Space   logistic.Space
	Method  methods.Name
	// Values holds the method's changed settings.
	Values settings.Values
	// IPOPT holds more options for that method.
	IPOPT []ipopt.Option
	// Tolerance is the R² at which to stop, and Goal the one that is timed. Zero means [Target].
	Tolerance, Goal float64
	TimeLimit       time.Duration
	Memory          harness.Bytes
}

// Clocks is how long a run has taken so far.
type Clocks struct {
	// Seconds is wall time, and CPUSeconds processor time over the same span.
	Seconds, CPUSeconds float64
	// FreeSolver is IPOPT's wall time outside its linear solver, and 0 for other methods.
	FreeSolver float64
}

// Sample is one iterate.
type Sample struct {
	K, Rejected int
	Clocks
	F, ResidualSq, Beta float64
}

// Trace is the iterates of a run, in order.
type Trace []Sample

// Record appends an iterate. It is a callback for solvers.Settings.
func (t *Trace) Record(it solvers.Iterate) error {
	*t = append(*t, Sample{
		K: it.K, Rejected: it.Rejected, Clocks: Clocks{Seconds: it.Elapsed.Seconds()},
		F: it.Point.F(), ResidualSq: it.Residual.Squared(), Beta: it.Beta,
	})
	return nil
}

// FirstHit returns the first iterate with R² ≤ target, or nil.
func (t Trace) FirstHit(target float64) *Sample {
	for i := range t {
		if t[i].ResidualSq <= target {
			return &t[i]
		}
	}
	return nil
}

// Outcome is how a run went. One that was killed keeps the trace that it had sent.
type Outcome struct {
	Status solvers.Status
	// Detail is the cause of a failure.
	Detail string
	Trace  Trace
	// Goal is the request's.
	Goal float64
	// SelfTimed says that an outside program gave the time, and that there is no processor time.
	SelfTimed bool
	// End is the time that the whole run took.
	End Clocks
	// CPUTick is the step of the processor clock.
	CPUTick time.Duration
	// SetRows counts the rows used, held-out ones included, and SourceRows those of the file.
	SetRows, SourceRows int
	// Rows is N, Dim is n, and Variables the dimension of the space used.
	Rows, Dim, Variables int
	DataBytes            int
	// PeakMemory is the most that the run held, and MemoryLimit the most that it might.
	PeakMemory, MemoryLimit harness.Bytes
	CPU                     string
}

// Hit returns the first iterate that met the goal, or nil.
func (o Outcome) Hit() *Sample { return o.Trace.FirstHit(cmp.Or(o.Goal, Target)) }

// Spent returns the time to the first hit, or else that of the whole run.
func (o Outcome) Spent() Clocks {
	if hit := o.Hit(); hit != nil {
		return hit.Clocks
	}
	return o.End
}

// message is what the worker sends: the outcome so far.
type message struct {
	Outcome  Outcome
	Finished bool
	// Began is when the worker's clock started, and SetUp the processor time used until then.
	Began time.Time
	SetUp time.Duration
	// BadInput is why no run was possible.
	BadInput string
}
