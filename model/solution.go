package model

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/nrlalm/nrlalm/internal/ad/expr"
	"github.com/nrlalm/nrlalm/solvers"
)

// Solution is the point at which a solve ended, whether or not it converged. Later changes
// to the model do not alter it. What the solve did not find out is NaN.
type Solution struct {
	Status solvers.Status
	// Objective has the sign that the model gives it.
	Objective float64
	// Result is the solver's own account, in the terms of [Model.Problem]. It has the
	// iterations and the time.
	Result *solvers.Result

	m   *Model
	err error
	// sense is the factor of the model's objective in the one that was minimised.
	sense   float64
	numRows int
	params  []float64
	// values holds those of the model's first nodes.
	values []float64

	solved solved
	// sensitivity is made when first needed.
	sensitivity *solvers.Sensitivity
	// fit is the objective, if that was one. Its errors are worked out when first asked for.
	fit    *Fit
	errors *fitErrors
}

// newSolution takes a run's result as the user sees it, and as the solver did.
func (m *Model) newSolution(result *solvers.Result, run solved) *Solution {
	sense := 1.0
	if m.maximize {
		sense = -1
	}
	return &Solution{
		Status: result.Status, Objective: sense*result.F + 0, Result: result,
		m: m, fit: m.fit, sense: sense, numRows: min(len(m.rows), len(run.rowLower)), params: run.params, solved: run,
	}
}

func (m *Model) unsolved(status solvers.Status) *Solution {
	return m.newSolution(noResult(status), solved{params: slices.Clone(m.params)})
}

func noResult(status solvers.Status) *solvers.Result {
	return &solvers.Result{Status: status, F: math.NaN(), RelativeError: math.NaN()}
}

// String summarises the solution in one line. A fit that has converged gives a
// table of the variables, with their standard errors and 95% intervals.
func (s *Solution) String() string {
	if s.fit != nil && s.Status == solvers.Converged {
		return s.table()
	}
	return fmt.Sprintf("%v after %d iterations: objective %.8g", s.Status, s.Result.Iterations, s.Objective)
}

// Err returns the first mistake in asking the solution, such as for a variable of another
// model, or nil. The answer to such a question is NaN.
func (s *Solution) Err() error { return s.err }

func (s *Solution) fail(err error) float64 {
	s.err = cmp.Or(s.err, err)
	return math.NaN()
}

// Value returns the value of any expression in the model's variables and parameters, even
// of one that was made after the solve.
func (s *Solution) Value(e Expr) float64 {
	if err := s.m.check(e); err != nil {
		return s.fail(err)
	}
	if e.m == nil {
		return e.value
	}
	value := s.valueOf(e.id)
	if math.IsNaN(value) && s.Result.X != nil && (len(s.m.start) > len(s.Result.X) || len(s.m.params) > len(s.params)) {
		return s.fail(newMistake("%v has no value, and the model has grown since this solve", brief(e)))
	}
	return value
}

// Values returns the value of each expression.
func (s *Solution) Values(v Vector) []float64 {
	values := make([]float64, len(v))
	for k, e := range v {
		values[k] = s.Value(e)
	}
	return values
}

func (s *Solution) valueOf(id nodeID) float64 {
	if n := s.m.nodes.at(id); n.isLeaf() {
		return s.evaluate(n)
	}
	s.values = slices.Grow(s.values, max(int(id)+1-len(s.values), 0))
	for next := nodeID(len(s.values)); next <= id; next++ {
		s.values = append(s.values, s.evaluate(s.m.nodes.at(next)))
	}
	return s.values[id]
}

// evaluate returns the value of a node, given those of its operands.
func (s *Solution) evaluate(n *node) float64 {
	switch n.op {
	case expr.Const:
		return n.value()
	case expr.Var:
		return itemOrNaN(s.Result.X, n.index())
	case expr.Param:
		return itemOrNaN(s.params, n.index())
	case expr.Call:
		f, arguments := s.m.callAt(n)
		x := make([]float64, len(arguments))
		for k, id := range arguments {
			x[k] = s.values[id]
		}
		return f.At(x)
	default:
		return n.op.Apply(s.values[n.operands[0]], s.values[n.operands[1]], s.values[n.operands[2]])
	}
}

func itemOrNaN(list []float64, k int) float64 {
	if k < len(list) {
		return list[k]
	}
	return math.NaN()
}

// Dual returns the rate at which the optimal objective changes as the constraint's right
// side rises, or for a range as the limit that holds it does. That is the sign of AMPL and
// Pyomo, for a minimum and for a maximum.
func (s *Solution) Dual(c Constraint) float64 {
	switch {
	case s.m.err != nil:
		return s.fail(s.m.err)
	case c.m != s.m:
		return s.fail(newMistake("constraint %q belongs to another model", c.Name()))
	case c.index >= s.numRows && s.Result.X != nil:
		return s.fail(newMistake("constraint %s was added after this solve", c.Name()))
	}
	return 0 - s.sense*itemOrNaN(s.Result.Lambda, c.index)
}

// BoundDual is [Solution.Dual] for the bounds of a variable. It is also called the
// reduced cost.
func (s *Solution) BoundDual(x Expr) float64 {
	value := s.Value(x)
	j, ok := x.leaf(expr.Var)
	switch {
	case !ok:
		return s.fail(newMistake("BoundDual is asked of %v, which is not a variable", brief(x)))
	case math.IsNaN(value + s.Objective):
		return math.NaN()
	case s.Result.LowerMult == nil:
		return 0
	}
	return s.sense*(s.Result.LowerMult[j]-s.Result.UpperMult[j]) + 0
}

// Violation is a constraint, or a variable, that is outside its limits or undefined. A
// relation between two expressions has the left one less the right one as its value.
type Violation struct {
	Name                string
	Value, Lower, Upper float64
}

// String gives the value and the limit that it misses.
func (v Violation) String() string {
	switch {
	case math.IsNaN(v.Value):
		return v.Name + " is undefined"
	case v.Value < v.Lower:
		return fmt.Sprintf("%s is %.6g, which is %.3g below %v", v.Name, v.Value, v.Lower-v.Value, v.Lower)
	}
	return fmt.Sprintf("%s is %.6g, which is %.3g above %v", v.Name, v.Value, v.Value-v.Upper, v.Upper)
}

// size is the violation over max(1, |the limit|), as the solvers measure it.
func (v Violation) size() float64 {
	switch {
	case !isFinite(v.Value):
		return math.Inf(1)
	case v.Value < v.Lower:
		return (v.Lower - v.Value) / max(1, math.Abs(v.Lower))
	case v.Value > v.Upper:
		return (v.Value - v.Upper) / max(1, math.Abs(v.Upper))
	}
	return 0
}

// Violations lists what misses its limits by more than [solvers.SolvedViolation], worst first.
// For a soft constraint, see [Solution.Miss].
func (s *Solution) Violations() (list []Violation) {
	if s.Result.X == nil || s.m.err != nil {
		return nil
	}
	for j, value := range s.Result.X {
		if v := (Violation{"", value, s.solved.lower[j], s.solved.upper[j]}); v.size() > solvers.SolvedViolation {
			v.Name = s.m.varNames.name(j)
			list = append(list, v)
		}
	}
	for _, r := range s.m.rows[:s.numRows] {
		v := Violation{"", r.body.value, r.lower, r.upper}
		if r.body.m != nil {
			v.Value = s.valueOf(r.body.id)
		}
		if v.size() > solvers.SolvedViolation {
			v.Name = r.name()
			list = append(list, v)
		}
	}
	slices.SortStableFunc(list, func(a, b Violation) int { return cmp.Compare(b.size(), a.size()) })
	return list
}
