package ldl

import (
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
)

func wantError(t *testing.T, got, want error) {
	t.Helper()
	if !errors.Is(got, want) {
		t.Fatalf("error %v, want %v", got, want)
	}
}

func TestBadArguments(t *testing.T) {
	_, err := Analyze(-1, nil, nil, Options{})
	check.Fails(t, err, "negative")
	_, err = Analyze(2, []int32{0}, nil, Options{})
	check.Fails(t, err, "1 row indices but 0")
	_, err = Analyze(2, []int32{0, 1}, []int32{0, 2}, Options{})
	check.Fails(t, err, "entry 1", "(1, 2)")
	_, err = Analyze(2, []int32{-1}, []int32{0}, Options{})
	check.Fails(t, err, "(-1, 0)")

	a := grid(2)
	f := a.analyze(t)
	_, err = f.Factorize(nil, 0)
	check.Fails(t, err, "0 values for 3 entries")
	_, err = f.Factorize(a.values, math.NaN())
	check.Fails(t, err, "threshold")
}

func TestEveryValueMustBeFinite(t *testing.T) {
	for _, a := range []*matrix{saddle(seeded(3), 30, 20, 3), control(20, 1, 0, 0, 0), arrow(150, 2, 0), full(20, 0)} {
		f := a.analyze(t)
		for e := range a.values {
			for _, bad := range []float64{math.NaN(), math.Inf(-1)} {
				for _, threshold := range []float64{0, 0.1} {
					values := slices.Clone(a.values)
					values[e] = bad
					_, err := f.Factorize(values, threshold)
					wantError(t, err, ErrNotFinite)
				}
			}
		}
	}
}

func TestOverflowIsAnError(t *testing.T) {
	a := matrix{2, []int32{0, 1, 1}, []int32{0, 0, 1}, []float64{1e308, 1.5e308, -1e308}}
	_, err := a.analyze(t).Factorize(a.values, 0)
	wantError(t, err, ErrNotFinite)
}

func TestInterruption(t *testing.T) {
	stop := errors.New("stop")
	var answer error
	o := Options{Interrupted: func() error { return answer }}
	for _, a := range []*matrix{full(600, 0), grid(200_000)} {
		answer = nil
		f, err := Analyze(a.n, a.rows, a.cols, o)
		check.OK(t, err)
		answer = stop
		_, err = f.Factorize(a.values, 0.1)
		wantError(t, err, stop)
		answer = nil
		_, err = f.Factorize(a.values, 0.1)
		check.OK(t, err)
		if e := a.backwardError(f, 0); e > 1e-11 {
			t.Errorf("backward error %g after an interruption", e)
		}
	}

	answer = stop
	long, short := grid(40, 40, 40), grid(5, 5)
	_, err := Analyze(long.n, long.rows, long.cols, o)
	wantError(t, err, stop)
	f, err := Analyze(short.n, short.rows, short.cols, o)
	check.OK(t, err)
	_, err = f.Factorize(short.values, 0.1)
	check.OK(t, err)
}
