package expr

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

// Apply returns the result of an operation; operands beyond its arity are
// ignored. An undefined operand makes the result NaN unless it is not looked at,
// as in the branch that If does not choose.
func (op Op) Apply(a, b, c float64) float64 {
	switch op {
	case Neg:
		return -a
	case Square:
		return a * a
	case Recip:
		return 1 / a
	case Abs:
		return math.Abs(a)
	case Sign:
		return 1 - 2*truth(a < 0, a, 0)
	case Floor:
		return math.Floor(a)
	case Ceil:
		return math.Ceil(a)
	case Not:
		return truth(a == 0, a, 0)
	case Sqrt:
		return math.Sqrt(a)
	case Exp:
		return math.Exp(a)
	case Log:
		return math.Log(a)
	case Log10:
		return math.Log10(a)
	case Logistic:
		return 1 / (1 + math.Exp(-a))
	case Sin:
		return math.Sin(a)
	case Cos:
		return math.Cos(a)
	case Tan:
		return math.Tan(a)
	case Asin:
		return math.Asin(a)
	case Acos:
		return math.Acos(a)
	case Atan:
		return math.Atan(a)
	case Sinh:
		return math.Sinh(a)
	case Cosh:
		return math.Cosh(a)
	case Tanh:
		return math.Tanh(a)
	case SechSq:
		cosh := math.Cosh(a)
		return 1 / (cosh * cosh)
	case Asinh:
		return math.Asinh(a)
	case Acosh:
		return math.Acosh(a)
	case Atanh:
		return math.Atanh(a)
	case Erf:
		return math.Erf(a)
	case Log1p:
		return math.Log1p(a)
	case Expm1:
		return math.Expm1(a)
	case Lgamma:
		value, _ := math.Lgamma(a)
		return value
	case Digamma:
		return digamma(a)
	case Trigamma:
		return trigamma(a)
	case XLogX:
		return TimesOrZero(a, math.Log(a))
	case Hypot:
		return math.Hypot(a, b)
	case Huber:
		inside := min(math.Abs(a), b)
		return inside * (2*math.Abs(a) - inside)
	case Comma:
		return 0
	case Add:
		return a + b
	case Sub:
		return a - b
	case Mul:
		return a * b
	case MulZero:
		return TimesOrZero(a, b)
	case Div:
		return a / b
	case Mod:
		return math.Mod(a, b)
	case Quot:
		return math.Trunc(a / b)
	case Round:
		return roundTo(a, b)
	case Trunc:
		return truncateTo(a, b)
	case Precision:
		return withPrecision(a, b)
	case Pow:
		return power(a, b)
	case PowInt:
		return WholePower(a, int(b))
	case SignPow:
		return Sign.Apply(a, 0, 0) * power(math.Abs(a), b)
	case Excess:
		return max(a-b, 0)
	case Atan2:
		return math.Atan2(a, b)
	case Min:
		return min(a, b)
	case Max:
		return max(a, b)
	case Or:
		return choose(a, 1, truth(b != 0, b, 0))
	case And:
		return choose(a, truth(b != 0, b, 0), 0)
	case Less:
		return truth(a < b, a, b)
	case LessEq:
		return truth(a <= b, a, b)
	case Equal:
		return truth(a == b, a, b)
	case GreaterEq:
		return truth(a >= b, a, b)
	case Greater:
		return truth(a > b, a, b)
	case NotEqual:
		return truth(a != b, a, b)
	case If:
		return choose(a, b, c)
	case PowBelow:
		if isOrdinary(c) {
			return c / a
		}
		return power(a, b)
	default:
		panic("expr: a leaf or a call cannot be applied")
	}
}

// truth returns the outcome of a test of a and b as a number.
func truth(holds bool, a, b float64) float64 {
	switch {
	case math.IsNaN(a) || math.IsNaN(b):
		return math.NaN()
	case holds:
		return 1
	}
	return 0
}

func choose(condition, then, otherwise float64) float64 {
	switch {
	case math.IsNaN(condition):
		return condition
	case condition != 0:
		return then
	}
	return otherwise
}

// TimesOrZero returns a·b, or zero if either is zero, whatever the other.
func TimesOrZero(a, b float64) float64 {
	product := a * b
	if math.IsNaN(product) && (a == 0 || b == 0) {
		return 0
	}
	return product
}

// WholePower returns aᵏ by repeated squaring.
func WholePower(a float64, k int) float64 {
	if k < 0 {
		a, k = 1/a, -k
	}
	result := 1.0
	for ; k > 0; k >>= 1 {
		if k&1 != 0 {
			result *= a
		}
		a *= a
	}
	return result
}

// power is math.Pow, less its cost of guarding against overflow where there is none.
func power(a, b float64) float64 {
	if math.Abs(b) < 64 {
		whole := int(b + math.Copysign(0.5, b))
		result := WholePower(a, whole)
		if fraction := b - float64(whole); fraction != 0 && isOrdinary(result) {
			result *= math.Exp(fraction * math.Log(a))
		}
		if isOrdinary(result) {
			return result
		}
	}
	return math.Pow(a, b)
}

// isOrdinary reports whether v is a number far from underflow and overflow.
func isOrdinary(v float64) bool {
	v = math.Abs(v)
	return v > 1e-290 && v < 1e290
}

// digamma is the derivative of ln |Γ|. Gonum's series has eleven digits at 7, and all from 20 on.
func digamma(a float64) (sum float64) {
	if a <= 0 {
		return digamma(1-a) - math.Pi/math.Tan(math.Pi*(a-math.Round(a)))
	}
	for ; a < 20; a++ {
		sum -= 1 / a
	}
	return sum + mathext.Digamma(a)
}

// trigamma is the derivative of digamma.
func trigamma(a float64) float64 {
	if a <= 0 {
		ratio := math.Pi / math.Sin(math.Pi*(a-math.Round(a)))
		return ratio*ratio - trigamma(1-a)
	}
	if math.IsNaN(a - a) {
		return 1 / a
	}
	return mathext.Zeta(2, a)
}
