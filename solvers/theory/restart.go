package theory

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/nrlalm/nrlalm/internal/seeds"
	"github.com/nrlalm/nrlalm/solvers"
	"github.com/nrlalm/nrlalm/solvers/lalm"
)

// ErrTooManyAttempts means that every allowed attempt left the localization set.
var ErrTooManyAttempts = errors.New("every attempt left the localization set")

// Restarted is the method of Corollary 3.8. It runs stochastic NR-LALM with the
// schedule (3.8), starts again with fresh samples whenever an iterate leaves the
// localization set, and returns a uniformly drawn iterate of the first full run.
type Restarted struct {
	Constants StochasticConstants
	// Steps is the horizon K, at least 2.
	Steps int
	// Contains is the membership test. Nil means all of Rⁿ, which is Theorem 3.6.
	Contains func(x *solvers.Point) bool
	// MaxAttempts caps the attempts, which the corollary does not. Zero means 100.
	MaxAttempts int
	// Seed fixes the samples and the output index.
	Seed uint64
}

// Draw is the outcome of a [Restarted] run.
type Draw struct {
	// X and Lambda are the iterate with the given Index, uniform on 2 … K.
	X, Lambda []float64
	Index     int
	// ResidualSq is R² there, with the exact gradient. MeanResidualSq is its mean
	// over all the indices that could have been drawn.
	ResidualSq, MeanResidualSq float64
	// Attempts and Gradients count the runs, and their sampled gradients.
	Attempts, Gradients int
}

// Solve runs the method from x0 and λ₀ = 0. It evaluates the exact residual at
// every iterate, so it is for studying the method, not for saving gradients. The
// counts of the Draw are valid even with an error.
func (r Restarted) Solve(ctx context.Context, problem solvers.Problem, x0 []float64) (Draw, error) {
	var draw Draw
	if r.Steps < 2 {
		return draw, fmt.Errorf("the horizon must be at least 2, not %d", r.Steps)
	}
	// The index is independent of the samples, so it may be drawn first.
	draw.Index = 2 + seeds.Stream(r.Seed, "output index").IntN(r.Steps-1)
	method := lalm.Stochastic{Fixed: r.Constants.Method(), Schedule: r.Constants.Schedule(r.Steps), Radius: r.Constants.G}
	exited, startOutside := errors.New("exit"), errors.New("the start is outside the localization set")
	settings := &solvers.Settings{Tolerance: -1, Callback: func(it solvers.Iterate) error {
		switch inside := r.Contains == nil || r.Contains(it.Point); {
		case !inside && it.K == 0:
			return startOutside
		case !inside:
			return exited
		case it.K == draw.Index:
			draw.X, draw.Lambda, draw.ResidualSq = slices.Clone(it.Point.X()), slices.Clone(it.Lambda), it.Residual.Squared()
		}
		if it.K >= 2 {
			draw.MeanResidualSq += it.Residual.Squared() / float64(r.Steps-1)
		}
		return nil
	}}
	for k := range r.Steps {
		settings.Checkpoints = append(settings.Checkpoints, k)
	}

	for draw.Attempts < cmp.Or(r.MaxAttempts, 100) {
		settings.Seed = seeds.Derive(r.Seed, "attempt", draw.Attempts)
		result, err := solvers.Minimize(ctx, problem, x0, settings, method)
		draw.Attempts++
		draw.Gradients += result.Counts.SampleGrad
		if !errors.Is(err, exited) {
			return draw, err
		}
		draw = Draw{Index: draw.Index, Attempts: draw.Attempts, Gradients: draw.Gradients}
	}
	return draw, fmt.Errorf("%w (%d attempts)", ErrTooManyAttempts, draw.Attempts)
}
