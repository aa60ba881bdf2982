package ampl_test

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/problems/ampl"
)

const startingMultipliers = "S4 1 ipopt_zL_in\n1 -2\nS4 1 ipopt_zU_in\n2 4.5\n"

func TestSuffixesAreRead(t *testing.T) {
	m := read(t, check.File(t, boxPath)+startingMultipliers+"S4 1 scaling_factor\n2 8\nS1 1 scaling_factor\n1 3\nS6 1 scaling_factor\n0 0.25\n")
	check.AllNear(t, "multipliers of a maximisation", append(m.LowerMult, m.UpperMult...), []float64{0, 2, 0, 0, 0, 4.5}, 0)
	check.AllNear(t, "scaling", []float64{m.Scaling.F, m.Scaling.X[2], m.Scaling.C[1]}, []float64{0.25, 8, 3}, 0)
	check.Equal(t, "no suffix, no scaling", read(t, edited(t, "scaling_factor", "other")).Scaling == nil, true)

	_, err := ampl.Read(strings.NewReader(check.File(t, boxPath) + "S4 1 ipopt_zL_in\n3 1\n"))
	check.Fails(t, err, "there is no variable 3")
}

func TestReverseIsTheFileWithTheOtherSense(t *testing.T) {
	reversed, other := read(t, check.File(t, boxPath)+startingMultipliers), read(t, edited(t, "O0 1", "O0 0")+startingMultipliers)
	reversed.Reverse()
	describe := func(m *ampl.Model) string {
		return fmt.Sprint(m.Maximize, m.Lambda, m.LowerMult, m.UpperMult, boxState(t, m), written(t, m, boxSolution))
	}
	check.Equal(t, "the model", describe(reversed), describe(other))
}

func TestSetInfinity(t *testing.T) {
	m, inf := read(t, check.File(t, boxPath)), math.Inf(1)
	m.SetInfinity(-1e19, 20)
	p := m.Problem()
	check.AllNear(t, "ranges", append(p.ConstrLower, p.ConstrUpper...), []float64{-inf, -inf, 15, inf}, 0)
	check.AllNear(t, "upper bounds", p.Upper, []float64{inf, inf, 1}, 0)
}

func TestRelax(t *testing.T) {
	m, inf := read(t, edited(t, "2 0\n0 0 I", "4 7\n0 0 I")), math.Inf(1)
	m.Relax(0, 0.125, 2)
	m.Relax(0.5, 0, 2)
	p := m.Problem()
	check.AllNear(t, "bounds", append(p.Lower, p.Upper...), []float64{7, -0.5, -0.5, 7, inf, 1.5}, 0)
	check.AllNear(t, "upper limits", p.ConstrUpper, []float64{16.875, 22}, 0)
}

// Of the eight variables, each odd one is the integer of its group.
func TestOnlyFixedIntegersAreRead(t *testing.T) {
	for j := range 8 {
		for _, bounds := range []string{"0 0 1", "4 0.5"} {
			_, err := ampl.Read(strings.NewReader("g3 1 1 0\n8 0 0\n0 0\n0 0\n4 6 2\n0 0\n1 0 1 1 1\n0 0\n0 0\n0 0 0 0 0\nb\n" +
				strings.Repeat("4 1\n", j) + bounds + "\n" + strings.Repeat("0 0 0\n", 7-j)))
			if j%2 == 0 {
				check.OK(t, err)
			} else {
				check.Equal(t, fmt.Sprint("variable ", j, " is refused"), errors.Is(err, ampl.ErrUnsupported), true)
			}
		}
	}
}

func TestDecimalOperators(t *testing.T) {
	const precision, round, trunc = 56, 57, 58
	for _, c := range []struct {
		code            int
		x, digits, want float64
	}{
		{round, 2.675, 2, 2.67}, {round, -1.26, 1, -1.3}, {round, 2.5, 0, 2}, {round, 1270, -2, 1300}, {round, 7, -999, 0},
		{trunc, 0.29, 2, 0.29}, {trunc, -1.29, 1, -1.2}, {trunc, 1299, -2, 1200}, {trunc, 0.999, 0, 0},
		{precision, 0.012345, 3, 0.0123}, {precision, -98765, 2, -99000}, {precision, math.Pi, 0, math.Pi},
	} {
		p := read(t, model{n: 1, objective: o(times, v(0), o(c.code, v(0), num(c.digits)))}.encode(nil)).Problem()
		grad := []float64{0}
		p.Grad(grad, []float64{c.x})
		check.Equal(t, fmt.Sprint("the slope of x times ", c), grad[0], c.want)
	}
}
