// Package lal implements L-AL, the linearized augmented Lagrangian method of
// El Bourkhissi and Necoara (arXiv:2301.08345).
package lal

import (
	"github.com/nrlalm/nrlalm/solvers"
	"github.com/nrlalm/nrlalm/solvers/backtrack"
)

// Method takes the same step as NR-LALM, but updates the multiplier with the
// linearized constraints, λ ← λ + ρ(c + Jp). It doubles β until a Lyapunov
// function falls enough, and begins each iteration at half the last β.
type Method struct {
	// Rho is the penalty ρ, and Beta the first β. Both are required.
	Rho, Beta float64
}

// Solve implements [solvers.Method].
func (m Method) Solve(run *solvers.Run) error {
	return backtrack.Method{Rho: m.Rho, Beta: m.Beta, Linearized: true, Lyapunov: true}.Solve(run)
}
