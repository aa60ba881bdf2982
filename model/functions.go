package model

import (
	"slices"

	"github.com/nrlalm/nrlalm/internal/ad/expr"
)

// Abs returns |x|.
func Abs(x Expr) Expr { return apply(expr.Abs, x) }

// Floor returns the greatest whole number that is at most x.
func Floor(x Expr) Expr { return apply(expr.Floor, x) }

// Ceil returns the least whole number that is at least x.
func Ceil(x Expr) Expr { return apply(expr.Ceil, x) }

// Sqrt returns the square root of x.
func Sqrt(x Expr) Expr { return apply(expr.Sqrt, x) }

// Exp returns eˣ.
func Exp(x Expr) Expr { return apply(expr.Exp, x) }

// Log returns the natural logarithm of x.
func Log(x Expr) Expr { return apply(expr.Log, x) }

// Log10 returns the decimal logarithm of x.
func Log10(x Expr) Expr { return apply(expr.Log10, x) }

// Logistic returns 1/(1 + e⁻ˣ).
func Logistic(x Expr) Expr { return apply(expr.Logistic, x) }

// Sin returns the sine of x.
func Sin(x Expr) Expr { return apply(expr.Sin, x) }

// Cos returns the cosine of x.
func Cos(x Expr) Expr { return apply(expr.Cos, x) }

// Tan returns the tangent of x.
func Tan(x Expr) Expr { return apply(expr.Tan, x) }

// Asin returns the arcsine of x.
func Asin(x Expr) Expr { return apply(expr.Asin, x) }

// Acos returns the arccosine of x.
func Acos(x Expr) Expr { return apply(expr.Acos, x) }

// Atan returns the arctangent of x.
func Atan(x Expr) Expr { return apply(expr.Atan, x) }

// Sinh returns the hyperbolic sine of x.
func Sinh(x Expr) Expr { return apply(expr.Sinh, x) }

// Cosh returns the hyperbolic cosine of x.
func Cosh(x Expr) Expr { return apply(expr.Cosh, x) }

// Tanh returns the hyperbolic tangent of x.
func Tanh(x Expr) Expr { return apply(expr.Tanh, x) }

// Asinh returns the inverse hyperbolic sine of x.
func Asinh(x Expr) Expr { return apply(expr.Asinh, x) }

// Acosh returns the inverse hyperbolic cosine of x.
func Acosh(x Expr) Expr { return apply(expr.Acosh, x) }

// Atanh returns the inverse hyperbolic tangent of x.
func Atanh(x Expr) Expr { return apply(expr.Atanh, x) }

// Erf returns the error function of x.
func Erf(x Expr) Expr { return apply(expr.Erf, x) }

// Log1p returns ln(1 + x), with all its digits even where x is tiny.
func Log1p(x Expr) Expr { return apply(expr.Log1p, x) }

// Expm1 returns eˣ − 1, with all its digits even where x is tiny.
func Expm1(x Expr) Expr { return apply(expr.Expm1, x) }

// Lgamma returns ln |Γ(x)|.
func Lgamma(x Expr) Expr { return apply(expr.Lgamma, x) }

// XLogX returns x·ln x, which is 0 at 0.
func XLogX(x Expr) Expr { return apply(expr.XLogX, x) }

// Hypot returns √(x² + y²), without overflow. Its derivatives at the origin are taken to be 0.
func Hypot(x, y Expr) Expr { return apply(expr.Hypot, x, y) }

// LogSumExp returns ln Σ exp(xₖ), without overflow.
func LogSumExp(x ...Expr) Expr {
	if len(x) == 0 {
		return spoiled("LogSumExp is given no terms")
	}
	// The result does not depend on the shift, and Floor spares it from being differentiated.
	top := greatest(x)
	return Log(SumOver(len(x), func(k int) Expr { return Exp(x[k].Sub(Floor(top))) })).Add(Floor(top))
}

// greatest is Max as a balanced tree, whose rows can be evaluated many at a time.
func greatest(x []Expr) Expr {
	if len(x) == 1 {
		return x[0]
	}
	return Max(greatest(x[:len(x)/2]), greatest(x[len(x)/2:]))
}

// Atan2 returns the angle of the point (x, y).
func Atan2(y, x Expr) Expr { return apply(expr.Atan2, y, x) }

// Pow returns xʸ.
func Pow(x, y Expr) Expr { return binary(expr.Pow, x, y) }

// SignPow returns |x|ʸ with the sign of x, as in the loss of pressure along a pipe.
func SignPow(x, y Expr) Expr { return If(x.AtLeast(0), Const(1), Const(-1)).Mul(Pow(Abs(x), y)) }

// Quot returns x/y without its fraction.
func Quot(x, y Expr) Expr { return apply(expr.Quot, x, y) }

// Mod returns the remainder of x/y, which has the sign of x.
func Mod(x, y Expr) Expr { return apply(expr.Mod, x, y) }

// Round returns x rounded to a number of decimal places, which may be negative.
func Round(x Expr, places int) Expr { return apply(expr.Round, x, Const(float64(places))) }

// Trunc returns x cut after a number of decimal places.
func Trunc(x Expr, places int) Expr { return apply(expr.Trunc, x, Const(float64(places))) }

// Precision returns x rounded to a number of significant digits.
func Precision(x Expr, digits int) Expr { return apply(expr.Precision, x, Const(float64(digits))) }

// Min returns the least of its arguments.
func Min(first Expr, rest ...Expr) Expr { return reduce(expr.Min, first, rest) }

// Max returns the greatest of its arguments.
func Max(first Expr, rest ...Expr) Expr { return reduce(expr.Max, first, rest) }

func reduce(op expr.Op, result Expr, rest []Expr) Expr {
	for _, e := range rest {
		result = apply(op, result, e)
	}
	return result
}

// Piecewise returns the continuous function of x that is 0 at 0, and has slopes[k] between
// breaks[k−1] and breaks[k]. The breaks ascend, and there is one more slope.
func Piecewise(x Expr, breaks, slopes []float64) Expr {
	switch {
	case len(slopes) != len(breaks)+1:
		return spoiled("Piecewise needs %d slopes for %d breaks, and has %d", len(breaks)+1, len(breaks), len(slopes))
	case !slices.IsSorted(breaks):
		return spoiled("the breaks of Piecewise do not ascend")
	}
	// It is the line through 0, and a hinge at each break that opens away from 0.
	atZero, _ := slices.BinarySearch(breaks, 0)
	return x.Times(slopes[atZero]).Add(SumOver(len(breaks), func(k int) Expr {
		beyond := x.Minus(breaks[k])
		if k < atZero {
			beyond = beyond.Neg()
		}
		return Max(beyond, Const(0)).Times(slopes[k+1] - slopes[k])
	}))
}
