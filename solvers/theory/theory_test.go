package theory_test

import (
	"errors"
	"math"
	"slices"
	"strconv"
	"testing"

	"pgregory.net/rapid"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/problems/mechanism"
	"github.com/nrlalm/nrlalm/solvers"
	"github.com/nrlalm/nrlalm/solvers/lal"
	"github.com/nrlalm/nrlalm/solvers/lalm"
	"github.com/nrlalm/nrlalm/solvers/theory"
)

func TestScalarExampleOfProposition41(t *testing.T) {
	p := theory.Parameters{Delta: 1.0 / 20, Beta: 50, Rho: 2200, Lambda: 4}
	c := mechanism.Regularity().Corrected(p)
	certificate := c.Certify(4, 0)
	check.OK(t, certificate.Err())
	check.AllNear(t, "the printed fractions",
		[]float64{c.Kappa, c.Chi, c.Ap, c.Bp, certificate[0].Value, certificate[1].Value},
		[]float64{1.0 / 3200, 41.0 / 40, 16033.0 / 320, 17673.0 / 320, 22433.0 / 6400, 9.0 / 250}, 1e-13)
	check.Between(t, "C_mod", c.CMod, 1, 6.0/5)
	check.Between(t, "8C_λp/β", certificate[3].Value, 1900, 2008)

	// A_p = 50 + 165 and B_p = 220, so 8C_λp/β = 32·220²/50 = 30976.
	check.Fails(t, mechanism.Regularity().Base(p).Certify(4, 0).Err(), "8C_λp/β ≤ ρ fails by 28776")
}

// The constants are all different, so that no two can be swapped unnoticed. The
// expected values are worked out from the paper's formulas in exact fractions.
func TestConstants(t *testing.T) {
	r := theory.Regularity{G: 3, Lf: 5, M: 7, Lc: 4, Sigma: 2, FLow: -6}
	p := theory.Parameters{Delta: 0.5, Beta: 16, Rho: 8, Lambda: 10}
	for _, c := range []struct {
		constants theory.Constants
		want      []float64
	}{
		{r.Base(p), []float64{
			122.5, 72, 117, 13689, 13902.890625, -12.25, 492.28125, 498.53125, 95582.37304688, -0.06234934258583, 132.125,
			0.25, 126.3828125, 0.125, 27591.890625, 1173.0625, 273.015625, 79800058.92041, 2844.65625, 242,
		}},
		{r.Corrected(p), []float64{
			37.875, 30, 97.5, 9506.25, 9654.78515625, -12.25, 362.3203125, 368.5703125, 66376.64794922, -0.06228306029609, 112.625,
			0.25, 93.892578125, 0.125, 19161.03515625, 913.140625, 208.03515625, 42965777.12173, 2194.8515625, 545,
		}},
	} {
		s := c.constants.Stochastic(theory.Noise{SigmaF: 9, Ls: 11}, 13)
		for i, got := range []float64{
			s.CMod, s.Ap, s.Bp, s.CLambdaP, s.CR, s.PhiLow, s.PhiHigh(13), s.HDet(13), s.CDet(1), s.AKL, s.BKL,
			s.CEStar, s.D0, s.D1, s.CRSt, s.GammaE, s.GammaP, s.CSt, s.HSt(0.25), float64(s.Schedule(50).Update),
		} {
			check.Near(t, "constant "+strconv.Itoa(i), got, c.want[i], 1e-11*math.Abs(c.want[i]))
		}
	}
}

func logUniform(t *rapid.T, name string, decades float64) float64 {
	return math.Pow(10, rapid.Float64Range(-decades, decades).Draw(t, name))
}

func TestConstructionIsCertifiedAndBaseImpliesCorrected(t *testing.T) {
	certified := 0
	check.Property(t, func(t *rapid.T) {
		r := theory.Regularity{G: logUniform(t, "G", 3), Lf: logUniform(t, "Lf", 3),
			Lc: logUniform(t, "Lc", 3), Sigma: logUniform(t, "σ", 2)}
		r.M = r.Sigma * 10 * logUniform(t, "M", 0.99)
		p, err := r.Construct()
		check.OK(t, err)
		check.OK(t, r.Base(p).Certify(0, 0).Err())
		for range 20 {
			near := theory.Parameters{
				Delta: p.Delta * logUniform(t, "Δ", 0.3), Beta: p.Beta * logUniform(t, "β", 0.3),
				Rho: p.Rho * logUniform(t, "ρ", 0.3), Lambda: 2 * p.Lambda * logUniform(t, "Λ", 0.3),
			}
			if r.Base(near).Certify(0, 0).Holds() {
				certified++
				check.OK(t, r.Corrected(near).Certify(0, 0).Err())
			}
		}
	})
	check.Between(t, "tuples that tested the inclusion", certified, 100, 1999)
	_, err := theory.Regularity{G: 1, Lf: 1, M: 1, Lc: 1, Sigma: 2}.Construct()
	check.Fails(t, err, "exceeds M")
}

func certifiedConstants(t *testing.T, soc bool) theory.Constants {
	t.Helper()
	p, err := mechanism.Regularity().Construct()
	check.OK(t, err)
	return mechanism.Regularity().Constants(p, soc)
}

func monitor(t *testing.T, constants theory.Constants, method solvers.Method) *theory.Monitor {
	t.Helper()
	in := mechanism.New(1)
	m, err := theory.NewMonitor(in.Problem(), mechanism.N, constants)
	check.OK(t, err)
	settings := &solvers.Settings{Tolerance: -1, MaxIterations: 40, Callback: m.Observe}
	result, _ := solvers.Minimize(t.Context(), in.Problem(), in.Start(), settings, method)
	check.Equal(t, "status", result.Status, solvers.IterationLimit)
	return m
}

func TestMonitorPassesCertifiedRuns(t *testing.T) {
	for _, soc := range []bool{false, true} {
		constants := certifiedConstants(t, soc)
		m := monitor(t, constants, constants.Method())
		check.OK(t, m.Err())
		check.Equal(t, "readings", len(m.Readings), 3*40+3*39)
		check.Near(t, "length added by the last twenty steps", m.Length[40]-m.Length[20], 0, 1e-6*m.Length[40])
	}
}

func TestMonitorFires(t *testing.T) {
	// L-AL's linearized update breaks the identity.
	c := certifiedConstants(t, false)
	c.Beta, c.Rho = 2, 2
	check.Fails(t, monitor(t, c, lal.Method{Rho: c.Rho, Beta: c.Beta}).Err(), "identity fails at iterate 1")

	// With β far too small the iteration does not settle.
	wild := mechanism.Regularity().Base(theory.Parameters{Delta: 0.01, Beta: 0.01, Rho: 0.1, Lambda: 0.1})
	check.Fails(t, monitor(t, wild, wild.Method()).Err(), "step fails", "multiplier fails", "descent fails")

	// Constants that are too small for the run break the two bounds on R².
	c = certifiedConstants(t, false)
	c.CR /= 1e12
	check.Fails(t, monitor(t, c, c.Method()).Err(), "residual fails", "rate fails")
}

func TestRestarts(t *testing.T) {
	in := mechanism.New(1)
	problem, noise := in.Noisy(1)
	x0 := in.Start()
	constants := certifiedConstants(t, false).Stochastic(noise, problem.Func(x0))
	schedule := constants.Schedule(5)
	check.Equal(t, "schedule", schedule, lalm.Schedule{Steps: 5, Period: 3, Refresh: 5, Update: 1})

	drawn := make([]int, 6)
	for seed := range uint64(200) {
		draw, err := theory.Restarted{Constants: constants, Steps: 5, Seed: seed}.Solve(t.Context(), problem, x0)
		check.OK(t, err)
		check.Equal(t, "gradients", draw.Gradients, schedule.Gradients())
		check.Between(t, "R² of the output", draw.ResidualSq, 1e-12, 4*draw.MeanResidualSq)
		drawn[draw.Index]++
	}
	check.Equal(t, "draws of x₀ and x₁", drawn[0]+drawn[1], 0)
	check.Between(t, "the rarest index", slices.Min(drawn[2:]), 30, 50)

	// This set turns away the second iterate of the first two attempts.
	tests := 0
	method := theory.Restarted{Constants: constants, Steps: 5,
		Contains: func(*solvers.Point) bool { tests++; return tests != 3 && tests != 6 }}
	draw, err := method.Solve(t.Context(), problem, x0)
	check.OK(t, err)
	check.Equal(t, "attempts", draw.Attempts, 3)
	check.Equal(t, "gradients", draw.Gradients, 2*(5+2)+schedule.Gradients())

	method.MaxAttempts, method.Contains = 4, func(x *solvers.Point) bool { return slices.Equal(x.X(), x0) }
	draw, err = method.Solve(t.Context(), problem, x0)
	check.Equal(t, "the cap", errors.Is(err, theory.ErrTooManyAttempts) && draw.Attempts == 4, true)

	method.Contains = func(*solvers.Point) bool { return false }
	_, err = method.Solve(t.Context(), problem, x0)
	check.Fails(t, err, "start is outside")
}

func TestTightParameters(t *testing.T) {
	r := mechanism.Wave{Tilt: 0.1, Height: 0.5}.Regularity()
	for _, soc := range []bool{false, true} {
		p, err := r.Tight(1000, soc)
		check.OK(t, err)
		certificate := r.Constants(p, soc).Certify(0, 0)
		check.OK(t, certificate.Err())
		for _, i := range []int{0, 1, 3} {
			check.Near(t, certificate[i].Name, certificate[i].Bound/certificate[i].Value, 1.001, 1e-6)
		}
		_, err = r.Tight(1, soc)
		check.Fails(t, err, "try a larger one")
	}
}

func TestReadingsOfRoundingNoiseAreNotInformative(t *testing.T) {
	constants := certifiedConstants(t, false)
	informative := 0
	for _, r := range monitor(t, constants, constants.Method()).All() {
		if r.Informative() {
			informative++
			check.Between(t, "iterate of an informative "+r.Statement.String(), r.K, 1, 10) // the run is over by then
		}
	}
	check.Between(t, "informative readings", informative, 5, 90)
}
