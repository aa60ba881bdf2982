package core

// HasGaussNewton reports whether [Point.GaussNewtonValues] may stand in for [Point.LiftedValues].
func (o *Oracle) HasGaussNewton() bool {
	return o.problem.Lifted == nil && o.problem.Hessian != nil && o.problem.Hessian.GaussNewton != nil
}

// GaussNewtonValues is HessValues without the second derivatives of f's residuals.
func (p *Point) GaussNewtonValues(dst []float64, sigma float64, lambda []float64) {
	p.oracle.counts.Hess++
	p.oracle.problem.Hessian.GaussNewton(dst, p.x, sigma, lambda)
}
