package graph

// directConstraints reports whether the constraints use the unknowns alone, so
// that their part of the local Jacobian is the Jacobian.
func (g *Graph) directConstraints() bool {
	return g.sections[sharedSection].rows.hi == 0 && g.sections[constraintSection].rows == g.constraintRows()
}

// JacobianPattern returns the row and the column of each entry of the Jacobian, row
// by row. No position is repeated.
func (e *Evaluator) JacobianPattern() (rows, cols []int32) {
	if e.directConstraints() {
		return e.local.coordinates(e.constraintRows())
	}
	e.prepareFlat()
	return e.flat.coordinates(e.constraintRows())
}

// Jacobian sets dst to the entries of J(x), in the order of the pattern.
func (e *Evaluator) Jacobian(dst, x []float64) {
	e.moveTo(x)
	first := e.constraintRows().lo
	if e.directConstraints() {
		e.require(constraintSection, slopesKnown)
		copy(dst, e.slopes[e.local.start[first]:])
		return
	}
	e.prepareFlat()
	e.require(constraintSection, flatKnown)
	copy(dst, e.flatSlopes[e.flat.start[first]:])
}
