//go:build !ipopt || !cgo

package ipopt_test

import (
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/solvers"
	"github.com/nrlalm/nrlalm/solvers/ipopt"
)

func TestSaysHowToGetIt(t *testing.T) {
	problem := solvers.Problem{Func: func(x []float64) float64 { return x[0] }}
	result, err := solvers.Minimize(t.Context(), problem, []float64{1}, nil, ipopt.Method{})
	check.Fails(t, err, "make deps")
	check.Equal(t, "status", result.Status, solvers.Unavailable)
}
