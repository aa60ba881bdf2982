package large

import (
	"math"

	"github.com/nrlalm/nrlalm/model"
)

// Plant is a system to be steered to 0 by predictive control. A plan minimises
// Σₖ (Q·xₖ² + R·uₖ²) + 10·Q·x_N², with |uₖ| ≤ MaxControl and, for k > 0, |xₖ| ≤ MaxState.
type Plant struct {
	Name string
	// Rates returns the derivative of the state x by time, under the control u.
	Rates func(x, u model.Vector) model.Vector
	// First is the first state, and the first guess of every state.
	First                      []float64
	Q, R, MaxState, MaxControl []float64
	// Horizon is the number of stages in a plan, and Step the seconds of each.
	Horizon int
	Step    float64
}

// CartPole swings up a pole that hangs from a cart. The state is the cart's place, the pole's angle from
// upright, and their rates. The control is the force on the cart.
var CartPole = Plant{
	Name: "cart-pole",
	Rates: func(x, u model.Vector) model.Vector {
		const cart, bob, length, g = 1.0, 0.1, 0.8, 9.81
		sin, cos := model.Sin(x[1]), model.Cos(x[1])
		force := u[0].Sub(sin.Mul(x[3].Pow(2)).Times(bob * length)).Add(sin.Mul(cos).Times(bob * g))
		a := force.Div(sin.Pow(2).Times(bob).Plus(cart))
		return model.Vector{x[2], x[3], a, a.Mul(cos).Add(sin.Times(g)).Over(length)}
	},
	First: []float64{0, math.Pi, 0, 0}, Q: []float64{10, 10, 0.1, 0.1}, R: []float64{0.01},
	MaxState: []float64{2, free, free, free}, MaxControl: []float64{20}, Horizon: 50, Step: 0.04,
}

// Quadrotor flies in a vertical plane to a hover. The state is its place, its height, its tilt, and their
// rates. The controls are the thrusts of its two rotors, less those that hold it still.
var Quadrotor = Plant{
	Name: "quadrotor",
	Rates: func(x, u model.Vector) model.Vector {
		const mass, arm, inertia, drag, g = 0.5, 0.25, 0.01, 0.1, 9.81
		lift := u[0].Add(u[1]).Over(mass).Plus(g)
		slowing := model.Sqrt(x[3].Pow(2).Add(x[4].Pow(2)).Plus(1)).Times(drag)
		return model.Vector{
			x[3], x[4], x[5],
			lift.Mul(model.Sin(x[2])).Times(-1).Sub(slowing.Mul(x[3])),
			lift.Mul(model.Cos(x[2])).Minus(g).Sub(slowing.Mul(x[4])),
			u[0].Sub(u[1]).Times(arm / inertia),
		}
	},
	First: []float64{4, -2, 0, 0, 0, 0}, Q: []float64{10, 10, 1, 1, 1, 0.1}, R: []float64{0.1, 0.1},
	MaxState: []float64{free, free, 0.6, free, free, free}, MaxControl: []float64{2, 2}, Horizon: 40, Step: 0.05,
}

var free = math.Inf(1)

// Controller is the model of a plan for a [Plant], by multiple shooting.
type Controller struct {
	*model.Model
	// Now is the parameters that hold the present state. X has the state at each stage, and U the control.
	Now  model.Vector
	X, U []model.Vector
}

// NewController returns the plant's model, with the first state as the present one.
func (p Plant) NewController() Controller {
	m, nx, nu := model.New(), len(p.Q), len(p.R)
	c := Controller{m, m.Params("now", p.First...), m.Vars("x", p.Horizon+1, nx).Rows(nx), m.Vars("u", p.Horizon, nu).Rows(nu)}
	squares := func(weights []float64, v model.Vector) model.Expr {
		return model.SumOver(len(v), func(j int) model.Expr { return v[j].Pow(2).Times(weights[j]) })
	}
	for j, x := range c.X[0].Start(p.First...) {
		m.Constrain("now", x.Eq(c.Now[j]))
	}
	cost := squares(p.Q, c.X[p.Horizon]).Times(10)
	for k, u := range c.U {
		for j := range u {
			u[j].Bounds(-p.MaxControl[j], p.MaxControl[j])
		}
		for j, next := range p.advance(c.X[k], u) {
			m.Constrain("move", c.X[k+1][j].Bounds(-p.MaxState[j], p.MaxState[j]).Start(p.First[j]).Eq(next))
		}
		cost = cost.Add(squares(p.Q, c.X[k])).Add(squares(p.R, u))
	}
	m.Minimize(cost)
	return c
}

// advance returns the state after one step of the classical Runge–Kutta method.
func (p Plant) advance(x, u model.Vector) model.Vector {
	along := func(rates model.Vector, time float64) model.Vector {
		return model.Each(len(x), func(j int) model.Expr { return x[j].Add(rates[j].Times(time)) })
	}
	k1 := p.Rates(x, u)
	k2 := p.Rates(along(k1, p.Step/2), u)
	k3 := p.Rates(along(k2, p.Step/2), u)
	k4 := p.Rates(along(k3, p.Step), u)
	return along(model.Each(len(x), func(j int) model.Expr { return model.Sum(k1[j], k2[j].Times(2), k3[j].Times(2), k4[j]) }), p.Step/6)
}

// Push sets the present state to that which a plan has next, with its last element disturbed. The
// pushes are numbered, and are the same on every run.
func (c Controller) Push(plan *model.Solution, number int) {
	next := plan.Values(c.X[1])
	next[len(next)-1] += 0.05 * math.Sin(1.7*float64(number))
	c.Now.Set(next...)
}
