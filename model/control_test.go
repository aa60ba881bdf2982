package model_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/model"
	"github.com/nrlalm/nrlalm/solvers"
)

// cart is a strictly convex plan to bring a cart to rest at 0, with a wall at 4.
type cart struct {
	*model.Model
	now, x, v, force model.Vector
	moves, walls     []model.Constraint
}

// newCart makes the wall soft if it has a price, and charges for |force| if fuel does.
func newCart(price, fuel float64) cart {
	const steps, dt = 20, 0.25
	m := model.New()
	c := cart{Model: m, now: m.Params("now", 3, 0), x: m.Vars("x", steps+1), v: m.Vars("v", steps+1), force: m.Vars("force", steps).Bounds(-1, 1)}
	m.Constrain("start", c.x[0].Eq(c.now[0]))
	m.Constrain("start", c.v[0].Eq(c.now[1]))
	for k := range steps {
		c.moves = append(c.moves, m.Constrain("move", c.x[k+1].Eq(c.x[k].Add(c.v[k].Times(dt)))))
		m.Constrain("move", c.v[k+1].Eq(c.v[k].Add(c.force[k].Times(dt))))
		if c.walls = append(c.walls, m.Constrain("wall", c.x[k+1].Between(-0.05, 4))); price > 0 {
			c.walls[k].Soft(price)
		}
	}
	cost := model.Dot(c.x, c.x).Add(sumOf(c.force, func(u model.Expr) model.Expr { return u.Pow(2).Add(u.Pow(4)).Times(0.1) }))
	if fuel > 0 {
		cost = cost.Add(sumOf(c.force, model.Abs).Times(fuel))
	}
	m.Minimize(cost)
	return c
}

func (c cart) shift() { c.Shift(c.x.Rows(1), c.v.Rows(1), c.force.Rows(1)) }

func TestAResolveEndsWhereASolveFromScratchDoes(t *testing.T) {
	check.Property(t, func(t *rapid.T) {
		r := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		fuel := float64(r.IntN(2)) / 4
		kept, fresh := newCart(50, fuel), newCart(50, fuel)
		first, err := kept.Solve(t.Context(), nil, nil)
		check.OK(t, err)
		firstX, state := slices.Clone(first.Result.X), []float64{3, 0}
		for range 4 {
			push, k, level := math.Pow(10, -3*r.Float64()), r.IntN(len(kept.force)), r.Float64()
			state = []float64{state[0] + push*r.NormFloat64(), state[1] + push*r.NormFloat64()}
			bounds := [][2]float64{{-1, 1}, {-level, level}, {level, level}, {math.Inf(-1), 1}}[r.IntN(4)]
			for _, c := range []cart{kept, fresh} {
				c.now.Set(state...)
				c.force[k].Bounds(bounds[0], bounds[1])
			}
			if fresh.Restart(); r.IntN(2) == 0 {
				kept.shift()
			}
			got, err := kept.Solve(t.Context(), nil, nil)
			check.OK(t, err)
			want, err := fresh.Solve(t.Context(), nil, nil)
			check.OK(t, err)
			check.AllNear(t, "x", got.Result.X, want.Result.X, 1e-7)
		}
		check.AllNear(t, "the first solution, after the others", first.Result.X, firstX, 0)
		check.Equal(t, "its violations", len(first.Violations()), 0)
	})
}

func TestAResolveDoesNotTrustThatAProblemIsStillConvex(t *testing.T) {
	m := model.New()
	x, curvature := m.Vars("x", 2).Bounds(-1, 1).Start(0.5), m.Param("curvature", 1)
	m.Minimize(x[0].Pow(2).Add(curvature.Mul(x[1].Pow(2))))
	check.Near(t, "the objective", solve(t, m).Objective, 0, 1e-12)
	curvature.Set(-1)
	check.Near(t, "the objective, once the last solution is a saddle", solve(t, m).Objective, -1, 1e-12)
}

func TestShiftMovesValuesAndMultipliersByAStage(t *testing.T) {
	for _, fuel := range []float64{0, 0.25} {
		c := newCart(0.5, fuel)
		c.now.Set(4, 2) // the first stages are beyond the wall
		s := solve(t, c.Model)
		c.shift()
		var x, lambda []float64
		_, _ = c.Solve(t.Context(), &solvers.Settings{TimeLimit: time.Hour, MaxIterations: 1, Callback: func(it solvers.Iterate) error {
			if it.K == 0 {
				x, lambda = slices.Clone(it.Point.X()), slices.Clone(it.Lambda)
			}
			return nil
		}}, nil)
		const stages, rowsPerStage, firstRow, firstSlack = 20, 3, 2, 62
		last := s.Result
		check.AllNear(t, "x", x[:stages+1], append(s.Values(c.x[1:]), s.Value(c.x[stages])), 1e-12)
		check.AllNear(t, "the slacks", x[firstSlack:len(x)-2], last.X[firstSlack+2:], 0.5)
		check.AllNear(t, "λ", lambda[firstRow:len(lambda)-rowsPerStage], last.Lambda[firstRow+rowsPerStage:], 1e-12)
	}
}

func TestShiftNamesAMistake(t *testing.T) {
	for phrase, series := range map[string]func(c cart) []model.Vector{
		"a stage of 2 variables before one of 1": func(c cart) []model.Vector { return []model.Vector{c.x[:2], c.x[2:3]} },
		"now[0], which is not a variable":        func(c cart) []model.Vector { return c.now.Rows(1) },
		"not a variable of this model":           func(cart) []model.Vector { return newCart(0, 0).x.Rows(1) },
	} {
		c := newCart(0, 0)
		c.Shift(series(c))
		check.Fails(t, c.Err(), phrase)
	}
}

func TestASoftConstraintIsExactUntilItCannotHold(t *testing.T) {
	hard, soft := newCart(0, 0), newCart(100, 0)
	want, got := solve(t, hard.Model), solve(t, soft.Model)
	check.AllNear(t, "x", got.Values(soft.x), want.Values(hard.x), 1e-8)
	pressed := slices.IndexFunc(hard.walls, func(c model.Constraint) bool { return want.Dual(c) > 1e-3 })
	check.Near(t, "the dual of a wall that is touched", got.Dual(soft.walls[pressed]), want.Dual(hard.walls[pressed]), 1e-8)
	check.Equal(t, "the miss", got.Miss(soft.walls[pressed]), 0)

	hard.now.Set(4, 2)
	soft.now.Set(4, 2)
	want, _ = hard.Solve(t.Context(), nil, nil)
	check.Equal(t, "the status with a hard wall", want.Status, solvers.Infeasible)
	got = solve(t, soft.Model)
	check.Near(t, "the miss", got.Miss(soft.walls[0]), 0.5, 1e-9)
	check.Near(t, "the dual", got.Dual(soft.walls[0]), -100, 1e-9)
	check.Equal(t, "violations", len(got.Violations()), 0)
}

// At rest on the wall, every value and multiplier of the last stages is 0, and no bound there has any force.
func TestAPlanThatRestsOnItsLimitIsSolved(t *testing.T) {
	c, r := newCart(100, 0), rand.New(rand.NewPCG(1, 2))
	for k, x := range c.x[1:] {
		c.Constrain("rest", x.AtLeast(0)).Soft(100 + float64(k))
	}
	for push := range 60 {
		s := solve(t, c.Model)
		x, v := s.Value(c.x[1]), s.Value(c.v[1])
		if push%5 == 4 {
			x, v = 0.7*x, 0.7*v+0.3*r.NormFloat64()
		}
		c.now.Set(x, v)
		c.shift()
	}
}

func TestASoftEquationCostsAMaximumItsMiss(t *testing.T) {
	m := model.New()
	x := m.Var("x")
	wish := m.Constrain("wish", x.Equals(3)).Soft(2)
	m.Maximize(x.Pow(2).Neg())
	s := solve(t, m)
	check.AllNear(t, "x, the miss and the objective", []float64{s.Value(x), s.Miss(wish), s.Objective}, []float64{1, -2, -5}, 1e-9)
	check.Mentions(t, m.String(), "wish: x + wish[0].below - wish[0].above = 3", "2*wish[0].below")

	wish.Soft(1)
	check.Fails(t, m.Err(), "wish is made soft twice")
	m = model.New()
	m.Constrain("wish", m.Var("x").AtMost(1)).Soft(0)
	check.Fails(t, m.Err(), "the weight 0")
}

func TestASolveWithNoTimeSaysHowFeasibleItsStartIs(t *testing.T) {
	c := newCart(0, 0)
	solve(t, c.Model)
	c.now.Set(3, 0.5)
	s, _ := c.Solve(t.Context(), &solvers.Settings{TimeLimit: 1}, nil)
	check.Equal(t, "status", s.Status, solvers.TimeLimit)
	check.Near(t, "feasibility", s.Result.Residual.Feasibility, 0.5, 1e-9)
	check.Near(t, "the next solve's first speed", solve(t, c.Model).Value(c.v[0]), 0.5, 1e-9)
}
