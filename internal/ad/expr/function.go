package expr

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// MaxArguments is the most arguments that a Function may have.
const MaxArguments = 255

// Function is a function that the user gives as code. Gradient and Hessian may be nil.
type Function struct {
	Name     string
	Value    func(x []float64) float64
	Gradient func(grad, x []float64)
	Hessian  func(hess *mat.SymDense, x []float64)
}

// At returns f(x). The user's code is spared arguments that are undefined.
func (f *Function) At(x []float64) float64 {
	if !allFinite(x) {
		return math.NaN()
	}
	return f.Value(x)
}

func allFinite(x []float64) bool {
	for _, v := range x {
		if math.IsNaN(v - v) {
			return false
		}
	}
	return true
}

// Slopes sets the wanted elements of grad to the first derivatives at x, where f is value.
func (f *Function) Slopes(grad, x []float64, value float64, wanted []int) {
	clear(grad)
	if f.Gradient != nil && allFinite(x) {
		f.Gradient(grad, x)
		return
	}
	for _, j := range wanted {
		grad[j] = f.along(x, j, value).slope
	}
}

// Curvatures is Slopes for the second derivatives.
func (f *Function) Curvatures(hess *mat.SymDense, x []float64, value float64, wanted []int) {
	hess.Zero()
	if f.Hessian != nil && allFinite(x) {
		f.Hessian(hess, x)
		return
	}
	steps := make([]float64, len(x))
	for k, i := range wanted {
		e := f.along(x, i, value)
		hess.SetSym(i, i, e.curvature)
		if steps[i] = e.step; f.Gradient != nil && allFinite(x) {
			f.differenceGradient(hess, x, i, e.step, wanted[:k+1])
			continue
		}
		for _, j := range wanted[:k] {
			hess.SetSym(i, j, f.mixed(x, i, j, steps[i], steps[j]))
		}
	}
}
