package record

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"
)

// Finite reports whether v is neither infinite nor NaN.
func Finite(v float64) bool { return !math.IsNaN(v - v) }

// Mean returns the arithmetic mean.
func Mean(values []float64) float64 { return stat.Mean(values, nil) }

// GeometricMean returns the geometric mean.
func GeometricMean(values []float64) float64 { return stat.GeometricMean(values, nil) }

// Median returns the middle value, or the mean of the two middle ones.
func Median(values []float64) float64 { return Quantile(values, 0.5) }

// Least returns the smallest value.
func Least(values []float64) float64 { return Quantile(values, 0) }

// Greatest returns the largest value.
func Greatest(values []float64) float64 { return Quantile(values, 1) }

// Quantile interpolates between order statistics, as NumPy and R do by default;
// stat.Quantile has no such rule. Values may be +Inf.
func Quantile(values []float64, p float64) float64 {
	if len(values) == 0 {
		return math.NaN()
	}
	sorted := slices.Sorted(slices.Values(values))
	index, fraction := math.Modf(p * float64(len(sorted)-1))
	if fraction == 0 {
		return sorted[int(index)]
	}
	return (1-fraction)*sorted[int(index)] + fraction*sorted[int(index)+1]
}

// Interval is an estimate with its 95% confidence limits.
type Interval struct {
	Estimate float64 `csv:"estimate" doc:"The statistic."`
	Low      float64 `csv:"low" doc:"The lower end of its 95% bootstrap interval. Empty from under three values."`
	High     float64 `csv:"high" doc:"The upper end."`
}

// Bootstrap returns a statistic of independent samples with its percentile
// bootstrap interval. With fewer than three values in a sample, the limits are NaN.
func Bootstrap(statistic func(samples ...[]float64) float64, samples ...[]float64) Interval {
	interval := Interval{Estimate: statistic(samples...), Low: math.NaN(), High: math.NaN()}
	resampled := make([][]float64, len(samples))
	for i, sample := range samples {
		if len(sample) < 3 {
			return interval
		}
		resampled[i] = make([]float64, len(sample))
	}
	// A fixed stream, so that redrawing gives the same limits.
	rng, replicates := rand.New(rand.NewPCG(1, 2)), make([]float64, 4000)
	for r := range replicates {
		for i, sample := range samples {
			for k := range sample {
				resampled[i][k] = sample[rng.IntN(len(sample))]
			}
		}
		replicates[r] = statistic(resampled...)
	}
	interval.Low, interval.High = Quantile(replicates, 0.025), Quantile(replicates, 0.975)
	return interval
}

// MeanInterval returns the mean with its bootstrap interval.
func MeanInterval(values []float64) Interval {
	return Bootstrap(func(s ...[]float64) float64 { return Mean(s[0]) }, values)
}

// MedianInterval returns the median with its bootstrap interval. That of two values is their range.
func MedianInterval(values []float64) Interval {
	if len(values) == 2 {
		return Interval{Median(values), Least(values), Greatest(values)}
	}
	return Bootstrap(func(s ...[]float64) float64 { return Median(s[0]) }, values)
}

// ShiftedGeometricMean returns the geometric mean of the values plus a shift, less that shift.
func ShiftedGeometricMean(values []float64, shift float64) float64 {
	return shift * math.Expm1(Mean(Column(values, func(v float64) float64 { return math.Log1p(v / shift) })))
}

// GeometricMeanInterval returns the geometric mean of the samples' geometric means, with its
// bootstrap interval.
func GeometricMeanInterval(samples ...[]float64) Interval {
	return Bootstrap(func(s ...[]float64) float64 {
		means := make([]float64, len(s))
		for i := range s {
			means[i] = GeometricMean(s[i])
		}
		return GeometricMean(means)
	}, samples...)
}

// RatioInterval returns centre(a)/centre(b) with its bootstrap interval.
func RatioInterval(centre func([]float64) float64, a, b []float64) Interval {
	return Bootstrap(func(s ...[]float64) float64 { return centre(s[0]) / centre(s[1]) }, a, b)
}

// String writes a ratio to two decimals, with its limits if it has any.
func (i Interval) String() string {
	if !i.Known() {
		return fmt.Sprintf("%.2f", i.Estimate)
	}
	return fmt.Sprintf("%.2f (%.2f–%.2f)", i.Estimate, i.Low, i.High)
}

// Change writes a ratio of costs, without something over with it, as the change that it makes in per cent.
func (i Interval) Change() string {
	percent := func(ratio float64) float64 { return math.Round(100/ratio - 100) }
	text := fmt.Sprintf("%+.0f%%", percent(i.Estimate))
	if i.Known() {
		text += fmt.Sprintf(" (%+.0f to %+.0f)", percent(i.High), percent(i.Low))
	}
	return strings.NewReplacer("+0", "0", "-0", "0", "-", "−").Replace(text)
}

// Known reports whether the interval has limits.
func (i Interval) Known() bool { return i.Low <= i.High }

// Excludes reports whether the interval has limits, and v lies outside them.
func (i Interval) Excludes(v float64) bool { return v < i.Low || v > i.High }

// PowerLaw fits y = scale·x^slope by least squares on the logarithms, and returns
// the fit's coefficient of determination too.
func PowerLaw(x, y []float64) (scale, slope, rSquared float64) {
	logX, logY := make([]float64, len(x)), make([]float64, len(y))
	for i := range x {
		logX[i], logY[i] = math.Log(x[i]), math.Log(y[i])
	}
	intercept, slope := stat.LinearRegression(logX, logY, nil, false)
	return math.Exp(intercept), slope, stat.RSquared(logX, logY, nil, intercept, slope)
}
