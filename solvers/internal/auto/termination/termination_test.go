package termination_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/autotest"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/termination"
	"github.com/nrlalm/nrlalm/solvers/internal/core"
)

type vec = []float64

const tolerance = 1e-8

var inf, sq = math.Inf(1), autotest.Sq

// checkerAt returns the checker of a run that has gone from its start to the given pair.
func checkerAt(t *testing.T, run core.Privileged, x, lambda vec) *termination.Checker {
	start, _ := run.Start()
	checker := termination.NewChecker(run, start)
	checker.Report(start, lambda, core.Note{})
	checker.Report(run.Oracle().At(x), lambda, core.Note{})
	return checker
}

func expect(t *testing.T, want bool, p autotest.Problem, x vec, lambda ...float64) {
	t.Helper()
	check.Equal(t, fmt.Sprintf("x = %.10g and λ = %.3g pass", x, lambda), checkerAt(t, p.Run(t, nil), x, lambda).Solved(tolerance), want)
}

func TestNaNNeverPasses(t *testing.T) {
	nan, solution := math.NaN(), vec{0.6, 0.8}
	expect(t, true, autotest.Circle(1, 1), solution, 4)
	expect(t, false, autotest.Circle(1, 1), vec{nan, 0.8}, 4)
	for _, bad := range (vec{nan, inf}) {
		expect(t, false, autotest.Circle(1, 1), solution, bad)
		for _, spoiler := range []complex128{complex(bad, 0), complex(0, bad)} { // in the value, and in the derivative
			good, badF, badC := autotest.Circle(), autotest.Circle(1, 1), autotest.Circle(1, 1)
			badF.F = func(x autotest.X) complex128 { return good.F(x) + spoiler }
			badC.C[0] = func(x autotest.X) complex128 { return good.C[0](x) + spoiler }
			expect(t, false, badF, solution, 4)
			expect(t, false, badC, solution, 4)
		}
	}
}

func TestAMultiplierNeedsItsLimitAndItsSign(t *testing.T) {
	p := autotest.Circle(1, 1)
	p.ConstrLower, p.ConstrUpper = vec{-inf}, vec{0}
	expect(t, true, p, vec{0.6, 0.8}, 4)
	expect(t, false, p, vec{0.3, 0.4}, 9) // stationary, but inside the disc
	expect(t, false, p, vec{-0.6, -0.8}, -6)
	p.C, p.ConstrLower, p.ConstrUpper, p.Lower, p.Upper = nil, nil, nil, vec{0, 0}, vec{1, 1}
	expect(t, true, p, vec{1, 1})
	expect(t, false, p, vec{1, 0})
}

func TestAMultiplierThatHasRunOffExcusesNothing(t *testing.T) {
	p := autotest.Problem{
		F:     func(x autotest.X) complex128 { return sq(x[1]) - 1.8*x[1]*(1-x[0]) },
		C:     []autotest.Function{func(x autotest.X) complex128 { return x[0] }},
		Lower: vec{0, 0}, Upper: vec{inf, 1}, Start: vec{0, 0},
	}
	expect(t, true, p, vec{0, 0.9}, 0)
	expect(t, false, p, vec{0, 0.8965}, 5e17)

	// Here the large multipliers cancel in the very conditions that are not met.
	p = autotest.Circle(1, 1)
	p.C = append(p.C, p.C[0])
	expect(t, true, p, vec{0.6, 0.8}, 2, 2)
	expect(t, false, p, vec{0.8, 0.6}, 1e12+4, -1e12)
}

func TestSmallTermsExcuseOnlyASolutionAtZero(t *testing.T) {
	product := func(value complex128) autotest.Problem {
		return autotest.Problem{
			F: func(autotest.X) complex128 { return 0 }, Start: vec{1, 1},
			C: []autotest.Function{func(x autotest.X) complex128 { return x[0]*x[1] - value }},
		}
	}
	expect(t, true, product(1e-16), vec{1e-3, 1e-13}, 0)
	expect(t, false, product(1e-16), vec{1e-3, 2e-13}, 0)
	expect(t, true, product(0), vec{1e-3, 1e-13}, 0)
}

func TestAFarStartExcusesNothing(t *testing.T) {
	p := autotest.Problem{F: func(x autotest.X) complex128 { return cmplx.Exp(x[0]) + cmplx.Exp(2-x[0]) + sq(x[1]-1) }, Start: vec{40, 0}}
	expect(t, true, p, vec{1, 1})
	expect(t, false, p, vec{20, 6.05})
	expect(t, false, p, vec{1, 1.001})
}

func TestUnitsChangeNoVerdict(t *testing.T) {
	circle := autotest.Circle()
	for _, u := range []struct{ f, x, c float64 }{{1e-9, 1, 1}, {1e9, 1, 1}, {1, 1e-7, 1}, {1, 1e7, 1}, {1, 1, 1e-9}, {1, 1, 1e6}, {1e-6, 1e6, 1e-6}} {
		restate := func(f autotest.Function, unit float64) autotest.Function {
			return func(x autotest.X) complex128 {
				return complex(unit, 0) * f(autotest.X{x[0] / complex(u.x, 0), x[1] / complex(u.x, 0)})
			}
		}
		p := autotest.Problem{F: restate(circle.F, u.f), C: []autotest.Function{restate(circle.C[0], u.c)}, Start: vec{u.x, u.x}}
		on := func(radius, turn float64) vec {
			sin, cos := math.Sincos(math.Atan2(4, 3) + turn)
			return vec{u.x * radius * cos, u.x * radius * sin}
		}
		expect(t, true, p, on(1, 0), 4*u.f/u.c)
		expect(t, false, p, on(1, 1e-4), 4*u.f/u.c)
		expect(t, false, p, on(1.0001, 0), (5/1.0001-1)*u.f/u.c) // stationary, but off the circle
	}
}

func TestADistantOriginExcusesNothing(t *testing.T) {
	p := autotest.Problem{F: func(x autotest.X) complex128 { return 1e9 - cmplx.Exp(-sq(x[0]-1e6)) }, Start: vec{1e6 + 0.5}}
	expect(t, true, p, vec{1e6})
	expect(t, false, p, p.Start)
	expect(t, false, p, vec{1e6 + 1e-3})
}

// A concave sequence that starts level cannot rise. One that bends the wrong way by next to
// nothing, at each of its points, rises by n²/2 times as much.
func TestSmallViolationsDoNotAddUpUnseen(t *testing.T) {
	const n, bend = 200, tolerance / 20
	p := autotest.Problem{F: func(x autotest.X) complex128 { return -x[n-1] }, Start: slices.Repeat(vec{1}, n)}
	p.Lower, p.Upper = append(vec{1, 1}, slices.Repeat(vec{-inf}, n-2)...), append(vec{1, 1}, slices.Repeat(vec{inf}, n-2)...)
	p.ConstrLower, p.ConstrUpper = p.Lower[2:], make(vec, n-2)
	bent, lambda := vec{1, 1}, vec{}
	for j := 2; j < n; j++ {
		p.C = append(p.C, func(x autotest.X) complex128 { return x[j] - 2*x[j-1] + x[j-2] })
		bent, lambda = append(bent, 2*bent[j-1]-bent[j-2]+bend), append(lambda, float64(n-j))
	}
	run := p.Run(t, nil)
	check.Equal(t, "the level sequence passes", checkerAt(t, p.Run(t, nil), p.Start, lambda).Solved(tolerance), true)
	checker := checkerAt(t, run, bent, lambda)
	check.Equal(t, "each row of the bent one holds", checker.Feasible(run.Oracle().At(bent), tolerance), true)
	check.Equal(t, "the bent one passes", checker.Solved(tolerance), false)
}

func TestAFadingSlopeIsNoMinimum(t *testing.T) {
	expect(t, false, autotest.Problem{F: func(x autotest.X) complex128 { return -cmplx.Log(x[0]) }, Start: vec{1}}, vec{1e100})
}

func TestTheCheckerConcludesOnlyWhereAllAgree(t *testing.T) {
	for _, c := range []struct {
		name          string
		settings      core.Settings
		lambda        float64
		escapes, want bool
	}{
		{name: "a solution", lambda: 4, want: true},
		{name: "a wrong multiplier", lambda: 3},
		{name: "a saddle", lambda: 4, escapes: true},
		{name: "the user's own tolerance", lambda: 4, settings: core.Settings{Tolerance: -1}},
		{name: "the user's refusal", lambda: 4, settings: core.Settings{Require: func(core.Iterate) bool { return false }}},
	} {
		run := autotest.Circle(1, 1).Run(t, &c.settings)
		status, err := checkerAt(t, run, vec{0.6, 0.8}, vec{c.lambda}).CheckAt(tolerance, func() (bool, error) { return c.escapes, nil })
		check.OK(t, err)
		got := [3]bool{status == termination.Escaped, run.Ended(), status == termination.Done}
		check.Equal(t, c.name+": escaped, concluded and over", got, [3]bool{c.escapes, c.want, c.want})
	}
}

func TestAnEscapeThatLedBackIsNotTriedAgain(t *testing.T) {
	checker := checkerAt(t, autotest.Circle(1, 1).Run(t, nil), vec{0.6, 0.8}, vec{4})
	for _, want := range []bool{true, false} {
		status, _ := checker.CheckAt(tolerance, func() (bool, error) { return true, nil })
		check.Equal(t, "escaped", status == termination.Escaped, want)
	}
}
