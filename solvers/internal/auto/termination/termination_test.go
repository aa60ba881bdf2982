package termination_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/autotest"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/hessian"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/newton"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/scaled"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/termination"
	"github.com/nrlalm/nrlalm/solvers/internal/core"
	"github.com/nrlalm/nrlalm/solvers/internal/ldl"
)

type (
	vec = []float64
	x   = autotest.X
)

var inf, sq = math.Inf(1), autotest.Sq

// outcome is what one check has made of a candidate.
type outcome struct {
	status termination.Status
	// x and estimate are those of the point that passed, and nil and NaN if none did.
	x        vec
	estimate float64
	message  string
	hessians int
}

// checked applies one check to the problem's start, with the given multipliers and in the user's units.
type checked struct {
	autotest.Problem
	lambda, z vec
	atRest    bool
	settings  core.Settings
	outcome   *outcome
}

func (c checked) TakesInequalities() {}

func (c checked) Solve(plain *core.Run) error {
	run := core.Privilege(plain)
	problem, err := scaled.New(plain)
	if err != nil {
		return err
	}
	ones := slices.Repeat(vec{1}, len(c.Start)+len(c.C))
	problem.NewPoint(c.Start).Rescale(c.Start, scaled.Push{}, 0, scaled.Factors{F: 1, X: ones, C: ones}, run.NewPoint())
	system, err := newton.NewSystem(problem, hessian.New(problem, 5), newton.Analysis{}, ldl.Options{})
	if err != nil {
		return err
	}
	if system.Learner != nil {
		system.Learner.Reset(1)
	}
	checker, one := termination.NewChecker(run), func(int) float64 { return 1 }
	start, _ := run.Start()
	checker.Report(start, c.lambda, core.Note{})
	checker.Due(0, false)
	method := termination.Method{System: system.Active(problem, c.Start), Exact: !c.NoHessian, Sizes: one, RowSizes: one}
	c.outcome.status, err = checker.Check(method, termination.Candidate{X: c.Start, Lambda: c.lambda, Z: c.z}, c.atRest)
	c.outcome.message = fmt.Sprint(checker.Reason, err)
	return err
}

func (c checked) run(t *testing.T) outcome {
	t.Helper()
	c.outcome = &outcome{}
	result, _ := core.Minimize(t.Context(), c.Stated(), c.Start, &c.settings, c)
	c.outcome.hessians = result.Counts.Hess
	if c.outcome.estimate = result.RelativeError; result.Status == core.Converged {
		c.outcome.x = result.X
	}
	return *c.outcome
}

// leadsTo checks that the candidate passes, at a point with the given digits of each variable.
func (c checked) leadsTo(t *testing.T, relative float64, want ...float64) outcome {
	t.Helper()
	got := c.run(t)
	if got.x == nil {
		t.Fatalf("from %v nothing passed: %s", c.Start, got.message)
	}
	for j, v := range want {
		check.Near(t, fmt.Sprint("x", j, " from ", c.Start), got.x[j], v, relative*math.Abs(v))
	}
	return got
}

func (c checked) fails(t *testing.T, phrases ...string) termination.Status {
	t.Helper()
	got := c.run(t)
	if got.x != nil {
		t.Fatalf("from %v, %v passed", c.Start, got.x)
	}
	check.Mentions(t, got.message, phrases...)
	return got.status
}

func free(f autotest.Function, start ...float64) checked {
	return checked{Problem: autotest.Problem{F: f, Start: start}, atRest: true}
}

func positive(f autotest.Function, start ...float64) checked {
	c := free(f, start...)
	c.Lower = make(vec, len(start))
	return c
}

func (c checked) with(lambda vec, constraints ...autotest.Function) checked {
	c.C, c.lambda = constraints, lambda
	return c
}

func nothing(x) complex128 { return 0 }

func TestACandidateIsCorrectedToAllItsDigitsInAnyUnits(t *testing.T) {
	circle := autotest.Circle()
	for _, u := range []struct{ f, x, c float64 }{{1, 1, 1}, {1e-15, 1, 1}, {1e15, 1, 1}, {1, 1e7, 1}, {1, 1, 1e-15}, {1, 1, 1e15}, {1e-6, 1e6, 1e-6}} {
		restate := func(f autotest.Function, unit float64) autotest.Function {
			return func(v x) complex128 { return complex(unit, 0) * f(x{v[0] / complex(u.x, 0), v[1] / complex(u.x, 0)}) }
		}
		c := free(restate(circle.F, u.f), 0.6001*u.x, 0.7998*u.x).with(vec{4.01 * u.f / u.c}, restate(circle.C[0], u.c))
		check.Between(t, "the estimate", c.leadsTo(t, 1e-13, 0.6*u.x, 0.8*u.x).estimate, 1e-18, 1e-12)
	}
}

func TestKrylovStepsStandInForAHessian(t *testing.T) {
	c := free(func(v x) complex128 { return 1e-7*sq(v[0]-1) + 1e3*sq(v[1]-2) }, 1.1, 2)
	c.NoHessian = true
	c.leadsTo(t, 1e-8, 1, 2)
}

func TestNaNNeverPasses(t *testing.T) {
	for _, spoiler := range []complex128{complex(math.NaN(), 0), complex(inf, 0), complex(0, math.NaN()), complex(0, inf)} {
		good := autotest.Circle()
		free(func(v x) complex128 { return good.F(v) + spoiler }, 0.6, 0.8).with(vec{4}, good.C...).fails(t)
		free(good.F, 0.6, 0.8).with(vec{4}, func(v x) complex128 { return good.C[0](v) + spoiler }).fails(t)
	}
}

func TestAWrongActiveSetIsMended(t *testing.T) {
	held := positive(func(v x) complex128 { return sq(v[0]-1e-9) + sq(v[1]+1e-9) + sq(v[2]-1) }, 1e-8, 1e-8, 1)
	held.z = vec{1, 0, 0}
	held.leadsTo(t, 1e-8, 1e-9, 0, 1)

	for centre, want := range map[float64]float64{1.001: 1, 0.999: 0.999} {
		for _, lambda := range (vec{0, 1e-3}) {
			c := free(func(v x) complex128 { return sq(v[0] - complex(centre, 0)) }, 0.9999).with(vec{lambda}, func(v x) complex128 { return v[0] })
			c.ConstrUpper = vec{1}
			c.leadsTo(t, 1e-14, want)
		}
	}
}

func TestAVariableThatBlocksTheStepAtOnceIsHeld(t *testing.T) {
	positive(func(v x) complex128 { return 1e-12*sq(v[0]+1e3) + sq(v[1]-1) }, 1e-9, 1).leadsTo(t, 1e-14, 0, 1)
}

// Each slope draws its variable off the bound, but the step for both takes the second across it.
func TestAVariableThatIsHeldForBlockingIsNotFreedAtOnce(t *testing.T) {
	c := positive(func(v x) complex128 { return (sq(v[0])+sq(v[1]))/2 + 0.9*v[0]*v[1] - v[0] - v[1]/2 }, 0, 0)
	c.z = vec{1, 1}
	check.Between(t, "the Hessians", c.leadsTo(t, 1e-14, 1, 0).hessians, 1, 3)
}

func TestSmallValuesAreToldFromZero(t *testing.T) {
	for _, product := range (vec{1e-16, 1e-40, 0}) {
		c := positive(nothing, 1e-3, 1e-12).with(vec{0, 0},
			func(v x) complex128 { return v[0]*v[1] - complex(product, 0) }, func(v x) complex128 { return v[0] - 1e-3 })
		c.leadsTo(t, 1e-12, 1e-3, 1e3*product)
	}
	free(func(v x) complex128 { return sq(sq(v[0])) + sq(v[0]+v[1]) }, 1e-3, -1e-3).leadsTo(t, 0, 0, 0)
	// These corrections halve x for long, as if it were heading for 0.
	free(nothing, 1e-4).with(vec{0}, func(v x) complex128 { return sq(v[0]) - 1e-20 }).leadsTo(t, 1e-12, 1e-10)
}

func TestASolutionAtZeroIsFoundBesideHiddenTerms(t *testing.T) {
	got := free(nothing, 1e-9).with(vec{0}, func(v x) complex128 { return cmplx.Exp(v[0]) - 1 + 1e-17 }).leadsTo(t, 0)
	check.Near(t, "x", got.x[0], 0, 1e-15)
}

func TestMultipliersThatShouldBeZeroNeedNotBeExact(t *testing.T) {
	c := free(func(v x) complex128 { return sq(v[0]-1) + v[1] }, 1, 1, 1, 1).with(vec{-1, 1e-17, 2e-17},
		func(v x) complex128 { return v[1] - 1 }, func(v x) complex128 { return v[2] + 3*v[3] - 4*v[0] }, func(v x) complex128 { return v[2] - v[3]/7 - 6.0/7 })
	c.leadsTo(t, 0, 1, 1, 1, 1)
}

func TestAPoleOnABoundIsUnbounded(t *testing.T) {
	c := positive(func(v x) complex128 { return cmplx.Log(v[0]) }, 1e-12)
	c.z = vec{1}
	c.fails(t, "unbounded")
}

func TestConstraintsMayConflictOnlyInTheirLastDigits(t *testing.T) {
	rowsApart := func(size, apart complex128) checked {
		return free(nothing, real(size)).with(vec{0, 0}, func(v x) complex128 { return v[0] - size }, func(v x) complex128 { return v[0] - size - apart })
	}
	check.Between(t, "the estimate", rowsApart(1, 1e-9).leadsTo(t, 1e-8, 1).estimate, 1e-10, 1e-8)
	rowsApart(1e-9, 1e-9).fails(t)
}

func TestAMultiplierThatHasRunOffExcusesNothing(t *testing.T) {
	circle := autotest.Circle()
	free(circle.F, 0.8, 0.6).with(vec{1e18, -1e18}, circle.C[0], circle.C[0]).fails(t, "no multiplier")
}

func TestACuspIsNamed(t *testing.T) {
	c := positive(func(v x) complex128 { return -v[0] }, 1.99, 0).with(vec{-3333}, func(v x) complex128 { return (2-v[0])*sq(2-v[0]) - v[1] })
	c.z, c.ConstrLower = vec{0, 1}, vec{0}
	c.fails(t, "no multiplier")
}

func TestAFadingSlopeIsNoMinimum(t *testing.T) {
	free(func(v x) complex128 { return -cmplx.Log(v[0]) }, 1e100).fails(t)
	free(func(v x) complex128 { return cmplx.Exp(-v[0]) }, 100).fails(t)
}

func TestASetOfSolutionsIsToldFromAPlateau(t *testing.T) {
	free(func(v x) complex128 { return sq(v[0]*v[1] - 6) }, 2, 3.000001).leadsTo(t, 1e-5, 2, 3)
	free(func(v x) complex128 { return sq(v[0] - 1) }, 1, 5).leadsTo(t, 0, 1, 5)
	edge := positive(func(v x) complex128 { return -v[0] - v[1] }, 0.3, 0.7).with(vec{1}, func(v x) complex128 { return v[0] + v[1] - 1 })
	check.Between(t, "the distance from the edge", edge.leadsTo(t, 1e-14, 0.3, 0.7).estimate, 0, 1e-13)

	peak := func(v x) complex128 { return sq(v[0]-1) + 1 - cmplx.Exp(-sq(v[1]/4-99)) }
	free(peak, 1, 100).fails(t, "f is flat", "x[1]")
	free(func(v x) complex128 { return -cmplx.Exp(-sq(v[0] - 700)) }, 1).fails(t, "f is flat", "x[0]")
	free(func(v x) complex128 { return 100*sq(v[1]-sq(v[0])) + sq(1-v[0]) }, 1e6, 1e12).fails(t)
	// Only a·b shows in f, until a is a third smaller.
	free(func(v x) complex128 { return 1 + sq(v[0]*v[1]-6) + cmplx.Exp(-60*v[0]+70) }, 2, 3).fails(t, "levelled off")
	free(func(v x) complex128 { return 1 + 1e-12*sq(v[0]*v[1]-6) }, 2, 3).fails(t, "levelled off")
}

func TestAnIllConditionedMinimumIsNotTakenForASet(t *testing.T) {
	free(func(v x) complex128 { return sq(v[0]+v[1]-2) + 1e-13*sq(v[0]-v[1]) }, 1.01, 0.99).leadsTo(t, 1e-6, 1, 1)
	free(func(v x) complex128 { return sq(v[0]+v[1]-2) + 1e-18*sq(v[0]-v[1]) }, 1.3, 0.7).leadsTo(t, 1e-5, 1, 1)
}

// Rounding moves both variables alike, which is much for the small one.
func TestASmallVariableOfAnIsolatedMinimumNeedsNoWalk(t *testing.T) {
	got := free(func(v x) complex128 { return sq(v[0]+v[1]-1) + 1e-4*sq(v[0]-v[1]-1+2e-6) }, 1, 0).leadsTo(t, 1e-8, 1-1e-6, 1e-6)
	check.Between(t, "the Hessians", got.hessians, 1, 2)
}

func TestNoiseWithinTheToleranceDoesNotWaitForTheMethodToRest(t *testing.T) {
	noisy := func(noise float64) checked {
		c := free(nothing, 1+noise).with(vec{0}, func(v x) complex128 { return v[0] - 1 + complex(noise*math.Sin(1e15*real(v[0])), 0) })
		c.atRest = false
		return c
	}
	noisy(1e-11).leadsTo(t, 1e-10, 1)
	noisy(1e-6).fails(t)
}

func TestAStationaryPointPassesOnlyIfThereIsNoWayDown(t *testing.T) {
	for _, c := range []struct {
		name    string
		tail    func(complex128) complex128
		escapes bool
	}{
		{"a minimum", sq, false},
		{"a flat minimum", func(v complex128) complex128 { return sq(sq(v)) }, false},
		{"a saddle", func(v complex128) complex128 { return -sq(v) / 2 }, true},
		{"an inflection", func(v complex128) complex128 { return complex(math.Pow(real(v), 3), 3*real(v)*real(v)*imag(v)) }, true},
	} {
		got := free(func(v x) complex128 { return sq(v[0]) + 2*sq(v[1]) + c.tail(v[2]) }, 0, 0, 0).run(t)
		check.Equal(t, c.name+": escaped", got.status == termination.Escaped, c.escapes)
		check.Equal(t, c.name+": passed", got.x != nil, !c.escapes)
	}
	weak := positive(func(v x) complex128 { return -sq(v[0]) }, 0)
	weak.z = vec{1}
	check.Equal(t, "on a bound that holds with no force", weak.fails(t), termination.Escaped)
}

func TestTheUsersSettingsHaveTheLastWord(t *testing.T) {
	for _, settings := range []core.Settings{{Tolerance: -1}, {Require: func(core.Iterate) bool { return false }}} {
		c := checked{Problem: autotest.Circle(0.6, 0.8), lambda: vec{4}, atRest: true, settings: settings}
		c.fails(t, "x is a solution")
	}
}

// f falls from the tip of a narrow wedge, but its steepest ways down lead out of the wedge.
func TestCorrectionsMayNotClimbToACorner(t *testing.T) {
	wedge := free(func(v x) complex128 { return -sq(v[0]) - 100*sq(v[1]) }, 0.1, 0)
	wedge.C = []autotest.Function{func(v x) complex128 { return v[1] - v[0]/100 }, func(v x) complex128 { return -v[1] - v[0]/100 }}
	wedge.ConstrLower, wedge.ConstrUpper, wedge.lambda, wedge.atRest = vec{-inf, -inf}, vec{0, 0}, vec{1, 1}, true
	check.Equal(t, "status", wedge.fails(t), termination.Continue)
}
