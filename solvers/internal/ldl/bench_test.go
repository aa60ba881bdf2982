package ldl

import (
	"fmt"
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
)

// BenchmarkDense counts n³/3 operations, as is usual for Cholesky's method. The
// time includes assembling the block from its triplets.
func BenchmarkDense(b *testing.B) {
	for _, n := range []int{100, 500, 2000} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			a := full(n, float64(n))
			f := a.factorizeOnAllThreads(b)
			for b.Loop() {
				_, err := f.Factorize(a.values, 1e-8)
				check.OK(b, err)
			}
			b.ReportMetric(float64(n*n*n)/3*float64(b.N)/float64(b.Elapsed().Nanoseconds()), "GFLOP/s")
		})
	}
}

func BenchmarkSparse(b *testing.B) {
	for _, c := range []struct {
		name  string
		build func() *matrix
	}{
		{"control", func() *matrix { return control(10_000, 1, 1, 1, -1e-9) }},
		{"control-long", func() *matrix { return control(500_000, 1, 1, 1, -1e-9) }},
		{"control-zeros", func() *matrix { return control(10_000, 1, 0, 1, 0) }},
		{"square", func() *matrix { return grid(150, 150) }},
		{"cube", func() *matrix { return grid(25, 25, 25) }},
		{"cube-saddle", func() *matrix { return mirrored(grid(22, 22, 22)) }},
		{"arrow", func() *matrix { return arrow(10_000, 20, 1) }},
	} {
		b.Run(c.name, func(b *testing.B) { benchmarkPhases(b, c.build()) })
	}
}

// benchmarkPhases times the analysis with the first factorisation, a later one, and a solve.
func benchmarkPhases(b *testing.B, a *matrix) {
	var f *Factor
	rhs, x := a.times(a.values[:a.n]), make([]float64, a.n)
	phase := func(name string, run func(b *testing.B)) {
		b.Run(name, func(b *testing.B) {
			f = a.factorizeOnAllThreads(b) // -cpu has only now taken effect
			for b.Loop() {
				run(b)
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*a.n), "ns/row")
		})
	}
	phase("first", func(b *testing.B) { a.factorizeOnAllThreads(b) })
	phase("factorize", func(b *testing.B) {
		_, err := f.Factorize(a.values, 1e-8)
		check.OK(b, err)
	})
	phase("solve", func(*testing.B) {
		copy(x, rhs)
		f.Solve(x)
	})
}

func (a *matrix) factorizeOnAllThreads(b *testing.B) *Factor {
	f, err := Analyze(a.n, a.rows, a.cols, Options{})
	check.OK(b, err)
	_, err = f.Factorize(a.values, 1e-8)
	check.OK(b, err)
	return f
}
