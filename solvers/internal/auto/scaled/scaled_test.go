package scaled_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/autotest"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/scaled"
)

type vec = []float64

var inf, sq = math.Inf(1), autotest.Sq

// mixed has a fixed variable, and rows that are free, an equality and a range.
func mixed() autotest.Problem {
	return autotest.Problem{
		F: func(x autotest.X) complex128 { return x[0] * x[1] * sq(x[2]) },
		C: []autotest.Function{
			func(x autotest.X) complex128 { return x[0] },
			func(x autotest.X) complex128 { return x[0] * x[2] },
			func(x autotest.X) complex128 { return x[0] + x[2] },
		},
		Lower: vec{0, 2, -inf}, Upper: vec{1e20, 2, inf}, ConstrLower: vec{-inf, 7, 0}, ConstrUpper: vec{inf, 7, 16},
		Start: vec{3, 2, 5},
	}
}

func TestTheProblemIsRestatedInTheGivenUnits(t *testing.T) {
	at := mixed().Scaled(t, scaled.Push{}, scaled.Factors{F: 0.5, X: vec{2, 1, 0.26}, C: vec{1, 4, 0.125}}) // 0.26 stands for the nearest power of 2
	check.AllNear(t, "v", at.V, vec{6, 1.25, 1}, 0)
	check.AllNear(t, "f and c", append(vec{at.F}, at.C...), vec{75, 32, 0}, 0)
	check.AllNear(t, "∇f", at.Grad, vec{12.5, 120}, 0)
	check.AllNear(t, "J", at.Jac, vec{10, 48, 0.0625, 0.5}, 0)
	check.AllNear(t, "the Hessian", at.Problem.NewHessian().At(at, 1, vec{1, 1}), vec{0, 20 + 8, 96}, 1e-6)
	check.Equal(t, "the bounds", fmt.Sprint(at.Problem.Bounds), "[{0 true 1 0} {2 false 1 0} {2 false -1 2}]")

	y, lambda := make(vec, 2), at.Problem.UserMultipliers(vec{1, 1})
	check.AllNear(t, "λ", lambda, vec{0, 8, 0.25}, 0)
	at.Problem.SetMultipliers(y, lambda)
	check.AllNear(t, "y", y, vec{1, 1}, 0)
}

func TestTheStartIsPushedInsideAndNothingLeavesTheBounds(t *testing.T) {
	p := autotest.Circle(0, 4.5)
	p.Lower, p.Upper = vec{0, 4}, vec{inf, 4.5}
	at := p.Scaled(t, scaled.Push{Usual: 0.25, Stray: 0.25}, scaled.Factors{X: vec{1, 1}})
	check.AllNear(t, "the start", at.User.X(), vec{0.25, 4.375}, 0)
	copy(at.V, vec{-1, 9})
	at.Place()
	check.AllNear(t, "a point outside", at.User.X(), p.Start, 0)
	for stream := range 20 {
		x := slices.Clone(p.Start)
		at.Problem.Perturb(x, stream, 10, stream%2 == 0)
		check.Equal(t, fmt.Sprint(x, " is strictly inside"), x[0] > 0 && 4 < x[1] && x[1] < 4.5, true)
	}
}

// From a start of 0, only probes can tell a variable's size.
func TestMeasuredUnitsMakeAnyProblemOrdinary(t *testing.T) {
	for _, start := range (vec{0, 0.5}) {
		for _, u := range []struct{ f, x, y float64 }{{1, 1, 1}, {1e12, 1e-6, 1e-6}, {1e-12, 1e6, 1e6}, {1, 1e-5, 1e5}} {
			at := autotest.Problem{Start: vec{start * u.x, start * u.y}, F: func(x autotest.X) complex128 {
				return complex(u.f, 0) * (sq(x[0]/complex(u.x, 0)-1) + sq(x[1]/complex(u.y, 0)-1))
			}}.Scaled(t, scaled.Push{}, scaled.Factors{})
			units := at.Problem.Units
			check.AllNear(t, fmt.Sprint(u, " from ", start, ": the digits of the solution"), vec{math.Log10(u.x / units.X[0]), math.Log10(u.y / units.X[1])}, vec{0, 0}, 2)
			check.Between(t, "‖∇f‖∞", kernels.MaxAbs(at.Grad), 1e-2, 1e4)
			check.Equal(t, "the user's units are kept", at.Problem.IsPlain(), u.x == 1)
			for _, unit := range append(vec{units.F}, units.X...) {
				fraction, _ := math.Frexp(unit)
				check.Equal(t, "the fraction of a unit, which is a power of 2", fraction, 0.5)
			}
		}
	}
}

func TestUnitsAreAdoptedOnlyWhereTheyFit(t *testing.T) {
	units := autotest.Circle(1e6, 1e6).Scaled(t, scaled.Push{}, scaled.Factors{}).Problem.Units
	check.Equal(t, "they fit another size", mixed().Scaled(t, scaled.Push{}, scaled.Factors{}).Problem.Adopt(units), false)
	same := autotest.Circle(1, 1).Scaled(t, scaled.Push{}, scaled.Factors{}).Problem
	check.Equal(t, "they fit", same.Adopt(units), true)
	check.AllNear(t, "the units", same.Units.X, units.X, 0)
	check.Equal(t, "they are shared", &same.Units.X[0] == &units.X[0], false)
}

func TestASecondDerivativeThatIsNotFiniteCountsAsZero(t *testing.T) {
	at := autotest.Problem{Start: vec{0, 1}, F: func(x autotest.X) complex128 {
		return complex(math.Pow(real(x[0]), 1.5), 1.5*math.Sqrt(real(x[0]))*imag(x[0])) + sq(x[1])
	}}.Scaled(t, scaled.Push{}, scaled.Factors{F: 1, X: vec{1, 1}})
	check.AllNear(t, "the Hessian", at.Problem.NewHessian().At(at, 1, nil), vec{0, 0, 2}, 1e-9)
}
