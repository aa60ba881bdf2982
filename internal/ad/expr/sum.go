package expr

import (
	"iter"
	"math"
)

// Term is a variable with its coefficient.
type Term struct {
	Var  int32
	Coef float64
}

// Span is the range of indices from Lo up to, and without, Hi.
type Span struct{ Lo, Hi int32 }

// Part is an expression with its factor in a sum.
type Part struct {
	Root   int32
	Factor float64
}

// Parts yields the terms of an expression from left to right, through all its outer
// sums, differences and constant factors. Loops over them may nest.
func (f *Forest) Parts(whole Part) iter.Seq[Part] {
	return func(yield func(Part) bool) {
		outer := len(f.later)
		for next := whole; yield(f.firstPart(next)) && len(f.later) > outer; {
			next, f.later = f.later[len(f.later)-1], f.later[:len(f.later)-1]
		}
		f.later = f.later[:outer]
	}
}

// firstPart returns the first term of a sum, and leaves the rest in f.later.
func (f *Forest) firstPart(p Part) Part {
	for {
		switch last := p.Root - 1; f.Nodes[p.Root].Op {
		case Add:
			f.later, p.Root = append(f.later, Part{last, p.Factor}), f.Before(last)
		case Sub:
			f.later, p.Root = append(f.later, Part{last, -p.Factor}), f.Before(last)
		default:
			inner, ok := f.unscale(p)
			if !ok {
				return p
			}
			p = inner
		}
	}
}

// Unscaled moves into the factor all the signs and constants that it can.
func (f *Forest) Unscaled(p Part) Part {
	for {
		inner, ok := f.unscale(p)
		if !ok {
			return p
		}
		p = inner
	}
}

// unscale moves a sign, or a constant multiplier or divisor, into the factor, if the
// factor stays of a size at which that changes nothing but rounding.
func (f *Forest) unscale(p Part) (inner Part, ok bool) {
	op, last := f.Nodes[p.Root].Op, p.Root-1
	if op == Neg {
		return Part{last, -p.Factor}, true
	}
	if op != Mul && op != Div {
		return p, false
	}
	first := f.Before(last)
	if c, ok := f.Constant(last); ok && op == Div {
		inner = Part{first, p.Factor / c}
	} else if ok {
		inner = Part{first, p.Factor * c}
	} else if c, ok := f.Constant(first); ok && op == Mul {
		inner = Part{last, p.Factor * c}
	}
	return inner, IsFactor(inner.Factor)
}

// IsFactor reports whether a number is of a size at which it may be multiplied into the
// terms of a sum.
func IsFactor(v float64) bool { return math.Abs(v) > 1e-100 && math.Abs(v) < 1e100 }

// Sink takes the functions of a model, each as a sum. They are numbered: the defined
// variables, the constraints, and the objective. With n unknowns, variable n + i stands
// for function i, and is used only after that has ended.
type Sink interface {
	// Begin and End enclose the terms of a function.
	Begin(function int)
	End()
	// AddLinear adds a linear term.
	AddLinear(Term)
	// Add adds a multiple of the last expression of a forest, which it must not keep.
	Add(factor float64, f *Forest)
}

// Size counts the unknowns, the defined variables and the constraints of a model.
type Size struct{ NumVars, NumDefined, NumRows int }
