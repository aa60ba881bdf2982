package core

import "cmp"

// Pattern is the position of each entry of a sparse matrix.
type Pattern struct{ Rows, Cols []int32 }

// JacPattern returns the row and column of each entry of J, for a method that
// needs the matrix itself. Without SparseJac, every position is an entry.
func (o *Oracle) JacPattern() (rows, cols []int32, err error) {
	switch {
	case o.pattern != nil:
		return o.pattern.Rows, o.pattern.Cols, nil
	case o.problem.SparseJac != nil:
		rows, cols = o.problem.SparseJac.Pattern()
	default:
		if err := o.checkDenseJacobian(); err != nil {
			return nil, nil, err
		}
		rows, cols = make([]int32, 0, o.m*o.n), make([]int32, 0, o.m*o.n)
		for k := range o.m * o.n {
			rows, cols = append(rows, int32(k/o.n)), append(cols, int32(k%o.n))
		}
	}
	if len(rows) != len(cols) {
		return nil, nil, Fail(Invalid, "SparseJac.Pattern gave %d rows for %d columns", len(rows), len(cols))
	}
	for k, i := range rows {
		if j := cols[k]; i < 0 || int(i) >= o.m || j < 0 || int(j) >= o.n {
			return nil, nil, Fail(Invalid, "SparseJac entry %d is at (%d, %d), outside the %d × %d Jacobian", k, i, j, o.m, o.n)
		}
	}
	o.pattern = &Pattern{Rows: rows, Cols: cols}
	return rows, cols, nil
}

// JacValues sets dst to the entries of J, in the order of [Oracle.JacPattern].
func (p *Point) JacValues(dst []float64) {
	o := p.oracle
	if sparse := o.problem.SparseJac; sparse != nil {
		p.linearize()
		if kept, ok := p.jacobian.(*sparseJacobian); ok {
			copy(dst, kept.values)
		} else {
			sparse.Values(dst, p.x)
		}
		return
	}
	if dense, ok := p.jacobian.(*denseJacobian); ok {
		p.linearize()
		copy(dst, dense.matrix.RawMatrix().Data)
		return
	}
	for i := range o.m {
		p.AddJacTVec(dst[i*o.n:][:o.n], 0, nil, o.unitVector(i))
	}
}

// HessPattern returns the row and column of each entry in the lower triangle of
// the Hessian. rows is nil only if the problem gives no Hessian.
func (o *Oracle) HessPattern() (rows, cols []int32, err error) {
	if o.problem.Hessian == nil {
		return nil, nil, nil
	}
	if o.hessPattern != nil {
		return o.hessPattern.Rows, o.hessPattern.Cols, nil
	}
	rows, cols = o.problem.Hessian.Pattern()
	if err := checkTriangle("Hessian", rows, cols, 0, o.n); err != nil {
		return nil, nil, err
	}
	o.hessPattern = &Pattern{Rows: notNil(rows), Cols: notNil(cols)}
	return o.hessPattern.Rows, o.hessPattern.Cols, nil
}

// LiftedPattern returns the patterns of the W and G of a [LiftedHessian], and the number of its
// extra variables. A plain Hessian is a W with none. w.Rows is nil only if the problem gives neither.
func (o *Oracle) LiftedPattern() (w, g Pattern, extra int, err error) {
	lifted := o.problem.Lifted
	if lifted == nil {
		w.Rows, w.Cols, err = o.HessPattern()
		return w, g, 0, err
	}
	w.Rows, w.Cols, g.Rows, g.Cols = lifted.Pattern()
	w.Rows, o.liftedEntries, extra = notNil(w.Rows), len(w.Rows), lifted.Extra
	return w, g, extra, cmp.Or(checkTriangle("Lifted.W", w.Rows, w.Cols, 0, o.n+extra), checkTriangle("Lifted.G", g.Rows, g.Cols, o.n-1, extra))
}

// LiftedValues sets dst to the entries of W and then of G, in the order of [Oracle.LiftedPattern].
func (p *Point) LiftedValues(dst []float64, sigma float64, lambda []float64) {
	o := p.oracle
	if o.problem.Lifted == nil {
		p.HessValues(dst, sigma, lambda)
		return
	}
	o.counts.Hess++
	o.problem.Lifted.Values(dst[:o.liftedEntries], dst[o.liftedEntries:], p.x, sigma, lambda)
}

// checkTriangle checks that each entry is in one of the given number of rows, and no further
// right of the diagonal than offset.
func checkTriangle(name string, rows, cols []int32, offset, order int) error {
	if len(rows) != len(cols) {
		return Fail(Invalid, "the pattern of %s has %d rows for %d columns", name, len(rows), len(cols))
	}
	for k, i := range rows {
		if j := cols[k]; i < 0 || j < 0 || int(j-i) > offset || int(i) >= order {
			return Fail(Invalid, "%s entry %d is at (%d, %d), outside the lower triangle of order %d", name, k, i, j, order)
		}
	}
	return nil
}

func notNil(indices []int32) []int32 {
	if indices == nil {
		return []int32{}
	}
	return indices
}

// HessValues sets dst to the entries of σ∇²f + Σᵢ λᵢ∇²cᵢ, in the order of
// [Oracle.HessPattern]. The problem must give a Hessian.
func (p *Point) HessValues(dst []float64, sigma float64, lambda []float64) {
	p.oracle.counts.Hess++
	p.oracle.problem.Hessian.Values(dst, p.x, sigma, lambda)
}

// unitVector returns eᵢ of length m, in shared workspace.
func (o *Oracle) unitVector(i int) []float64 {
	clear(o.unit)
	o.unit[i] = 1
	return o.unit
}
