package solvers_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/internal/seeds"
	"github.com/nrlalm/nrlalm/solvers"
)

var (
	draws     = flag.Int("draws", 150, "how many problems of each kind the tests of constructed and restated problems solve")
	firstDraw = flag.Int("first-draw", 0, "the number of the first of them")
)

// quadratic is gᵀd + ½‖Ad‖², where d is x less the problem's centre, with a range.
type quadratic struct {
	g            vec
	a            []vec
	lower, upper float64
}

func (q quadratic) value(d vec) float64 {
	value := floats.Dot(q.g, d)
	for _, a := range q.a {
		value += sq(floats.Dot(a, d)) / 2
	}
	return value
}

func (q quadratic) grad(dst, d vec) vec {
	copy(dst, q.g)
	for _, a := range q.a {
		floats.AddScaled(dst, floats.Dot(a, d), a)
	}
	return dst
}

func (q quadratic) hessian(i, j int32) (sum float64) {
	for _, a := range q.a {
		sum += a[i] * a[j]
	}
	return sum
}

// constructed is a convex problem whose answer is known. If that is Converged, the centre is a
// solution, and the least f is 0.
type constructed struct {
	*rand.Rand
	want                        solvers.Status
	f                           quadratic
	rows                        []quadratic
	centre, start, lower, upper vec // the last three are relative to the centre
}

func (c *constructed) normal() vec { return seeds.FillNormal(make(vec, len(c.centre)), c.Rand) }

// across returns a random vector that is orthogonal to the ray, if there is one.
func (c *constructed) across(ray vec) vec {
	v := c.normal()
	if ray != nil {
		floats.AddScaled(v, -floats.Dot(v, ray)/floats.Dot(ray, ray), ray)
	}
	return v
}

// construct builds a problem from a KKT point, from a ray along which f falls, or from a
// certificate of infeasibility: positive weights under which the rows add up to 0 ≤ −1.
func construct(want solvers.Status, draw int) *constructed {
	c := &constructed{Rand: seeds.Stream(uint64(draw), want.String()), want: want}
	n := 2 + c.IntN(6)
	c.centre = seeds.FillNormal(make(vec, n), c.Rand)
	c.f.g, c.start, c.lower, c.upper = make(vec, n), c.normal(), slices.Repeat(vec{-inf}, n), slices.Repeat(vec{inf}, n)
	var ray vec
	if want == solvers.Unbounded {
		ray = c.normal()
	}
	for range c.IntN(2) * c.IntN(n+2) {
		c.f.a = append(c.f.a, c.across(ray))
	}
	multiplier := func() float64 { return float64(min(1, c.IntN(8))) * (0.1 + c.Float64()) } // some are 0
	for j := range n {
		up := c.IntN(2) == 0
		if ray != nil {
			up = ray[j] < 0
		}
		bound, sign := &c.lower[j], -1.0
		if up {
			bound, sign = &c.upper[j], 1
		}
		switch c.IntN(3) {
		case 0:
			*bound, c.f.g[j] = 0, -sign*multiplier()
		case 1:
			*bound = sign * (0.1 + 3*c.Float64())
		}
	}
	for range c.IntN(n + 1) {
		row, lambda := quadratic{g: c.across(ray), lower: -inf}, multiplier()
		switch c.IntN(4) {
		case 0:
			row.lower, lambda = 0, c.NormFloat64()
		case 1:
			row.upper, lambda = 0.1+c.Float64(), 0
		case 2:
			row.a = []vec{c.across(ray)}
		}
		floats.AddScaled(c.f.g, -lambda, row.g)
		c.rows = append(c.rows, row)
	}
	switch want {
	case solvers.Unbounded:
		floats.AddScaled(c.f.g, -(floats.Dot(c.f.g, ray)+0.1+c.Float64())/floats.Dot(ray, ray), ray)
	case solvers.Infeasible:
		last := quadratic{g: make(vec, n), lower: -inf, upper: -0.1 - c.Float64()}
		for range 1 + c.IntN(3) {
			row := quadratic{g: c.normal(), lower: -inf}
			floats.AddScaled(last.g, -0.5-c.Float64(), row.g)
			c.rows = append(c.rows, row)
		}
		c.rows = append(c.rows, last)
		floats.AddScaled(c.f.g, float64(c.IntN(2)), c.normal()) // f may also fall along a ray
	default:
	}
	return c
}

// restate rewrites the problem as people do, with the same answer.
func (c *constructed) restate() (how string) {
	unit := func(j int) vec { v := make(vec, len(c.centre)); v[j] = 1; return v }
	switch c.IntN(6) {
	case 0:
		for i, row := range c.rows {
			if row.lower == row.upper {
				c.rows[i].lower, row.upper = -inf, inf
				c.rows = append(c.rows, row)
			}
		}
		return "equalities as two inequalities"
	case 1:
		for j := range c.centre {
			c.rows = append(c.rows, quadratic{g: unit(j), lower: c.lower[j], upper: c.upper[j]})
		}
		return "bounds repeated as rows"
	case 2:
		for j := range c.centre {
			if c.want != solvers.Unbounded && (c.lower[j] == 0 || c.upper[j] == 0) {
				c.rows = append(c.rows, quadratic{g: unit(j)})
			}
		}
		return "variables fixed by rows"
	case 3:
		c.rows = append(c.rows, c.rows...)
		return "repeated rows"
	case 4:
		floats.Scale(math.Pow(10, 1+4*c.Float64()), c.start)
		return "a far start"
	}
	return "as built"
}

// problem states the problem in other units, or about another origin, with some of its
// derivatives. relative takes the user's x back to the problem as it was built.
func (c *constructed) problem() (p solvers.Problem, start vec, relative func(x vec) vec, how string) {
	n, m := len(c.centre), len(c.rows)
	fUnit, xUnit, cUnit, origin := 1.0, slices.Repeat(vec{1}, n), slices.Repeat(vec{1}, m), 0.0
	unit := func() float64 { return math.Pow(10, 14*c.Float64()-7) }
	switch c.IntN(5) {
	case 0:
		how, fUnit = "f in another unit", unit()
	case 1:
		how, xUnit = "x in another unit", slices.Repeat(vec{unit()}, n)
	case 2:
		how, fUnit = "all in other units", unit()
		for _, units := range []vec{xUnit, cUnit} {
			for k := range units {
				units[k] = unit()
			}
		}
	case 3:
		how, origin = "a shifted origin", math.Pow(10, 1+4*c.Float64())
	}
	absolute := func(d vec) vec {
		x := floats.AddTo(make(vec, n), d, c.centre)
		floats.AddConst(origin, x)
		return floats.MulTo(x, x, xUnit)
	}
	centre := absolute(make(vec, n))
	relative = func(x vec) vec { d := floats.SubTo(make(vec, n), x, centre); return floats.DivTo(d, d, xUnit) }
	p = solvers.Problem{NumConstr: m, Lower: absolute(c.lower), Upper: absolute(c.upper), Func: func(x vec) float64 { return fUnit * c.f.value(relative(x)) }}
	for i, row := range c.rows {
		p.ConstrLower, p.ConstrUpper = append(p.ConstrLower, cUnit[i]*row.lower), append(p.ConstrUpper, cUnit[i]*row.upper)
		p.Constr = func(values, x vec) {
			for i, row := range c.rows {
				values[i] = cUnit[i] * row.value(relative(x))
			}
		}
	}
	order := min(c.IntN(4), 2)
	if order >= 1 {
		p.Grad = func(g, x vec) { floats.Scale(fUnit, floats.DivTo(g, c.f.grad(g, relative(x)), xUnit)) }
	}
	if order >= 1 && m > 0 {
		p.Jac = func(jac *mat.Dense, x vec) {
			for i, row := range c.rows {
				g := jac.RawRowView(i)
				floats.Scale(cUnit[i], floats.DivTo(g, row.grad(g, relative(x)), xUnit))
			}
		}
	}
	if order == 2 {
		p.Hessian = denseHessian(int32(n), func(i, j int32, _ vec, sigma float64, lambda vec) float64 {
			sum := sigma * fUnit * c.f.hessian(i, j)
			for k, row := range c.rows {
				sum += lambda[k] * cUnit[k] * row.hessian(i, j)
			}
			return sum / xUnit[i] / xUnit[j]
		})
	}
	return p, absolute(c.start), relative, fmt.Sprintf("%s, %d derivatives", how, order)
}

// drawn returns the draws that the flags ask for, and by default also some rare ones that only one clause of auto gets right.
func drawn(rare ...int) (numbers []int) {
	for k := range *draws {
		numbers = append(numbers, *firstDraw+k)
	}
	if *firstDraw == 0 && *draws > 1 {
		numbers = append(numbers, slices.DeleteFunc(rare, func(draw int) bool { return draw < *draws })...)
	}
	return numbers
}

// traced returns settings that log each iterate, if only one problem is drawn.
func traced(t *testing.T) *solvers.Settings {
	if *draws > 1 {
		return &solvers.Settings{}
	}
	return &solvers.Settings{Callback: func(it solvers.Iterate) error {
		t.Logf("%d f %.6g, %.1e, μ %.1e, step %.1e, β %.0e, x %.3g %s %s", it.K, it.Point.F(), it.Residual, it.Mu, it.StepLength, it.Beta, it.Point.X(), it.Phase, it.Note)
		return nil
	}}
}

// A wrong answer is never allowed. An honest failure is, in one draw of a hundred.
func TestConstructedProblems(t *testing.T) { solveConstructed(t, false) }

func TestConstructedProblemsThatSayTheyAreLinear(t *testing.T) { solveConstructed(t, true) }

func solveConstructed(t *testing.T, declared bool) {
	for _, want := range []solvers.Status{solvers.Converged, solvers.Unbounded, solvers.Infeasible} {
		t.Run(want.String(), func(t *testing.T) {
			failures, iterations := 0, 0
			for _, draw := range drawn(983, 2290, 6823, 6908, 8173) {
				c := construct(want, draw)
				restated := c.restate()
				problem, start, relative, stated := c.problem()
				if declared {
					problem.LinearConstraints = !slices.ContainsFunc(c.rows, func(row quadratic) bool { return row.a != nil })
					problem.ConstantHessian = problem.LinearConstraints
				}
				settings := traced(t)
				settings.MaxIterations = 3000
				result, err := solvers.Minimize(t.Context(), guarded(t, problem), start, settings, nil)
				d, violation := relative(result.X), 0.0
				for _, row := range c.rows {
					violation = max(violation, row.lower-row.value(d), row.value(d)-row.upper)
				}
				right := result.Status == want && (want != solvers.Converged || math.Abs(c.f.value(d)) <= 1e-5 && violation <= 1e-5)
				iterations += result.Iterations
				if right {
					continue
				}
				report := t.Errorf
				if result.Status == solvers.Stalled || result.Status == solvers.IterationLimit {
					report, failures = t.Logf, failures+1
				}
				report("draw %d (%s, %s): %v; as built, f = %.2g, violation %.2g, distance %.2g; %.40v",
					draw, restated, stated, result, c.f.value(d), violation, floats.Norm(d, 2), err)
			}
			t.Logf("%d honest failures and %d iterations in %d draws", failures, iterations, *draws)
			check.Between(t, "honest failures", failures, 0, (*draws+99)/100)
		})
	}
}
