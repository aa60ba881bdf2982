package logistic_test

import (
	"fmt"
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/problems/logistic"
)

// twentyRows has every third row in the positive class.
func twentyRows(t *testing.T, dim int) *datasets.Set {
	var text strings.Builder
	for i := range 20 {
		fmt.Fprintf(&text, "%d %d:1\n", []int{1, -1, -1}[i%3], 1+i%13)
	}
	set, err := datasets.Read(strings.NewReader(text.String()), datasets.Options{Dim: dim, Binary: true})
	check.OK(t, err)
	return set
}

// The answers are from NumPy's generator and CPython's set. The start depends on every draw
// of A and v, and is summed with the weight sin j on column j.
func TestTheAuthorsInstance(t *testing.T) {
	for dim, want := range map[int]float64{13: -0.072519963187558, 5000: -0.031202864540997317} {
		for _, space := range []logistic.Space{logistic.Full, logistic.Compact} {
			in, err := logistic.DrawAuthors(twentyRows(t, dim), space)
			check.OK(t, err)
			check.Equal(t, "held out", fmt.Sprint(slices.Sorted(slices.Values(in.HeldOut))), "[5 9 11 14]")
			sum := 0.0
			for j, value := range in.Restore(in.X0) {
				sum += value * math.Sin(float64(j))
			}
			check.Near(t, fmt.Sprint("the start in ", dim, " columns, ", space), sum, want, 1e-12)
		}
	}
}

func TestTheAuthorsCompactInstanceStoresNothingOfLengthN(t *testing.T) {
	const dim = 8_000_000
	set := twentyRows(t, dim)
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	_, err := logistic.DrawAuthors(set, logistic.Compact)
	runtime.ReadMemStats(&after)
	check.OK(t, err)
	check.Between(t, "bytes allocated", int(after.TotalAlloc-before.TotalAlloc), 0, dim) // a vector takes 8 for each column
}
