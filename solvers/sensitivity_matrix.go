package solvers

import (
	"cmp"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers/internal/core"
	"github.com/nrlalm/nrlalm/solvers/internal/ldl"
)

const (
	// singularDamping makes a singular matrix, once it is equilibrated, one that can be factored.
	singularDamping = 1e-10
	pivotThreshold  = 1e-3
	mostSweeps      = 10 // of equilibration, and of refinement
)

// kktMatrix is the derivative of the KKT conditions, by its lower triangle. Its unknowns are the
// variables, the extra ones of a lifted Hessian, their multipliers, and from firstRow on those
// of the constraints.
type kktMatrix struct {
	n, extra, firstRow int
	rows, cols         []int32
	values             []float64
	// movable marks all unknowns but the fixed variables, and free those that the active set leaves.
	movable, free []bool

	// terms is the sum of the sizes of each condition's terms. size is that at which an unknown
	// would be as large as the terms of a condition, and energy is the largest product of the two.
	terms, size []float64
	energy      float64

	// The factors are those of the matrix of the free unknowns, times scale on both sides. null is
	// a random vector of its null space.
	scale, scaled, null []float64
	factor              *ldl.Factor
	singular            bool
}

func newKKTMatrix(x *core.Point, lambda []float64) (*kktMatrix, error) {
	oracle := x.Oracle()
	w, g, extra, err1 := oracle.LiftedPattern()
	jRows, jCols, err2 := oracle.JacPattern()
	if err := cmp.Or(err1, err2); err != nil || w.Rows == nil {
		return nil, cmp.Or(err, errors.New("sensitivities need a Hessian"))
	}
	n := len(x.X())
	k := &kktMatrix{n: n, extra: extra, firstRow: n + 2*extra, cols: slices.Concat(w.Cols, g.Cols, jCols)}
	k.rows, k.values = slices.Concat(w.Rows, g.Rows, jRows), make([]float64, len(k.cols))
	inW, inH := len(w.Rows), len(w.Rows)+len(g.Rows)
	x.LiftedValues(k.values[:inH], 1, lambda)
	if len(jRows) > 0 {
		x.JacValues(k.values[inH:])
	}
	for e := inW; e < len(k.rows); e++ {
		if k.rows[e] += int32(n + extra); e >= inH {
			k.rows[e] += int32(extra)
		}
	}
	for i := range int32(extra) {
		k.rows, k.cols, k.values = append(k.rows, int32(n+extra)+i), append(k.cols, int32(n)+i), append(k.values, -1)
	}
	k.movable = slices.Repeat([]bool{true}, k.firstRow+len(lambda))
	for j := range n {
		lower, upper := oracle.Range(j)
		k.movable[j] = lower < upper
	}
	k.free = slices.Clone(k.movable)
	k.measure(x, lambda)
	return k, nil
}

// product returns the matrix times v, and the sum of the sizes of the terms of each element.
// A zero in v hides an entry that is not finite.
func (k *kktMatrix) product(v []float64) (sum, terms []float64) {
	sum, terms = make([]float64, len(v)), make([]float64, len(v))
	add := func(i, j int32, entry float64) {
		if v[j] != 0 {
			sum[i], terms[i] = sum[i]+entry*v[j], terms[i]+math.Abs(entry*v[j])
		}
	}
	for e, entry := range k.values {
		if add(k.rows[e], k.cols[e], entry); k.rows[e] != k.cols[e] {
			add(k.cols[e], k.rows[e], entry)
		}
	}
	return sum, terms
}

// measure finds sizes that do not depend on the user's units.
func (k *kktMatrix) measure(x *core.Point, lambda []float64) {
	v := slices.Concat(x.X(), make([]float64, 2*k.extra), lambda)
	// An extra variable is as large as the terms that define it, and its multiplier as those that use it.
	extras, links := v[k.n:][:k.extra], v[k.n+k.extra:k.firstRow]
	_, k.terms = k.product(v)
	copy(extras, k.terms[k.n+k.extra:])
	_, k.terms = k.product(v)
	copy(links, k.terms[k.n:])
	_, k.terms = k.product(v)
	for j, g := range x.Grad() {
		k.terms[j] += math.Abs(g)
	}
	k.size = slices.Repeat([]float64{math.Inf(1)}, len(v))
	for e, entry := range k.values {
		for _, pair := range [...][2]int32{{k.rows[e], k.cols[e]}, {k.cols[e], k.rows[e]}} {
			if size := k.terms[pair[0]] / math.Abs(entry); k.movable[pair[0]] && size > 0 && size < k.size[pair[1]] {
				k.size[pair[1]] = size
			}
		}
	}
	for e, size := range k.size {
		if math.IsInf(size, 1) {
			k.size[e] = cmp.Or(math.Abs(v[e]), 1)
		}
		if e < k.n && k.movable[e] && core.Finite(k.terms[e]) {
			k.energy = max(k.energy, k.terms[e]*k.size[e])
		}
	}
}

// equilibrate sets the scale, so that the largest entry of each row is near 1 (Ruiz, 2001). It
// begins from sizes, since that alone would not balance the Hessian against the Jacobian.
func (k *kktMatrix) equilibrate() {
	root := math.Sqrt(cmp.Or(k.energy, 1))
	k.scale, k.scaled = make([]float64, len(k.free)), make([]float64, len(k.values), len(k.values)+len(k.free))
	for e, free := range k.free {
		if free && e < k.n+k.extra {
			k.scale[e] = k.size[e] / root
		} else if free {
			k.scale[e] = root / cmp.Or(k.terms[e], 1)
		}
	}
	largest := make([]float64, len(k.scale))
	for range mostSweeps {
		for e, size := range largest {
			k.scale[e] /= math.Sqrt(cmp.Or(size, 1))
		}
		clear(largest)
		for e, entry := range k.values {
			if i, j := k.rows[e], k.cols[e]; k.free[i] && k.free[j] {
				k.scaled[e] = entry * k.scale[i] * k.scale[j]
				largest[i], largest[j] = max(largest[i], math.Abs(k.scaled[e])), max(largest[j], math.Abs(k.scaled[e]))
			}
		}
	}
}

// factorize factors the matrix as it is or, if a solve then fails to recover a random vector, damped.
func (k *kktMatrix) factorize() (err error) {
	k.equilibrate()
	order := make([]int32, len(k.free))
	for e := range order {
		order[e] = int32(e)
	}
	if k.factor, err = ldl.Analyze(len(order), slices.Concat(k.rows, order), slices.Concat(k.cols, order), ldl.Options{}); err != nil {
		return err
	}
	for _, damping := range [...]float64{0, singularDamping} {
		values, random := k.scaled, rand.New(rand.NewPCG(1, 0))
		probe, null := make([]float64, len(order)), make([]float64, len(order))
		for e, free := range k.free {
			switch values = append(values, 1); {
			case free && e < k.n+k.extra:
				values[len(values)-1], probe[e] = damping, 1+random.Float64()
			case free:
				values[len(values)-1], probe[e] = -damping, 1+random.Float64()
			}
		}
		inertia, err := k.factor.Factorize(values, pivotThreshold)
		if err != nil {
			return err
		}
		k.addScaledProduct(null, 1, probe)
		k.refine(null)
		kernels.Mix(null, 1, probe, -1, null)
		if k.null, k.singular = null, damping > 0; damping == 0 && inertia.Zero == 0 && kernels.MaxAbs(null) < pressedGap {
			clear(null)
			break
		}
	}
	return nil
}

func (k *kktMatrix) addScaledProduct(dst []float64, factor float64, v []float64) {
	for e, entry := range k.scaled {
		i, j := k.rows[e], k.cols[e]
		if dst[i] += factor * entry * v[j]; i != j {
			dst[j] += factor * entry * v[i]
		}
	}
}

// refine replaces r by the solution of the scaled system, and returns the residual.
func (k *kktMatrix) refine(r []float64) (residual []float64) {
	rhs, residual := slices.Clone(r), slices.Clone(r)
	clear(r)
	for sweep, last := 0, math.Inf(1); sweep < mostSweeps && kernels.MaxAbs(residual) < last/2; sweep++ {
		last = kernels.MaxAbs(residual)
		k.factor.Solve(residual)
		kernels.AddScaled(r, 1, residual)
		copy(residual, rhs)
		k.addScaledProduct(residual, -1, r)
	}
	return residual
}

// solve replaces r by the solution for the free unknowns, and returns the conditions that cannot be met.
func (k *kktMatrix) solve(r []float64) (unmet []int) {
	for e, free := range k.free {
		if r[e] *= k.scale[e]; !free {
			r[e] = 0
		}
	}
	size := kernels.MaxAbs(r)
	if !core.Finite(size) {
		return nil
	}
	for e, left := range k.refine(r) {
		if r[e] *= k.scale[e]; k.singular && math.Abs(left) > noMotion*size {
			unmet = append(unmet, e)
		}
	}
	return unmet
}
