package ad

import "github.com/nrlalm/nrlalm/internal/ad/tape"

// Form says what the formulas show of a model, for all values of its parameters.
type Form struct {
	// LinearConstraints is whether the Jacobian is constant, and ConstantHessian whether the
	// objective is at most quadratic as well.
	LinearConstraints, ConstantHessian bool
}

// Form returns the form of the model.
func (g *Graph) Form() Form { return g.form }

// form finds the degree of each row as a polynomial, given the rows in the order of their evaluation.
func (m *Model) form(order []int32) Form {
	ofRow := make([]uint8, len(m.Rows))
	ofVariable := func(v int32) int {
		if int(v) < m.NumVars {
			return 1
		}
		return int(ofRow[int(v)-m.NumVars])
	}
	for _, r := range order {
		degree := 0
		for _, terms := range m.termsOf(r) {
			for _, term := range terms {
				degree = max(degree, ofVariable(term.Var))
			}
		}
		for _, e := range m.elementsOf(r) {
			degree = max(degree, m.Shapes[e.Shape].Degree(func(k int) int { return ofVariable(m.Inputs[int(e.Inputs)+k]) }))
			if degree == tape.Curved {
				break
			}
		}
		if ofRow[r] = uint8(degree); degree > 1 && m.Rows[r].Users&byConstraints != 0 {
			return Form{}
		}
	}
	return Form{LinearConstraints: true, ConstantHessian: ofRow[m.objective()] <= 2}
}
