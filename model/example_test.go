package model_test

import (
	"context"
	"fmt"
	"math"

	"github.com/nrlalm/nrlalm/model"
	"github.com/nrlalm/nrlalm/solvers"
)

func Example() {
	m := model.New() // the point of the unit circle nearest to (3, 4), with x ≤ 0.28
	x, y := m.Var("x").Upper(0.28), m.Var("y")
	m.Minimize(x.Minus(3).Pow(2).Add(y.Minus(4).Pow(2)))
	circle := m.Constrain("circle", x.Pow(2).Add(y.Pow(2)).Equals(1))
	s, err := m.Solve(context.Background(), nil, nil)
	if err != nil {
		panic(err)
	}
	fmt.Printf("%v: x = %.4f, y = %.4f, dual = %.4f\n", s.Status, s.Value(x), s.Value(y), s.Dual(circle))
	// Output: converged: x = 0.2800, y = 0.9600, dual = -3.1667
}

// This is problem 71 of Hock and Schittkowski. A model prints as its formulas.
func ExampleModel_String() {
	m := model.New()
	x := m.Vars("x", 4).Bounds(1, 5).Start(1, 5, 5, 1)
	m.Minimize(x[0].Mul(x[3]).Mul(model.Sum(x[:3]...)).Add(x[2]))
	m.Constrain("product", model.Prod(x...).AtLeast(25))
	m.Constrain("sphere", model.Dot(x, x).Equals(40))
	fmt.Println(m)

	s, err := m.Solve(context.Background(), nil, nil)
	fmt.Printf("%.5f at %.3f, %v\n", s.Objective, s.Values(x), err)
	// Output:
	// minimize
	//   x[0]*x[3]*(x[0] + x[1] + x[2]) + x[2]
	// subject to
	//   product: x[0]*x[1]*x[2]*x[3] >= 25
	//   sphere: x[0]^2 + x[1]^2 + x[2]^2 + x[3]^2 = 40
	// variables
	//   1 <= x[0] <= 5, from 1
	//   1 <= x[1] <= 5, from 5
	//   1 <= x[2] <= 5, from 5
	//   1 <= x[3] <= 5, from 1
	// 17.01402 at [1.000 4.743 3.821 1.379], <nil>
}

// This fits a·exp(−kt) + b to synthetic readings, and finds the half-life with its error.
func ExampleModel_Fit() {
	times, readings := []float64{0, 1, 2, 3, 4, 5, 6}, []float64{9.1, 4.9, 3.1, 1.9, 1.6, 1.2, 1.1}
	m := model.New()
	a, k, b := m.Var("a").Start(1), m.Var("k").Lower(0).Start(1), m.Var("b")
	m.Fit(model.Each(len(times), func(i int) model.Expr {
		return a.Mul(model.Exp(k.Times(-times[i]))).Add(b).Minus(readings[i])
	})...)

	s, err := m.Solve(context.Background(), nil, nil)
	if err != nil {
		panic(err)
	}
	halfLife := model.Const(math.Ln2).Div(k)
	fmt.Println(s)
	fmt.Printf("half-life %.3f ± %.3f\n", s.Value(halfLife), s.StdErr(halfLife))
	// Output:
	// variable   value      std. error   95% interval
	// a          8.06627    0.1245       7.72055 to 8.412
	// k          0.705963   0.02846      0.626947 to 0.784979
	// b          1.01201    0.08491      0.776253 to 1.24777
	// RSS 0.0460905, with 4 degrees of freedom
	// half-life 0.982 ± 0.040
}

// This is model-predictive control: it plans 20 steps that bring a cart to rest before a wall
// at 0, takes the first, and plans again. After a bad push the cart cannot stop in time.
func Example_control() {
	const steps, dt = 20, 0.25
	m := model.New()
	now := m.Params("now", 3, 0) // the cart's place and speed
	x, force := m.Vars("x", steps+1, 2).Rows(2), m.Vars("force", steps).Bounds(-1, 1).Rows(1)
	m.Constrain("start", x[0][0].Eq(now[0]))
	m.Constrain("start", x[0][1].Eq(now[1]))
	var cost model.Expr
	var walls []model.Constraint
	for k, u := range force {
		place, speed := x[k][0], x[k][1]
		m.Constrain("move", x[k+1][0].Eq(place.Add(speed.Times(dt))))
		m.Constrain("push", x[k+1][1].Eq(speed.Add(u[0].Sub(speed.Pow(3).Times(0.1)).Times(dt))))
		walls = append(walls, m.Constrain("wall", x[k+1][0].AtLeast(0)).Soft(100))
		cost = cost.Add(x[k+1][0].Pow(2)).Add(u[0].Pow(2))
	}
	m.Minimize(cost)

	budget := &solvers.Settings{MaxIterations: 30} // or TimeLimit
	for step := range 16 {
		plan, err := m.Solve(context.Background(), budget, nil)
		if err != nil && !(plan.Result.Residual.Feasibility < 1e-3) {
			panic(err) // a real controller would go on with its last plan
		}
		if step%4 == 0 {
			fmt.Printf("at %.2f, force %.2f, wall missed by %.2f\n", plan.Value(x[0][0]), plan.Value(force[0][0]), plan.Miss(walls[4]))
		}
		state := plan.Values(x[1]) // a real one would measure it
		if step == 7 {
			state[1] -= 2 // a bad push
		}
		now.Set(state...)
		m.Shift(x, force)
	}
	// Output:
	// at 3.00, force -1.00, wall missed by 0.00
	// at 2.63, force -0.93, wall missed by 0.00
	// at 1.45, force 1.00, wall missed by -0.85
	// at -0.60, force 1.00, wall missed by -1.17
}

// This sweeps the area of a can's metal, and finds the greatest volume for each. The dual
// is the volume that one more unit of area would bring.
func Example_sweep() {
	m := model.New()
	r, h, area := m.Var("r").Lower(0).Start(1), m.Var("h").Lower(0).Start(1), m.Param("area", 0)
	m.Maximize(r.Pow(2).Mul(h).Times(math.Pi))
	metal := m.Constrain("metal", r.Mul(r.Add(h)).Times(2*math.Pi).Le(area))

	for _, value := range []float64{6 * math.Pi, 24 * math.Pi, 54 * math.Pi} {
		area.Set(value)
		s, err := m.Solve(context.Background(), nil, nil)
		if err != nil {
			panic(err)
		}
		fmt.Printf("r = %.3f, h = %.3f, dual = %.3f\n", s.Value(r), s.Value(h), s.Dual(metal))
	}
	// Output:
	// r = 1.000, h = 2.000, dual = 0.500
	// r = 2.000, h = 4.000, dual = 1.000
	// r = 3.000, h = 6.000, dual = 1.500
}

// The height of the can of greatest volume changes with the area a at the rate 1/√(6πa).
func ExampleSolution_Derivative() {
	m := model.New()
	r, h, area := m.Var("r").Lower(0).Start(1), m.Var("h").Lower(0).Start(1), m.Param("area", 6*math.Pi)
	m.Maximize(r.Pow(2).Mul(h).Times(math.Pi))
	m.Constrain("metal", r.Mul(r.Add(h)).Times(2*math.Pi).Le(area))

	s, err := m.Solve(context.Background(), nil, nil)
	if err != nil {
		panic(err)
	}
	fmt.Printf("h = %.3f, and rises by %.5f for each unit of area\n", s.Value(h), s.Derivative(h, area))
	// Output: h = 2.000, and rises by 0.05305 for each unit of area
}

func ExampleSolution_Violations() {
	m := model.New()
	x := m.Vars("x", 2).Bounds(0, 1)
	m.Constrain("demand", model.Sum(x...).AtLeast(3))

	s, _ := m.Solve(context.Background(), nil, nil)
	fmt.Println(s.Status)
	for _, v := range s.Violations() {
		fmt.Printf("%s is %.2f, but must be at least %v\n", v.Name, v.Value, v.Lower)
	}
	// Output:
	// infeasible
	// demand is 2.00, but must be at least 3
}
