package logistic_test

import (
	"testing"

	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/problems/logistic"
)

func BenchmarkGradient(b *testing.B) {
	entries, err := datasets.Select(datasets.Binary(), []string{"kdd2012", "leukemia", "news20", "rcv1", "real-sim", "url"})
	check.OK(b, err)
	for _, entry := range entries {
		in, err := logistic.Draw(datasets.StandIn(entry, 1), 1, logistic.Compact)
		check.OK(b, err)
		problem, x, grad := in.Problem(), in.X0, make([]float64, len(in.X0))
		b.Run(datasets.Synthetic.Mark(entry.Name), func(b *testing.B) {
			for b.Loop() {
				x[0] += 1e-9 // or the oracle would answer from memory
				problem.Grad(grad, x)
			}
		})
	}
}
