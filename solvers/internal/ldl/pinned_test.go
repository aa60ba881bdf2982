package ldl

import (
	"hash/crc32"
	"runtime"
	"slices"
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/internal/kernels"
)

// The sums are those of the solutions at commit 4cda9a8.
func TestPinnedArithmeticNeverChanges(t *testing.T) {
	if runtime.GOARCH != "amd64" || kernels.Name() == "go" || fusesProducts(1+0x1p-30) {
		t.Skip("the sums are for AVX2 or AVX-512, with the compiler's default settings")
	}
	for name, c := range map[string]struct {
		a    *matrix
		want uint32
	}{
		"dense":    {full(400, 0), 2817310471},
		"square":   {grid(120, 120), 468403037},
		"cube":     {grid(16, 16, 16), 2648658324},
		"arrow":    {arrow(2000, 30, 1e-3), 142740483},
		"saddle":   {saddle(seeded(1), 900, 600, 5), 1172267823},
		"control":  {control(3000, 1.002, 1e-12, 1e-12, -1e-9), 3808899896},
		"mirrored": {mirrored(grid(11, 11, 11)), 837522577},
	} {
		f, err := Analyze(c.a.n, c.a.rows, c.a.cols, Options{Pinned: true})
		check.OK(t, err)
		sum := crc32.NewIEEE()
		for _, threshold := range []float64{1e-4, 0.1} {
			_, err = f.Factorize(c.a.values, threshold)
			check.OK(t, err)
			x := slices.Clone(c.a.values[:c.a.n])
			f.Solve(x)
			sum.Write(kernels.Bytes(x))
		}
		check.Equal(t, name, sum.Sum32(), c.want)
	}
}

//go:noinline
func fusesProducts(x float64) bool { return x*x-1 != float64(x*x)-1 }
