package lalm

import (
	"cmp"
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/nrlalm/nrlalm/internal/check"
)

func TestWithinFindsTheLongestSchedule(t *testing.T) {
	check.Property(t, func(t *rapid.T) {
		size := rapid.OneOf(rapid.Just(0), rapid.IntRange(1, 200))
		given := Schedule{Period: size.Draw(t, "Q"), Refresh: size.Draw(t, "B"), Update: size.Draw(t, "b")}
		budget, longest := rapid.IntRange(0, 5000).Draw(t, "budget"), 0
		for k := 1; k <= budget; k++ {
			q := int(math.Ceil(math.Sqrt(float64(k))))
			if (Schedule{k, cmp.Or(given.Period, q), cmp.Or(given.Refresh, 4*k), cmp.Or(given.Update, q)}).Gradients() <= budget {
				longest = k
			}
		}
		check.Equal(t, "steps", given.Within(budget).Steps, longest)
	})
}
