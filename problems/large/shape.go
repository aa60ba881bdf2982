package large

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nrlalm/nrlalm/model"
)

// Cam shapes a convex cam of bounded curvature, by n radii, to open a valve furthest.
func Cam(n int) *model.Model {
	m, step := model.New(), 2*math.Pi/float64(5*(n+1))
	free := m.Vars("r", n).Bounds(1, 2).Start(1.5)
	r := slices.Concat(model.Consts(1, 1), free, model.Vector{model.Const(2), free[n-1]})
	for k := range n + 2 {
		m.Constrain("convex", r[k].Mul(r[k+2]).Times(2*math.Cos(step)).Le(r[k+1].Mul(r[k].Add(r[k+2]))))
	}
	for k := 1; k <= n+1; k++ {
		m.Constrain("curvature", r[k+1].Sub(r[k]).Between(-1.5*step, 1.5*step))
	}
	m.Maximize(model.Sum(free...).Times(math.Pi / float64(n)))
	return m
}

// Chain hangs a chain of length 4, in n links, between the heights 1 and 3. It has 2n + 2
// variables.
func Chain(n int) *model.Model {
	m, h := model.New(), 1/float64(n)
	x := m.Vars("x", n+1).StartFunc(func(k int) float64 { return 8*h*float64(k)*(h*float64(k)/2-0.25) + 1 })
	u := m.Vars("u", n+1).StartFunc(func(k int) float64 { return 8 * (h*float64(k) - 0.25) })
	arc := model.Each(n+1, func(k int) model.Expr { return model.Sqrt(u[k].Pow(2).Plus(1)) })
	integral := func(f model.Vector) model.Expr { return model.Sum(f[1:n]...).Add(f[0].Add(f[n]).Over(2)).Times(h) }
	for k := range n {
		m.Constrain("slope", x[k+1].Eq(x[k].Add(u[k].Add(u[k+1]).Times(h/2))))
	}
	m.Constrain("end", x[0].Equals(1))
	m.Constrain("end", x[n].Equals(3))
	m.Constrain("length", integral(arc).Equals(4))
	m.Minimize(integral(model.Each(n+1, func(k int) model.Expr { return x[k].Mul(arc[k]) })))
	return m
}

// Electrons places n charges on a sphere with the least energy, from a seeded random start.
// It has 3n variables, a dense Hessian and many local minima.
func Electrons(n int) *model.Model {
	m, random := model.New(), rand.New(rand.NewPCG(1, 0))
	points := m.Vars("x", n, 3).Rows(3)
	var energy model.Expr
	for i, p := range points {
		start := []float64{random.NormFloat64(), random.NormFloat64(), random.NormFloat64()}
		floats.Scale(1/floats.Norm(start, 2), start)
		m.Constrain("sphere", model.Dot(p.Start(start...), p).Equals(1))
		for _, q := range points[:i] {
			energy = energy.Add(model.SumOver(3, func(d int) model.Expr { return p[d].Sub(q[d]).Pow(2) }).Pow(-0.5))
		}
	}
	m.Minimize(energy)
	return m
}
