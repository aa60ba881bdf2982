package model

import "slices"

// Vector is a list of expressions.
type Vector []Expr

// Each returns the vector of item(0) to item(n−1).
func Each(n int, item func(k int) Expr) Vector {
	if n < 0 {
		return Vector{spoiled("Each is given the length %d", n)}
	}
	v := make(Vector, n)
	for k := range v {
		v[k] = item(k)
	}
	return v
}

// Consts returns numbers as expressions, as for the weights in a [Dot].
func Consts(values ...float64) Vector {
	return Each(len(values), func(k int) Expr { return Const(values[k]) })
}

// Rows cuts the vector into rows of the given length, so that
// m.Vars("y", 5, 3).Rows(3)[i][j] is the variable y[i,j].
func (v Vector) Rows(length int) []Vector {
	if length <= 0 || len(v)%length != 0 {
		return []Vector{v.fail("a vector of length %d does not fall into rows of %d", len(v), length)}
	}
	return slices.Collect(slices.Chunk(v, length))
}

// fail tells the vector's model of a mistake, and returns as many spoiled expressions.
func (v Vector) fail(format string, args ...any) Vector {
	k := slices.IndexFunc(v, func(e Expr) bool { return e.m != nil })
	if k >= 0 {
		v[k].m.fail(newMistake(format+", which holds %v", append(args, brief(v[k]))...))
		return v
	}
	return slices.Repeat(Vector{spoiled(format, args...)}, len(v))
}

// Sum returns the sum of the terms, which is 0 if there are none.
func Sum(terms ...Expr) Expr { return SumOver(len(terms), func(k int) Expr { return terms[k] }) }

// SumOver returns term(0) + … + term(n−1).
func SumOver(n int, term func(k int) Expr) (sum Expr) {
	if n < 0 {
		return spoiled("SumOver is given %d terms", n)
	}
	for k := range n {
		sum = sum.Add(term(k))
	}
	return sum
}

// Prod returns the product of the factors, which is 1 if there are none.
func Prod(factors ...Expr) Expr {
	product := Const(1)
	for _, factor := range factors {
		product = product.Mul(factor)
	}
	return product
}

// Dot returns a[0]·b[0] + a[1]·b[1] + …, for vectors of one length.
func Dot(a, b Vector) Expr {
	if len(a) != len(b) {
		return spoiled("Dot is given vectors of lengths %d and %d", len(a), len(b))
	}
	return SumOver(len(a), func(k int) Expr {
		if a[k] == b[k] {
			return a[k].Pow(2)
		}
		return a[k].Mul(b[k])
	})
}
