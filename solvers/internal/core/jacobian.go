package core

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/internal/memory"
)

// jacobian is J at one point, in whichever form the problem gives it.
type jacobian interface {
	evaluate(x []float64)
	sweep(s Sweep) float64
}

func (o *Oracle) newJacobian() jacobian {
	switch p := &o.problem; {
	case o.m == 0:
		return fusedJacobian(func(s Sweep) float64 {
			normSq, _ := kernels.Sweep(s.Dst, s.Keep, s.Alpha, s.V, 0, s.X)
			return normSq
		})
	case p.Sweep != nil:
		return fusedJacobian(p.Sweep)
	case p.SparseJac != nil:
		return &sparseJacobian{oracle: o, values: make([]float64, len(o.pattern.Rows))}
	case p.Jac != nil:
		return &denseJacobian{oracle: o}
	default:
		return productJacobian{o}
	}
}

// sweepByProducts does a sweep with one product in each direction.
func (o *Oracle) sweepByProducts(s Sweep, jacVec, jacTVec func(dst, x, v []float64)) float64 {
	u := o.scratch()
	jacTVec(u, s.X, s.Y)
	kernels.AddScaled(u, s.Alpha, s.V)
	jacVec(s.JU, s.X, u)
	if s.Dst != nil {
		kernels.Mix(s.Dst, s.Keep, s.X, 1, u)
	}
	return kernels.NormSq(u)
}

type fusedJacobian func(Sweep) float64

func (fusedJacobian) evaluate([]float64)      {}
func (j fusedJacobian) sweep(s Sweep) float64 { return j(s) }

type productJacobian struct{ oracle *Oracle }

func (productJacobian) evaluate([]float64) {}

func (j productJacobian) sweep(s Sweep) float64 {
	return j.oracle.sweepByProducts(s, j.oracle.problem.JacVec, j.oracle.problem.JacTVec)
}

// checkDenseJacobian returns an error unless a few copies of a dense J fit in memory.
func (o *Oracle) checkDenseJacobian() error {
	const copies = 4
	err := memory.Check("a dense Jacobian", memory.SizeOf[float64](copies, o.m, o.n))
	if err == nil && o.m > math.MaxInt32/o.n {
		err = fmt.Errorf("%w: a dense %d × %d Jacobian has too many entries", memory.ErrExhausted, o.m, o.n)
	}
	if err != nil {
		return Fail(OutOfMemory, "%w: give SparseJac, or JacVec and JacTVec", err)
	}
	return nil
}

type denseJacobian struct {
	oracle *Oracle
	matrix *mat.Dense
}

func (j *denseJacobian) evaluate(x []float64) {
	if j.matrix == nil {
		if err := j.oracle.checkDenseJacobian(); err != nil {
			panic(err) // Minimize returns it
		}
		j.matrix = mat.NewDense(j.oracle.m, j.oracle.n, nil)
	}
	j.matrix.Zero()
	j.oracle.problem.Jac(j.matrix, x)
}

func (j *denseJacobian) sweep(s Sweep) float64 { return j.oracle.sweepByProducts(s, j.mul, j.transMul) }

func (j *denseJacobian) mul(dst, _, v []float64) {
	for i := range dst {
		dst[i] = kernels.Dot(j.matrix.RawRowView(i), v)
	}
}

func (j *denseJacobian) transMul(dst, _, y []float64) {
	clear(dst)
	for i, weight := range y {
		kernels.AddScaled(dst, weight, j.matrix.RawRowView(i))
	}
}

type sparseJacobian struct {
	oracle *Oracle
	values []float64
}

func (j *sparseJacobian) evaluate(x []float64) { j.oracle.problem.SparseJac.Values(j.values, x) }

func (j *sparseJacobian) sweep(s Sweep) float64 {
	return j.oracle.sweepByProducts(s, j.mul, j.transMul)
}

func (j *sparseJacobian) mul(dst, _, v []float64) {
	tripletMul(dst, j.oracle.pattern.Rows, j.oracle.pattern.Cols, j.values, v)
}

func (j *sparseJacobian) transMul(dst, _, y []float64) {
	tripletMul(dst, j.oracle.pattern.Cols, j.oracle.pattern.Rows, j.values, y)
}

// addTerms sets product to Jᵀλ, and adds |J|ᵀ|λ| to columns and |J||x| to rows, in one pass.
func (j *sparseJacobian) addTerms(product, columns, rows, x, lambda []float64) {
	clear(product)
	values, columns, x := j.values, columns[:len(product)], x[:len(product)]
	is, js := j.oracle.pattern.Rows[:len(values)], j.oracle.pattern.Cols[:len(values)]
	for k := 0; k < len(values); {
		i := is[k]
		multiplier, sum := lambda[i], rows[i]
		for ; k < len(values) && is[k] == i; k++ {
			j, term := js[k], values[k]*multiplier
			product[j] += term
			columns[j] += math.Abs(term)
			sum += math.Abs(values[k] * x[j])
		}
		rows[i] = sum
	}
}

func tripletMul(dst []float64, rows, cols []int32, values, v []float64) {
	clear(dst)
	rows, cols = rows[:len(values)], cols[:len(values)]
	for k, value := range values {
		dst[rows[k]] += value * v[cols[k]]
	}
}

// largestTerms returns the largest |λᵢJᵢⱼ| in each column of J, in shared workspace. Where only
// products are at hand, it is the size of their sum.
func (p *Point) largestTerms(lambda []float64) []float64 {
	terms := p.oracle.scratch()
	p.linearize()
	clear(terms)
	switch j := p.jacobian.(type) {
	case *sparseJacobian:
		rows, cols := p.oracle.pattern.Rows[:len(j.values)], p.oracle.pattern.Cols[:len(j.values)]
		for k, value := range j.values {
			terms[cols[k]] = kernels.Larger(terms[cols[k]], math.Abs(lambda[rows[k]]*value))
		}
	case *denseJacobian:
		for k, value := range j.matrix.RawMatrix().Data {
			terms[k%len(terms)] = max(terms[k%len(terms)], math.Abs(lambda[k/len(terms)]*value))
		}
	default:
		for k, s := range p.oracle.s { // ∇f + Jᵀλ
			terms[k] = math.Abs(s - p.grad[k])
		}
	}
	return terms
}

// Terms sets slope to ∇f + Jᵀλ. It sets terms to the sum of the sizes of the terms of each element
// of that, |∇f| + |J|ᵀ|λ|, and then of each constraint, |c| + |J||x|. Where only products with J are
// at hand, a few with random signs stand in for those with |J|.
func (p *Point) Terms(slope, terms, lambda []float64) {
	o := p.oracle
	columns, rows := terms[:o.n], terms[o.n:]
	for j, g := range p.Grad() {
		columns[j] = math.Abs(g)
	}
	for i, c := range p.C() {
		rows[i] = math.Abs(c)
	}
	if sparse, ok := p.jacobian.(*sparseJacobian); ok {
		p.linearize()
		o.counts.Products++
		sparse.addTerms(slope[:o.n], columns, rows, p.x, lambda)
		kernels.AddScaled(slope[:o.n], 1, p.Grad())
		return
	}
	copy(slope, p.lagrangianGrad(lambda))
	switch jacobian := p.jacobian.(type) {
	case *denseJacobian:
		for k, entry := range jacobian.matrix.RawMatrix().Data {
			i, j := k/o.n, k%o.n
			columns[j] += math.Abs(entry * lambda[i])
			rows[i] += math.Abs(entry * p.x[j])
		}
	default:
		const draws = 3
		for draw := 0; draw < draws && o.m > 0; draw++ {
			for j, v := range p.x {
				o.s[j] = v * Weight(draw, j)
			}
			p.JacVec(o.work, o.s)
			for i, change := range o.work {
				rows[i], o.work[i] = rows[i]+math.Abs(change), lambda[i]*Weight(draw, i)
			}
			p.AddJacTVec(o.s, 0, nil, o.work)
			for j, change := range o.s {
				columns[j] += math.Abs(change)
			}
		}
	}
}

// notFiniteRow returns the first constraint whose gradient is not finite, or −1.
func (p *Point) notFiniteRow() int {
	p.linearize()
	switch j := p.jacobian.(type) {
	case *sparseJacobian:
		if k := firstNotFinite(j.values); k >= 0 {
			return int(p.oracle.pattern.Rows[k])
		}
	case *denseJacobian:
		if k := firstNotFinite(j.matrix.RawMatrix().Data); k >= 0 {
			return k / len(p.x)
		}
	}
	return -1
}
