package large_test

import (
	"math"
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/problems/large"
)

func BenchmarkBuildAndCompile(b *testing.B) {
	for b.Loop() {
		_, _, err := large.Rocket(25_000).Problem()
		check.OK(b, err)
	}
}

func BenchmarkResolve(b *testing.B) {
	p, state := large.NewPendulum(50), []float64{1, 0}
	for k := 0.0; b.Loop(); k++ {
		p.State.Set(state[0], state[1]+0.06*math.Sin(k/10))
		s, err := p.Solve(b.Context(), nil, nil)
		check.OK(b, err)
		state = s.Values(p.Next)
	}
}
