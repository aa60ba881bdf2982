package softmax_test

import (
	"testing"

	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/problems/softmax"
)

func BenchmarkGradient(b *testing.B) {
	for _, entry := range datasets.Multiclass() {
		source, err := datasets.Library{}.Find(b.Context(), entry)
		check.OK(b, err)
		set, err := source.Load(b.Context())
		check.OK(b, err)
		in, err := softmax.New(set)
		check.OK(b, err)
		problem, x := in.Problem(), in.WarmStart(1)
		grad := make([]float64, len(x))
		b.Run(source.Origin.Mark(entry.Name), func(b *testing.B) {
			for b.Loop() {
				x[0] += 1e-9 // or the oracle would answer from memory
				problem.Grad(grad, x)
			}
		})
	}
}
