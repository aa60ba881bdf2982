package auto

import (
	"cmp"
	"math"
	"slices"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/newton"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/scaled"
)

const (
	firstGap    = 100.0 // the units make the first gaps and z about this; those of a solution are far less
	startMargin = 1.5   // times the worst violation of a bound: the first gap (Mehrotra)
	leastFirstZ = 1e-3  // of ‖∇f‖∞, where the constraints balance nearly all of it
)

// startConvex makes Mehrotra's start the iterate: the solution of least norm, moved well inside the
// bounds, with multipliers as large as ∇f may need. It takes the units from J and from that point.
func (s *setup) startConvex(curvature []float64) error {
	p, x := s.x.Problem, s.trial
	origin := p.Zero(s.x.User.X())
	if s.x.Balance(curvature, s.options.Scaling); !x.Enter(origin, scaled.Push{}) {
		return endNoStep
	}
	if err := s.system.Project(x); err != nil {
		return err
	}
	v := slices.Clone(x.V)
	ofV, _ := p.Magnify(startingGap(x)/firstGap, 1)
	x.Enter(origin, scaled.Push{}) // for the bounds in the new units
	if kernels.Scale(x.V, 1/ofV, v); !x.Centre(firstGap, 1) {
		return endNoStep
	}
	z := cmp.Or(max(s.system.Reduce(x), leastFirstZ*kernels.MaxAbs(x.Grad)), 1)
	_, ofGrad := p.Magnify(1, z/firstGap)
	if kernels.Scale(x.Y, 1/ofGrad, x.Y); !x.Centre(firstGap, firstGap*firstGap) {
		return endNoStep
	}
	s.x, s.trial = x, newton.NewIterate(p.NewPoint(origin))
	return nil
}

// startingGap returns a distance over which x may have to move. Too long a one costs a few steps, and
// too short a one many. Where 0 is nearly feasible, only the room that the inequalities leave tells.
func startingGap(x *newton.Iterate) float64 {
	nearest := slices.Repeat([]float64{math.Inf(1)}, len(x.V)) // of each element's bounds, and negative outside
	for _, b := range x.Problem.Bounds {
		nearest[b.Index] = min(nearest[b.Index], b.Sign*(x.V[b.Index]-b.Limit))
	}
	gap, room, rooms := max(kernels.MaxAbs(x.V), -startMargin*slices.Min(nearest)), 0.0, 0.0
	for _, inside := range nearest[x.Problem.N:] {
		if inside > 0 && inside < scaled.DistantBound*max(1, gap) {
			room, rooms = room+inside, rooms+1
		}
	}
	return cmp.Or(max(gap, room/max(1, rooms)), 1)
}
