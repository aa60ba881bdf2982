package logistic_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/problems/logistic"
	"github.com/nrlalm/nrlalm/solvers"
)

// Only the first of three columns is used. If p of the training rows are positive and q
// negative, its best weight is log(p/q), or 1 if that lies outside the unit sphere.
func TestRelaxedFitsHaveKnownWeights(t *testing.T) {
	set, err := datasets.Read(strings.NewReader(strings.Repeat("1 1:1\n", 40)+strings.Repeat("-1 1:1\n", 10)),
		datasets.Options{Dim: 3})
	check.OK(t, err)
	in, err := logistic.DrawOnSphere(set, 1, logistic.Compact)
	check.OK(t, err)
	settings := &solvers.Settings{Tolerance: 1e-14}

	onSphere, err := solvers.Minimize(t.Context(), in.Problem(), in.X0, settings, nil)
	check.OK(t, err)
	check.Near(t, "‖x‖", floats.Norm(onSphere.X, 2), 1, 1e-6)
	check.AllNear(t, "weights on the sphere", in.Restore(onSphere.X), []float64{1, 0, 0}, 1e-5)

	free, err := solvers.Minimize(t.Context(), in.Unconstrained(), make([]float64, len(in.X0)), settings, nil)
	check.OK(t, err)
	check.AllNear(t, "free weights", in.Restore(free.X), []float64{math.Log(32. / 8), 0, 0}, 1e-5)

	papers, err := logistic.Draw(set, 1, logistic.Compact)
	check.OK(t, err)
	check.Equal(t, "held-out rows", fmt.Sprint(in.HeldOut), fmt.Sprint(papers.HeldOut))
}
