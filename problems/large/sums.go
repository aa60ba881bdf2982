package large

import (
	"math"

	"github.com/nrlalm/nrlalm/model"
)

// nearest returns n variables x ≥ 0, and their squared distance from the point sin(0), sin(1), ….
func nearest(n int) (m *model.Model, x model.Vector, distance model.Expr) {
	m = model.New()
	x = m.Vars("x", n).Lower(0).Start(1 / float64(n))
	return m, x, model.SumOver(n, func(j int) model.Expr { return x[j].Minus(math.Sin(float64(j))).Pow(2) })
}

// SquareSum minimises Σ(xⱼ − sin j)² + (Σxⱼ − 1)² over n variables x ≥ 0. Its Hessian is dense.
func SquareSum(n int) *model.Model {
	m, x, distance := nearest(n)
	m.Minimize(distance.Add(model.Sum(x...).Minus(1).Pow(2)))
	return m
}

// LogSumExp is [SquareSum] with log Σ exp(xⱼ) as its second term.
func LogSumExp(n int) *model.Model {
	m, x, distance := nearest(n)
	m.Minimize(distance.Add(model.Log(model.SumOver(n, func(j int) model.Expr { return model.Exp(x[j]) }))))
	return m
}

// NormLimit is [SquareSum] with the limit ‖x‖₂ ≤ 1 in place of its second term.
func NormLimit(n int) *model.Model {
	m, x, distance := nearest(n)
	m.Minimize(distance)
	m.Constrain("norm", model.Sqrt(model.Dot(x, x)).AtMost(1))
	return m
}
