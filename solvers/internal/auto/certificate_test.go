package auto

import (
	"math"
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/autotest"
)

// The constraints are x − y ≥ 1 and x − slope·y ≤ limit, with 0 ≤ y ≤ upper.
func TestOnlyWeightsThatProveAConflictAreCertified(t *testing.T) {
	inf := math.Inf(1)
	for name, c := range map[string]struct {
		slope, limit, upper, weight float64
		proved, clear               bool
	}{
		"parallel rows":                 {1, 0, inf, 1, true, true},
		"rows that touch":               {1, 1, inf, 1, false, false},
		"a conflict in the last digit":  {1, 1 - 1e-15, inf, 1, false, false},
		"one in the eighth":             {1, 1 - 1e-8, inf, 1, true, false},
		"rows that meet far out":        {1 + 1e-11, 0, inf, 1, false, false},
		"rows that meet beyond a bound": {1.001, 0, 999, 1, true, true},
		"rows that meet within it":      {1.001, 0, 1001, 1, false, false},
		"weights that nearly cancel":    {1, 0, inf, 1 + 1e-11, false, false},
		"a weight on an open side":      {1, 0, inf, -1, false, false},
	} {
		for _, unit := range []float64{1, 1e-9, 1e9} {
			p := autotest.Problem{
				F: func(autotest.X) complex128 { return 0 },
				C: []autotest.Function{
					func(v autotest.X) complex128 { return (v[0] - v[1]) / complex(unit, 0) },
					func(v autotest.X) complex128 { return v[0] - complex(c.slope, 0)*v[1] },
				},
				ConstrLower: []float64{1, -inf}, ConstrUpper: []float64{inf, c.limit * unit},
				Lower: []float64{-inf, 0}, Upper: []float64{inf, c.upper * unit}, Start: []float64{0, 0},
			}
			found := certify(p.Run(t, nil).Oracle().At(p.Start), []float64{-unit, c.weight})
			check.Equal(t, name+": proved", found != nil, c.proved)
			if found != nil && unit == 1 {
				check.Equal(t, name+": clear", found.clear, c.clear)
			}
		}
	}
}
