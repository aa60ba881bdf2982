package hs_test

import (
	"encoding/csv"
	"math"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/internal/seeds"
	"github.com/nrlalm/nrlalm/problems/hs"
	"github.com/nrlalm/nrlalm/solvers"
)

// formula evaluates the text of the table, independently of the package's code.
type formula struct {
	tokens []string
	x      []float64
}

func evaluateAll(list, separator string, x []float64) (values []float64) {
	for text := range strings.SplitSeq(list, separator) {
		f := formula{regexp.MustCompile(`[\w.]+|\S`).FindAllString(text+")", -1), x}
		values = append(values, f.sum())
	}
	return values
}

func (f *formula) take(token string) bool {
	found := f.tokens[0] == token
	if found {
		f.tokens = f.tokens[1:]
	}
	return found
}

// sum reads up to and including a closing bracket.
func (f *formula) sum() (total float64) {
	for !f.take(")") {
		term := 1.0
		if !f.take("+") && f.take("-") {
			term = -1
		}
		for term *= f.power(); f.tokens[0] == "*" || f.tokens[0] == "/"; {
			if f.take("/") {
				term /= f.power()
			} else if f.take("*") {
				term *= f.power()
			}
		}
		total += term
	}
	return total
}

func (f *formula) power() float64 {
	token := f.tokens[0]
	f.take(token)
	value, err := strconv.ParseFloat(token, 64)
	switch {
	case err == nil:
	case token == "pi":
		value = math.Pi
	case token[0] == 'x':
		value = f.x[token[1]-'1']
	case token == "(":
		value = f.sum()
	case f.take("("):
		value = map[string]func(float64) float64{
			"sin": math.Sin, "cos": math.Cos, "asin": math.Asin, "log": math.Log, "sqrt": math.Sqrt,
		}[token](f.sum())
	}
	if f.take("^") {
		return math.Pow(value, f.power())
	}
	return value
}

func TestCasesMatchTheTable(t *testing.T) {
	table, err := csv.NewReader(strings.NewReader(check.File(t, "testdata/hock-schittkowski.csv"))).ReadAll()
	check.OK(t, err)
	check.Equal(t, "cases", len(hs.All()), len(table)-1)
	for i, c := range hs.All() {
		t.Run(c.Name, func(t *testing.T) {
			row, problem := table[i+1], c.Problem()
			check.Equal(t, "name", c.Name, row[0])
			check.AllNear(t, "start", c.Start, evaluateAll(row[3], ",", nil), 1e-15)
			check.Equal(t, "optimum", c.Optimum, evaluateAll(row[4], ",", nil)[0])

			x, values := seeds.FillNormal(make([]float64, problem.Dim), seeds.Stream(1, c.Name)), make([]float64, problem.NumConstr)
			problem.Constr(values, x)
			check.Near(t, "f", problem.Func(x), evaluateAll(row[1], ";", x)[0], 1e-10)
			check.AllNear(t, "c", values, evaluateAll(row[2], ";", x), 1e-10)
			check.OK(t, solvers.CheckDerivatives(problem, x))
			check.OK(t, solvers.CheckDerivatives(c.Scaled(1e4, 1e-4), c.Start))
		})
	}
}
