package ldl

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/nrlalm/nrlalm/internal/check"
)

// matrix is a symmetric matrix as triplets.
type matrix struct {
	n          int
	rows, cols []int32
	values     []float64
}

func seeded(seed int) *rand.Rand { return rand.New(rand.NewPCG(uint64(seed), 1)) }

func (a *matrix) add(i, j int, v float64) {
	a.rows, a.cols, a.values = append(a.rows, int32(i)), append(a.cols, int32(j)), append(a.values, v)
}

// analyze plans for fronts alone.
func (a *matrix) analyze(t testing.TB) *Factor {
	t.Helper()
	f, err := Analyze(a.n, a.rows, a.cols, Options{Threads: 1})
	check.OK(t, err)
	f.analysis.band = nil
	return f
}

func (a *matrix) factorize(t testing.TB, threshold float64) (*Factor, Inertia) {
	t.Helper()
	f := a.analyze(t)
	inertia, err := f.Factorize(a.values, threshold)
	check.OK(t, err)
	return f, inertia
}

func (a *matrix) times(x []float64) []float64 {
	y := make([]float64, a.n)
	for e, v := range a.values {
		i, j := a.rows[e], a.cols[e]
		y[i] += v * x[j]
		if i != j {
			y[j] += v * x[i]
		}
	}
	return y
}

// backwardError solves a consistent system, with some steps of refinement, and
// returns its relative residual.
func (a *matrix) backwardError(f *Factor, refinements int) float64 {
	r := seeded(0)
	x := make([]float64, a.n)
	for i := range x {
		x[i] = r.NormFloat64()
	}
	b := a.times(x)
	copy(x, b)
	f.Solve(x)
	for range refinements {
		excess := a.times(x)
		floats.Sub(excess, b)
		f.Solve(excess)
		floats.Sub(x, excess)
	}
	if floats.HasNaN(x) {
		return math.Inf(1)
	}
	inf := math.Inf(1)
	return floats.Distance(a.times(x), b, inf) / (floats.Norm(a.values, inf)*floats.Norm(x, inf) + floats.Norm(b, inf) + math.SmallestNonzeroFloat64)
}

// eigenInertia counts gonum's eigenvalues. It is not clear if one is neither
// plainly zero nor plainly not.
func (a *matrix) eigenInertia(t testing.TB) (inertia Inertia, isClear bool) {
	t.Helper()
	s := mat.NewSymDense(a.n, nil)
	for e, v := range a.values {
		i, j := int(a.rows[e]), int(a.cols[e])
		s.SetSym(i, j, s.At(i, j)+v)
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(s, false) {
		t.Fatal("no eigenvalues")
	}
	for _, v := range eigen.Values(nil) {
		switch {
		case math.Abs(v) < 1e-13:
			inertia.Zero++
		case math.Abs(v) < 1e-6:
			return inertia, false
		case v > 0:
			inertia.Positive++
		default:
			inertia.Negative++
		}
	}
	return inertia, true
}

// indefinite has entries in both triangles, repeats, and half a diagonal.
func indefinite(r *rand.Rand, n int) *matrix {
	a := &matrix{n: n}
	for range n * (2 + r.IntN(6)) {
		a.add(r.IntN(n), r.IntN(n), r.NormFloat64())
	}
	for i := 0; i < n; i += 2 {
		a.add(i, i, r.NormFloat64())
	}
	return a
}

// saddle is [H Jᵀ; J 0], where the last rows of J are multiples of earlier ones.
func saddle(r *rand.Rand, n, m, dependent int) *matrix {
	a := indefinite(r, n)
	a.n += m + dependent
	for i := range m {
		factor := r.NormFloat64()
		for k := range 3 {
			j, v := (i+k*r.IntN(n))%n, r.NormFloat64()
			a.add(n+i, j, v)
			if i < dependent {
				a.add(j, n+m+i, factor*v)
			}
		}
	}
	return a
}

// control is the KKT matrix of x[t+1] = growth·x[t] + u[t], with the given diagonals.
func control(steps int, growth, state, input, constraint float64) *matrix {
	a := &matrix{n: 3 * steps}
	for t := range steps {
		x, u, c := t, steps+t, 2*steps+t
		a.add(x, x, state)
		a.add(u, u, input)
		a.add(c, c, constraint)
		a.add(c, x, 1)
		a.add(c, u, -1)
		if t > 0 {
			a.add(c, x-1, -growth)
		}
	}
	return a
}

// grid is the Laplacian of a grid with the given sides.
func grid(sides ...int) *matrix {
	a := &matrix{n: 1}
	for _, side := range sides {
		a.n *= side
	}
	for i := range a.n {
		a.add(i, i, float64(2*len(sides)))
		step := 1
		for _, side := range sides {
			if i/step%side > 0 {
				a.add(i, i-step, -1)
			}
			step *= side
		}
	}
	return a
}

// arrow is a diagonal matrix after some full rows.
func arrow(n, full int, diagonal float64) *matrix {
	r := seeded(n)
	a := &matrix{n: full + n}
	for i := full; i < a.n; i++ {
		a.add(i, i, diagonal)
		for j := range full {
			a.add(i, j, r.NormFloat64())
		}
	}
	return a
}

// full is a dense matrix with random entries, plus shift on the diagonal.
func full(n int, shift float64) *matrix {
	r := seeded(n)
	a := &matrix{n: n}
	for j := range n {
		a.add(j, j, shift+r.NormFloat64())
		for i := j + 1; i < n; i++ {
			a.add(i, j, r.NormFloat64())
		}
	}
	return a
}

// mirrored is [0 B; B 0].
func mirrored(b *matrix) *matrix {
	a := &matrix{n: 2 * b.n}
	for e, v := range b.values {
		i, j := int(b.rows[e]), int(b.cols[e])
		if a.add(b.n+i, j, v); i != j {
			a.add(b.n+j, i, v)
		}
	}
	return a
}

// blocks is a block diagonal matrix, whose blocks one more row joins by entries of 0.
func blocks(count int, draw func(k int) *matrix) *matrix {
	a := &matrix{n: 1}
	a.add(0, 0, 1)
	for k := range count {
		b := draw(k)
		for e, v := range b.values {
			a.add(a.n+int(b.rows[e]), a.n+int(b.cols[e]), v)
		}
		for i := range b.n {
			a.add(0, a.n+i, 0)
		}
		a.n += b.n
	}
	return a
}
