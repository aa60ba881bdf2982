package ldl

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/internal/kernels"
)

func TestAnyNumberOfThreadsGivesTheSameBits(t *testing.T) {
	for name, a := range map[string]*matrix{
		"dense":    full(700, 0),
		"cube":     grid(18, 18, 18),
		"mirrored": mirrored(grid(70, 70)),
		"delays":   blocks(40, func(seed int) *matrix { return saddle(seeded(seed), 150, 100, seed%3) }),
	} {
		var wantInertia Inertia
		var want [2][]float64
		for _, threads := range []int{1, 2, 7} {
			f, err := Analyze(a.n, a.rows, a.cols, Options{Threads: threads})
			check.OK(t, err)
			for round := range want {
				inertia, err := f.Factorize(a.values, 0.1)
				check.OK(t, err)
				x := slices.Clone(a.values[:a.n])
				if f.Solve(x); want[round] == nil {
					wantInertia, want[round] = inertia, x
				}
				label := fmt.Sprintf("%s on %d threads", name, threads)
				check.Equal(t, label+": inertia", inertia, wantInertia)
				check.Equal(t, label+": the same solution", kernels.Identical(x, want[round]), true)
			}
			if e := a.backwardError(f, 0); e > 1e-11 {
				t.Errorf("%s: backward error %g", name, e)
			}
			check.Equal(t, name+" has forks", f.analysis.tree.Parts > 1, name != "dense")
		}
	}
}

// Each block alone is too small to fork, and so their sum is a second opinion.
func TestForksKeepTheInertia(t *testing.T) {
	for seed := range 6 {
		want := Inertia{Positive: 1} // the row that joins the blocks
		a := blocks(60, func(k int) *matrix {
			block := saddle(seeded(100*seed+k), 80, 50, seed%2*(k%3))
			f, own := block.factorize(t, 0.1)
			check.Equal(t, "parts of a block", f.analysis.tree.Parts, 1)
			want = Inertia{want.Positive + own.Positive, want.Negative + own.Negative, want.Zero + own.Zero}
			return block
		})
		f, got := a.factorize(t, 0.1)
		check.Equal(t, "it has forks", f.analysis.tree.Parts > 1, true)
		check.Equal(t, "inertia", got, want)
	}
}

func TestAFailureOnAnyThreadEndsThemAll(t *testing.T) {
	a := grid(150, 150)
	stop := errors.New("stop")
	polls := math.MaxInt
	f, err := Analyze(a.n, a.rows, a.cols, Options{Threads: 4, Interrupted: func() error {
		if polls--; polls < 0 {
			return stop
		}
		return nil
	}})
	check.OK(t, err)
	for e := 0; e < len(a.values); e += len(a.values) / 7 {
		values := slices.Clone(a.values)
		values[e] = math.NaN()
		_, err = f.Factorize(values, 0.1)
		wantError(t, err, ErrNotFinite)
	}
	polls = 0
	_, err = f.Factorize(a.values, 0.1)
	wantError(t, err, stop)
	polls = math.MaxInt
	_, err = f.Factorize(a.values, 0.1)
	check.OK(t, err)
	if e := a.backwardError(f, 0); e > 1e-14 {
		t.Errorf("backward error %g after the failures", e)
	}
}

func TestFactorsShareAnAnalysis(t *testing.T) {
	a := grid(16, 16, 16)
	first := a.analyze(t)
	early := first.Analysis()
	check.Equal(t, "it waits for values", early.draft != nil, true)
	_, err := first.Factorize(a.values, 0.1)
	check.OK(t, err)
	want := slices.Clone(a.values[:a.n])
	first.Solve(want)
	var group sync.WaitGroup
	for _, analysis := range []*Analysis{early, early, first.Analysis(), first.Analysis()} {
		group.Go(func() {
			f, x := analysis.NewFactor(Options{}), slices.Clone(a.values[:a.n])
			if _, err := f.Factorize(a.values, 0.1); err != nil {
				t.Error(err)
			} else if f.Solve(x); !slices.Equal(x, want) {
				t.Error("a shared analysis gave another solution")
			}
		})
	}
	group.Wait()
}
