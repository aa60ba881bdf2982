package large_test

import (
	"fmt"
	"math"
	"testing"
	"time"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/model"
	"github.com/nrlalm/nrlalm/problems/large"
	"github.com/nrlalm/nrlalm/solvers"
)

var plants = []large.Plant{large.CartPole, large.Quadrotor}

// steer solves, pushes and perhaps shifts the given number of times.
func steer(t *testing.T, c large.Controller, solves int, shifted bool) (objectives float64) {
	for push := range solves {
		s, err := c.Solve(t.Context(), nil, nil)
		check.OK(t, err)
		if c.Push(s, push); shifted {
			c.Shift(c.X, c.U)
		}
		objectives += s.Objective
	}
	return objectives
}

func TestTheCartPoleSwingsUpAsWithFatrop(t *testing.T) {
	for _, shifted := range []bool{false, true} {
		check.Near(t, "the sum of the objectives", steer(t, large.CartPole.NewController(), 101, shifted), 17131.3843, 1e-3)
	}
}

func TestAResolveAllocatesLittle(t *testing.T) {
	for _, plant := range plants {
		c, push := plant.NewController(), 0
		steer(t, c, 40, true)
		settings := &solvers.Settings{TimeLimit: time.Hour}
		allocations := testing.AllocsPerRun(20, func() {
			push++
			c.Now[0].Set(0.01 * math.Sin(float64(push)))
			_, err := c.Solve(t.Context(), settings, nil)
			check.OK(t, err)
		})
		check.Between(t, plant.Name+": allocations", allocations, 1, 20)

		settings.MaxIterations = 1
		allocations = testing.AllocsPerRun(20, func() {
			push++
			c.Now[2].Set(0.3 * math.Sin(float64(push)))
			_, err := c.Solve(t.Context(), settings, nil)
			check.Equal(t, "the solve is cut short", err != nil, true)
		})
		check.Between(t, plant.Name+": allocations with an error", allocations, 1, 45)
	}
}

// As the state falls to 0, thrust and weight cancel to fewer and fewer digits.
func TestAHoverIsSolvedAsQuicklyAsItSettles(t *testing.T) {
	c := large.Quadrotor.NewController()
	steer(t, c, 30, true)
	var s *model.Solution
	for range 200 {
		var err error
		s, err = c.Solve(t.Context(), nil, nil)
		check.OK(t, err)
		check.Between(t, "Hessians", s.Result.Counts.Hess, 1, 6)
		c.Now.Set(s.Values(c.X[1])...)
		c.Shift(c.X, c.U)
	}
	check.Between(t, "the last objective", s.Objective, 0, 1e-24)
}

func TestSolvesWithABudgetGoOnFromEachOther(t *testing.T) {
	for _, plant := range plants {
		whole, cut := plant.NewController(), plant.NewController()
		for push := range 3 {
			want, err := whole.Solve(t.Context(), nil, nil)
			check.OK(t, err)
			got := &model.Solution{Status: solvers.IterationLimit}
			for solves := 0; got.Status == solvers.IterationLimit && solves < 40; solves++ {
				got, _ = cut.Solve(t.Context(), &solvers.Settings{MaxIterations: 3}, nil)
			}
			check.Equal(t, "status", got.Status, solvers.Converged)
			check.Near(t, "the objective", got.Objective, want.Objective, 1e-6)
			whole.Push(want, push)
			cut.Push(got, push)
		}
	}
}

func BenchmarkPlants(b *testing.B) {
	for _, plant := range plants {
		for _, shifted := range []bool{false, true} {
			b.Run(fmt.Sprintf("%s-shifted=%v", plant.Name, shifted), func(b *testing.B) {
				c, settings := plant.NewController(), &solvers.Settings{Threads: 1}
				for push := 0; b.Loop(); push++ {
					s, err := c.Solve(b.Context(), settings, nil)
					check.OK(b, err)
					if c.Push(s, push); shifted {
						c.Shift(c.X, c.U)
					}
				}
			})
		}
	}
}
