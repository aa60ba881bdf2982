package large

import "github.com/nrlalm/nrlalm/model"

// Rocket is Goddard's problem: to choose the thrust that takes a rocket highest, in n steps
// of the trapezoidal rule. It has 4n + 5 variables.
func Rocket(n int) *model.Model {
	m, share := model.New(), func(k int) float64 { return float64(k) / float64(n) }
	h := m.Vars("h", n+1).Lower(1).Start(1)
	v := m.Vars("v", n+1).Lower(0).StartFunc(func(k int) float64 { return share(k) * (1 - share(k)) })
	mass := m.Vars("mass", n+1).Bounds(0.6, 1).StartFunc(func(k int) float64 { return 1 - 0.4*share(k) })
	thrust := m.Vars("thrust", n+1).Bounds(0, 3.5).Start(1.75)
	step := m.Var("step").Lower(0).Start(share(1))
	acceleration := model.Each(n+1, func(k int) model.Expr {
		drag := v[k].Pow(2).Times(310).Mul(model.Exp(h[k].Minus(1).Times(-500)))
		return thrust[k].Sub(drag).Div(mass[k]).Sub(h[k].Pow(-2))
	})
	for k := range n {
		gain := func(rate model.Vector) model.Expr { return step.Over(2).Mul(rate[k].Add(rate[k+1])) }
		m.Constrain("climb", h[k+1].Eq(h[k].Add(gain(v))))
		m.Constrain("speed", v[k+1].Eq(v[k].Add(gain(acceleration))))
		m.Constrain("burn", mass[k+1].Eq(mass[k].Sub(gain(thrust).Times(2))))
	}
	for _, end := range []model.Relation{h[0].Equals(1), v[0].Equals(0), mass[0].Equals(1), mass[n].Equals(0.6)} {
		m.Constrain("end", end)
	}
	m.Maximize(h[n])
	return m
}

// Pendulum is a problem of model-predictive control: to bring a pendulum to rest upright,
// from a state that changes between solves, with a bounded torque.
type Pendulum struct {
	*model.Model
	// State is the parameters that hold the present angle from upright, and its rate.
	State model.Vector
	// Next is the state after the first step of the plan.
	Next model.Vector
}

// NewPendulum plans n steps of 0.05 s ahead. It has 3n + 2 variables.
func NewPendulum(n int) Pendulum {
	const dt = 0.05
	m := model.New()
	state := m.Params("state", 0, 0)
	angle, rate, torque := m.Vars("angle", n+1), m.Vars("rate", n+1).Bounds(-2, 2), m.Vars("torque", n).Bounds(-1.5, 1.5)
	m.Constrain("now", angle[0].Eq(state[0]))
	m.Constrain("now", rate[0].Eq(state[1]))
	for k := range n {
		m.Constrain("turn", angle[k+1].Eq(angle[k].Add(rate[k+1].Times(dt))))
		m.Constrain("push", rate[k+1].Eq(rate[k].Add(model.Sin(angle[k]).Add(torque[k]).Times(dt))))
	}
	m.Minimize(model.Dot(angle, angle).Add(model.Dot(rate, rate).Add(model.Dot(torque, torque)).Times(0.1)))
	return Pendulum{m, state, model.Vector{angle[1], rate[1]}}
}
