package large

import (
	"math"
	"slices"

	"github.com/nrlalm/nrlalm/model"
)

// Heat2D has a bounded source steer a semilinear heat equation towards a bump, on a square
// grid of n points a side. It has 2n² variables.
func Heat2D(n int) *model.Model { return heat(n, 2) }

// Heat3D is [Heat2D] on a cube, with 2n³ variables.
func Heat3D(n int) *model.Model { return heat(n, 3) }

func heat(n, dimensions int) *model.Model {
	m, h, sizes := model.New(), 1/float64(n+1), slices.Repeat([]int{n}, dimensions-1)
	y, u := m.Vars("y", n, sizes...).Upper(0.55), m.Vars("u", n, sizes...).Bounds(0, 12)
	var cost model.Expr
	for p := range y {
		flux, bump := y[p].Times(float64(2*dimensions)), 1.0
		for stride := 1; stride < len(y); stride *= n {
			i := p / stride % n
			if i > 0 {
				flux = flux.Sub(y[p-stride])
			}
			if i < n-1 {
				flux = flux.Sub(y[p+stride])
			}
			bump *= math.Sin(math.Pi * h * float64(i+1))
		}
		m.Constrain("heat", flux.Add(y[p].Pow(3).Sub(u[p]).Times(h*h)).Equals(0))
		cost = cost.Add(y[p].Minus(bump).Pow(2)).Add(u[p].Pow(2).Times(1e-4))
	}
	m.Minimize(cost.Times(math.Pow(h, float64(dimensions)) / 2))
	return m
}

// Bearing finds the pressure in a journal bearing, on a grid of n × n inner points.
func Bearing(n int) *model.Model {
	m, hx, hy := model.New(), 2*math.Pi/float64(n+1), 20/float64(n+1)
	sine := func(k int) float64 { return math.Sin(float64(k/n+1) * hx) }
	weight := func(i int) float64 { return math.Pow(1+0.1*math.Cos(float64(i)*hx), 3) }
	inner := m.Vars("v", n, n).Lower(0).StartFunc(func(k int) float64 { return max(sine(k), 0) })
	v := func(i, j int) model.Expr {
		if min(i, j) < 1 || max(i, j) > n {
			return model.Const(0)
		}
		return inner[(i-1)*n+j-1]
	}
	slope := func(i, j, side int) model.Expr {
		across, along := v(i+side, j).Sub(v(i, j)), v(i, j+side).Sub(v(i, j))
		return across.Over(hx).Pow(2).Add(along.Over(hy).Pow(2))
	}
	var energy model.Expr
	for i := range n + 1 {
		here, next := weight(i), weight(i+1)
		for j := range n + 1 {
			energy = energy.Add(slope(i, j, 1).Times(2*here + next)).Add(slope(i+1, j+1, -1).Times(here + 2*next))
		}
	}
	load := model.SumOver(len(inner), func(k int) model.Expr { return inner[k].Times(0.1 * sine(k)) })
	m.Minimize(energy.Over(12).Sub(load).Times(hx * hy))
	return m
}
