package core

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

const (
	derivativeTolerance = 1e-6
	maxMismatches       = 10
)

// Mismatch is an element of a derivative that disagrees with its estimate.
type Mismatch struct {
	// Function is the field of Problem that gave the value, such as "Jac". For
	// the Hessian it also names the function, as in "Hessian of c[2]".
	Function string
	// Row and Col locate the element. A gradient has only row 0.
	Row, Col        int
	Given, Estimate float64
}

// Error names the element and both values.
func (m *Mismatch) Error() string {
	return fmt.Sprintf("%s: row %d, column %d is %.8g, but finite differences give %.8g",
		m.Function, m.Row, m.Col, m.Given, m.Estimate)
}

// CheckDerivatives compares the problem's derivatives with differences, as solvers.CheckDerivatives describes.
func CheckDerivatives(problem Problem, x []float64) error {
	bare := Problem{Dim: problem.Dim, NumConstr: problem.NumConstr, Func: problem.Func, Constr: problem.Constr}
	bare.Lower, bare.Upper = problem.Lower, problem.Upper
	if _, err := NewOracle(problem, len(x)); err != nil {
		return err
	}
	oracle, err := NewOracle(bare, len(x))
	if err != nil {
		return err
	}
	if err := oracle.checkCrossing(); err != nil {
		return err
	}
	checker := derivativeChecker{problem: problem, bare: bare, at: oracle.At(x)}
	oracle.clip(checker.at.x)
	err = guard(len(x), problem.NumConstr, func() error {
		checker.objective()
		if err := checker.constraints(); err != nil || len(checker.mismatches) > 0 {
			return err // the Hessian is compared with differences of the first derivatives
		}
		return checker.hessian()
	})
	return errors.Join(append(checker.mismatches, err)...)
}

type derivativeChecker struct {
	problem, bare Problem
	at            *Point // of the bare problem, so its derivatives are estimates
	mismatches    []error
}

// compare checks one row of a derivative of a function whose value is size.
func (c *derivativeChecker) compare(function string, row int, given, estimate []float64, size float64) {
	floor := 1e-2*derivativeTolerance*floats.Norm(estimate, math.Inf(1)) + 100*Epsilon*math.Abs(size)/fd.Central.Step + 1e-9
	for col, want := range estimate {
		agrees := math.Abs(given[col]-want) <= derivativeTolerance*math.Abs(want)+floor || c.at.oracle.isFixed(col)
		if !agrees && len(c.mismatches) < maxMismatches {
			c.mismatches = append(c.mismatches, &Mismatch{function, row, col, given[col], want})
		}
	}
}

func (c *derivativeChecker) objective() {
	p, x := &c.problem, c.at.x
	given := make([]float64, len(x))
	if p.Grad != nil {
		p.Grad(given, x)
		c.compare("Grad", 0, given, c.at.Grad(), c.at.F())
	}
	if p.SampleGrad != nil {
		all := make([]int, p.Samples)
		for i := range all {
			all[i] = i
		}
		clear(given)
		p.SampleGrad(given, x, all, 1/float64(p.Samples))
		c.compare("SampleGrad", 0, given, c.at.Grad(), c.at.F())
	}
}

func (c *derivativeChecker) constraints() error {
	m, n := c.problem.NumConstr, len(c.at.x)
	if m == 0 {
		return nil
	}
	estimate := mat.NewDense(m, n, nil)
	c.at.JacValues(estimate.RawMatrix().Data)

	for _, form := range c.jacobianForms() {
		oracle, err := NewOracle(form.problem, n)
		if err != nil {
			return err
		}
		point := oracle.At(c.at.x)
		row, unit, columns := make([]float64, n), make([]float64, n), mat.NewDense(n, m, nil)
		for j := range n {
			unit[j] = 1
			point.JacVec(columns.RawRowView(j), unit)
			unit[j] = 0
		}
		for i, size := range c.at.C() {
			before := len(c.mismatches)
			c.compare(form.forward, i, mat.Col(row, i, columns), estimate.RawRowView(i), size)
			if len(c.mismatches) == before || form.transposed != form.forward {
				point.AddJacTVec(row, 0, nil, oracle.unitVector(i))
				c.compare(form.transposed, i, row, estimate.RawRowView(i), size)
			}
		}
	}

	if c.problem.Gram != nil {
		given, want := mat.NewSymDense(m, nil), mat.NewSymDense(m, nil)
		c.problem.Gram(given, c.at.x, c.at.C())
		want.SymOuterK(1, estimate)
		for i, size := range c.at.C() {
			c.compare("Gram", i, mat.Row(nil, i, given), mat.Row(nil, i, want), size*mat.Norm(estimate, 2))
		}
	}
	return nil
}

// jacobianForm is a problem with J in one form only, and the fields behind its
// two products.
type jacobianForm struct {
	forward, transposed string
	problem             Problem
}

func (c *derivativeChecker) jacobianForms() (forms []jacobianForm) {
	add := func(given bool, forward, transposed string, set func(*Problem)) {
		if given {
			only := c.bare
			set(&only)
			forms = append(forms, jacobianForm{forward, transposed, only})
		}
	}
	p := &c.problem
	add(p.Jac != nil, "Jac", "Jac", func(q *Problem) { q.Jac = p.Jac })
	add(p.SparseJac != nil, "SparseJac", "SparseJac", func(q *Problem) { q.SparseJac = p.SparseJac })
	add(p.JacVec != nil, "JacVec", "JacTVec", func(q *Problem) { q.JacVec, q.JacTVec = p.JacVec, p.JacTVec })
	add(p.Sweep != nil, "Sweep", "Sweep", func(q *Problem) { q.Sweep = p.Sweep })
	return forms
}
