package model_test

import (
	"math"
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/model"
)

// These are square systems like those of process simulators: balances in mixed units, with bounds and no objective.

// checkNewton is checkAnswer, for a system that Newton's method alone should solve in so many iterations.
func checkNewton(t *testing.T, m *model.Model, most float64, x model.Vector, want ...float64) {
	t.Helper()
	s, err := m.Solve(t.Context(), nil, nil)
	check.OK(t, err)
	check.Between(t, "the iterations", float64(s.Result.Iterations), 1, most)
	for j, v := range want {
		check.Near(t, x[j].String(), s.Value(x[j]), v, 1e-7*math.Abs(v))
	}
}

// With two components and fixed ratios K = y/x, the lever rule gives the answer.
func TestAFlashDrumSplitsItsFeed(t *testing.T) {
	const feed, share, light, heavy = 100.0, 0.5, 2.5, 0.4
	for _, vapour := range []float64{30, 0} {
		m := model.New()
		flow := m.Vars("flow", 2).Lower(0).Start(feed-vapour, vapour)
		x, y := m.Vars("x", 2).Bounds(0, 1).Start(0.5), m.Vars("y", 2).Bounds(0, 1).Start(0.5)
		m.Constrain("total", flow[0].Add(flow[1]).Equals(feed))
		m.Constrain("light", flow[0].Mul(x[0]).Add(flow[1].Mul(y[0])).Equals(feed*share))
		m.Constrain("light ratio", y[0].Eq(x[0].Times(light)))
		m.Constrain("heavy ratio", y[1].Eq(x[1].Times(heavy)))
		m.Constrain("liquid", x[0].Add(x[1]).Equals(1))
		m.Constrain("vapour", y[0].Add(y[1]).Equals(1))
		liquid := (1 - heavy) / (light - heavy)
		checkNewton(t, m, 6, model.Vector{x[0], flow[1]}, liquid, feed*(share-liquid)/(light*liquid-liquid))
	}
}

// The rate constant starts twenty decades too high, as after a simulator's rough first pass.
func TestAReactorIsSolvedFromAHugeRate(t *testing.T) {
	const feed, residence, temperature, activation = 2e3, 60.0, 350.0, 9e3
	m := model.New()
	x := m.Vars("x", 3).Lower(0).Start(1e22, feed, 300)
	rate, left, kelvin := x[0], x[1], x[2]
	m.Constrain("Arrhenius", rate.Eq(model.Exp(model.Const(-activation).Div(kelvin)).Times(1e10)))
	m.Constrain("balance", left.Add(rate.Mul(left).Times(residence)).Equals(feed))
	m.Constrain("enthalpy", kelvin.Times(4.2e6).Equals(4.2e6*temperature))
	k := 1e10 * math.Exp(-activation/temperature)
	checkNewton(t, m, 30, x, k, feed/(1+k*residence), temperature)
}

// exchanger is a counter-current heat exchanger, whose duty is UA times the log-mean of the differences
// in temperature at its ends. The cold stream's heat capacity is the given multiple of the hot one's.
func exchanger(ratio float64) (m *model.Model, duty model.Expr) {
	const hotIn, coldIn, capacity, ua = 365.0, 300.0, 7500.0, 6e4
	m = model.New()
	x := m.Vars("x", 3).Lower(0).Start(1e5, 330, 320)
	duty, hotOut, coldOut := x[0], x[1], x[2]
	a, b := model.Const(hotIn).Sub(coldOut), hotOut.Minus(coldIn)
	m.Constrain("hot", duty.Eq(model.Const(hotIn).Sub(hotOut).Times(capacity)))
	m.Constrain("cold", duty.Eq(coldOut.Minus(coldIn).Times(ratio*capacity)))
	m.Constrain("transfer", duty.Eq(a.Sub(b).Div(model.Log(a.Div(b))).Times(ua)))
	return m, duty
}

func TestAHeatExchangerHasItsKnownEffectiveness(t *testing.T) {
	m, duty := exchanger(1.25)
	decay := math.Exp(-8 * (1 - 0.8))
	checkNewton(t, m, 15, model.Vector{duty}, 7500*65*(1-decay)/(1-0.8*decay))
}

// With balanced streams the log-mean is 0/0 at the solution, and its derivatives nearby are huge rounding errors.
func TestNoisyDerivativesExcuseNoResidual(t *testing.T) {
	for _, ratio := range []float64{1, 1 + 1e-15, 1 + 4e-15, 1 - 2e-15, 1 + 1e-14} {
		m, duty := exchanger(ratio)
		if s, err := m.Solve(t.Context(), nil, nil); err == nil {
			check.Near(t, "the duty", s.Value(duty), 7500*65*8.0/9, 5)
		}
	}
}
