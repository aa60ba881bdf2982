package ad

import "context"

// directConstraints reports whether the constraints use the unknowns alone, so
// that their part of the local Jacobian is the Jacobian.
func (g *Graph) directConstraints() bool {
	return g.sections[sharedSection].rows.hi == 0 && g.sections[constraintSection].rows == g.constraintRows()
}

// JacobianPattern returns the row and the column of each entry of the Jacobian, row
// by row. No position is repeated.
func (e *Evaluator) JacobianPattern() (rows, cols []int32) {
	e.prepareJacobian(context.Background())
	return e.jacobianPattern().coordinates(e.constraintRows())
}

// Jacobian sets dst to the entries of J(x), in the order of the pattern.
func (e *Evaluator) Jacobian(dst, x []float64) {
	if slopes := e.fused.slopes(x); slopes != nil {
		copy(dst, slopes[:len(slopes)-e.n])
		return
	}
	e.prepareJacobian(context.Background())
	e.moveTo(x)
	copy(dst, e.jacobianFrom(e.constraintRows().lo))
}

func (e *Evaluator) prepareJacobian(ctx context.Context) {
	if !e.directConstraints() {
		e.prepareFlat(ctx)
	}
}

// jacobianPattern returns a pattern whose last rows are the Jacobian's.
func (e *Evaluator) jacobianPattern() *pattern {
	if e.directConstraints() {
		return &e.local
	}
	return &e.flat.pattern
}

// jacobianFrom returns the entries of that pattern, from the given row on.
func (e *Evaluator) jacobianFrom(first int32) []float64 {
	if e.directConstraints() {
		e.require(constraintSection, slopesKnown)
		return e.slopes[e.local.start[first]:]
	}
	e.require(constraintSection, flatKnown)
	return e.flatSlopes[e.flat.start[first]:]
}
