package ldl

import (
	"math/rand/v2"
	"testing"
)

func TestAgainstEigenvalues(t *testing.T) {
	families := map[string]func(r *rand.Rand, n int) *matrix{
		"indefinite": indefinite,
		"dense":      func(_ *rand.Rand, n int) *matrix { return full(n, 0) },
		"saddle":     func(r *rand.Rand, n int) *matrix { return saddle(r, n, r.IntN(n), 0) },
		"singular":   func(r *rand.Rand, n int) *matrix { return saddle(r, n, n/2+1, 1+r.IntN(n/2+1)) },
	}
	for name, draw := range families {
		t.Run(name, func(t *testing.T) {
			const draws = 200
			compared := 0
			for seed := range draws {
				r := seeded(seed)
				a := draw(r, 1+r.IntN(10+seed/2))
				want, isClear := a.eigenInertia(t)
				if !isClear {
					continue
				}
				compared++
				for threshold, tolerance := range map[float64]float64{0.5: 1e-13, 0.01: 1e-11, 1e-6: 1e-7} {
					f, got := a.factorize(t, threshold)
					if got != want {
						t.Errorf("seed %d, threshold %g: inertia %v, want %v", seed, threshold, got, want)
					}
					if e := a.backwardError(f, 0); e > tolerance {
						t.Errorf("seed %d, threshold %g: backward error %g", seed, threshold, e)
					}
				}
			}
			if compared < draws*3/4 {
				t.Errorf("only %d of %d matrices had a clear inertia", compared, draws)
			}
		})
	}
}
