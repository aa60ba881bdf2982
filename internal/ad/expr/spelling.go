package expr

// How tightly the operators bind, loosest first.
const (
	orLevel = iota + 1
	andLevel
	comparisonLevel
	SumLevel
	ProductLevel // also that of a minus sign
	PowerLevel
	AtomLevel
)

type spelling struct {
	text  string
	level int
}

var infix = map[Op]spelling{
	Or: {" or ", orLevel}, And: {" and ", andLevel},
	Equal: {" = ", comparisonLevel}, LessEq: {" <= ", comparisonLevel}, GreaterEq: {" >= ", comparisonLevel},
	NotEqual: {" != ", comparisonLevel}, Less: {" < ", comparisonLevel}, Greater: {" > ", comparisonLevel},
	Add: {" + ", SumLevel}, Sub: {" - ", SumLevel},
	Mul: {"*", ProductLevel}, Div: {"/", ProductLevel}, Neg: {"-", ProductLevel}, Pow: {"^", PowerLevel},
}

var functionNames = map[Op]string{
	Abs: "abs", Floor: "floor", Ceil: "ceil", Not: "not", Sqrt: "sqrt",
	Exp: "exp", Log: "log", Log10: "log10", Logistic: "logistic",
	Sin: "sin", Cos: "cos", Tan: "tan", Asin: "asin", Acos: "acos", Atan: "atan",
	Sinh: "sinh", Cosh: "cosh", Tanh: "tanh", Asinh: "asinh", Acosh: "acosh", Atanh: "atanh",
	Round: "round", Trunc: "trunc", Precision: "precision", SignPow: "signpow", Excess: "less",
	Erf: "erf", Log1p: "log1p", Expm1: "expm1", Lgamma: "lgamma", XLogX: "xlogx", Hypot: "hypot", Huber: "huber",
	Mod: "mod", Quot: "quot", Atan2: "atan2", Min: "min", Max: "max", If: "if",
}

// Spelling returns the sign of an operator, and how tightly it binds. For a function that is
// its name, and AtomLevel.
func (op Op) Spelling() (text string, level int) {
	if s, ok := infix[op]; ok {
		return s.text, s.level
	}
	return functionNames[op], AtomLevel
}
