package driver

import "github.com/nrlalm/nrlalm/solvers"

// The codes of a .sol file, which AMPL calls solve_result_num. Their hundreds are the
// kind of ending.
const (
	CodeSolved = 0
	// CodeAcceptable is for a solved point that is short of the tolerance.
	CodeAcceptable = 1
	CodeInfeasible = 200
	CodeUnbounded  = 300
	CodeIterations = 400
	CodeTime       = 401
	// CodeInterrupted counts as a limit, because Pyomo loads no values after a failure.
	CodeInterrupted = 402
	CodeFailed      = 500
)

// codes is the one map between statuses and codes. Any other status is a failure.
var codes = [...]struct {
	status solvers.Status
	code   int
}{
	{solvers.Converged, CodeSolved},
	{solvers.Infeasible, CodeInfeasible},
	{solvers.Unbounded, CodeUnbounded},
	{solvers.IterationLimit, CodeIterations},
	{solvers.TimeLimit, CodeTime},
	{solvers.Canceled, CodeInterrupted},
}

// CodeOf returns the code that stands for a status.
func CodeOf(status solvers.Status) int {
	for _, c := range codes {
		if c.status == status {
			return c.code
		}
	}
	return CodeFailed
}

// StatusOf returns the meaning of any solver's code. Solvers agree only on the hundreds,
// so each limit reads as IterationLimit, and a doubtful solution as Stalled.
func StatusOf(code int) solvers.Status {
	const doubtful = 100
	kind := code - code%100
	for _, c := range codes {
		if c.code == kind && code >= 0 {
			return c.status
		}
	}
	if kind == doubtful {
		return solvers.Stalled
	}
	return solvers.Failed
}
