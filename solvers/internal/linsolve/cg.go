package linsolve

import "github.com/nrlalm/nrlalm/internal/kernels"

// Operator is a symmetric positive-semidefinite matrix known by its products.
type Operator interface {
	// Mul sets dst to the product with v.
	Mul(dst, v []float64)
	// Precondition sets dst to an approximate solution for r.
	Precondition(dst, r []float64)
	// Interrupted returns an error when the solve should be abandoned.
	Interrupted() error
}

// CG is the preconditioned conjugate-gradient method. The zero value is ready.
type CG struct{ r, z, d, ad, w []float64 }

// Solve sets best to the iterate with the least residual for a·w = rhs, and
// reports whether that is within tolerance·‖rhs‖. Keeping the best iterate makes
// a singular, inconsistent system harmless.
func (cg *CG) Solve(best []float64, a Operator, rhs []float64, tolerance float64) (reached bool, err error) {
	m := len(rhs)
	if len(cg.r) != m {
		vector := func() []float64 { return make([]float64, m) }
		*cg = CG{vector(), vector(), vector(), vector(), vector()}
	}
	clear(best)
	clear(cg.w)
	clear(cg.d)
	copy(cg.r, rhs)
	least := kernels.NormSq(rhs)
	target, rz := tolerance*tolerance*least, 1.0
	for k := 0; k < 4*m && least > target; k++ {
		if err := a.Interrupted(); err != nil {
			return false, err
		}
		a.Precondition(cg.z, cg.r)
		previous := rz
		rz = kernels.Dot(cg.r, cg.z)
		kernels.Mix(cg.d, 1, cg.z, rz/previous, cg.d)
		a.Mul(cg.ad, cg.d)
		curvature := kernels.Dot(cg.d, cg.ad)
		if !(curvature > 0) {
			break
		}
		kernels.AddScaled(cg.w, rz/curvature, cg.d)
		kernels.AddScaled(cg.r, -rz/curvature, cg.ad)
		if normSq := kernels.NormSq(cg.r); normSq < least {
			least = normSq
			copy(best, cg.w)
		}
	}
	return least <= target, nil
}
