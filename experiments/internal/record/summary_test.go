package record

import (
	"math"
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/internal/seeds"
)

func TestQuantiles(t *testing.T) {
	inf := math.Inf(1)
	check.Equal(t, "median", Median([]float64{4, 1, 3, 2}), 2.5)
	check.Equal(t, "lower quartile", Quantile([]float64{4, 1, 3, 2}, 0.25), 1.75)
	check.Equal(t, "one failure in three", Median([]float64{inf, 1, 2}), 2)
	check.Equal(t, "half failed", Median([]float64{inf, inf, 1, 2}), inf)
	check.Equal(t, "no data", math.IsNaN(Median(nil)) && math.IsNaN(Mean(nil)), true)
}

func TestBootstrapMatchesTheNormalInterval(t *testing.T) {
	interval := MeanInterval(seeds.FillNormal(make([]float64, 400), seeds.Stream(1, "normal")))
	check.Near(t, "width", interval.High-interval.Low, 2*1.96/20, 0.02)
	check.Equal(t, "limits from two values", MeanInterval([]float64{1, 2}).Known(), false)
}
