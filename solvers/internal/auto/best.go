package auto

import (
	"slices"

	"github.com/nrlalm/nrlalm/solvers/internal/auto/newton"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/termination"
	"github.com/nrlalm/nrlalm/solvers/internal/core"
)

// best keeps the iterate that a run returns if a limit cuts it short. Stationary iterates come
// first, then feasible ones, each by their f, and then the others by their violation.
type best struct {
	x, lambda, z []float64
	rank         [3]float64
}

func (b *best) consider(x *newton.Iterate, lambda, z []float64) {
	violation, _ := x.Problem.Violation(x.User)
	rank := [3]float64{max(violation, core.SolvedViolation), 1, x.User.F()}
	if rank[0] <= b.rank[0] && distance(x) <= termination.LooseTolerance && x.User.Solves(lambda) {
		rank[1] = 0
	}
	if len(b.x) == 0 || slices.Compare(rank[:], b.rank[:]) <= 0 {
		b.rank, b.x, b.lambda, b.z = rank, append(b.x[:0], x.User.X()...), append(b.lambda[:0], lambda...), append(b.z[:0], z...)
	}
}

// emptied returns a best that has seen no iterate, in the same storage.
func (b *best) emptied() best { return best{x: b.x[:0], lambda: b.lambda[:0], z: b.z[:0]} }

// feasible reports whether some iterate has met the constraints.
func (b *best) feasible() bool { return b.rank[0] <= core.SolvedViolation }

// demote lets any lower feasible iterate replace the best, which has proved to be a saddle.
func (b *best) demote() { b.rank[1] = 1 }
