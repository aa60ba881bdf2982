package ampl_test

import (
	"bytes"
	"context"
	"errors"
	"reflect"
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/problems/ampl"
)

// countdown is a context that ends when it has been asked a number of times.
type countdown struct {
	context.Context
	left *int
}

func (c countdown) Err() error {
	if *c.left--; *c.left < 0 {
		return context.DeadlineExceeded
	}
	return nil
}

func TestSetUpCanEndAnywhereAndBeTriedAgain(t *testing.T) {
	m := longSums(70)["a shared sum"]
	text, x, lambda := m.encode(nil), filled(m.n, 0.5), []float64{1, 2}
	want := unlifted(t, read(t, text).Problem(), x, 1, lambda)
	var inReading, inPrepare int
	for checks, ended := 0, true; ended; checks++ {
		left := checks
		ctx := countdown{t.Context(), &left}
		got, err := ampl.ReadContext(ctx, bytes.NewReader(text))
		if err != nil {
			inReading++
		} else {
			p := got.Problem()
			if err = p.Prepare(ctx, 1, true); err != nil {
				inPrepare++
			}
			check.AllNear(t, "Hessian", unlifted(t, p, x, 1, lambda), want, 0)
		}
		ended = left < 0
		check.Equal(t, "the context's error", errors.Is(err, context.DeadlineExceeded), ended)
	}
	check.Equal(t, "both stages ended", inReading > 0 && inPrepare > 0, true)
}

func TestThreadsChangeNoBit(t *testing.T) {
	const n = 500
	var pairs []tree
	for i := range n {
		pairs = append(pairs, each(i, func(j int) tree { return o(sqrt, o(plus, num(1), square(o(minus, v(i), v(j))))) })...)
	}
	m, x := model{n: n, objective: o(sum, pairs...)}.read(t), make([]float64, n)
	for j := range x {
		x[j] = 1 / float64(j+1)
	}
	on := func(threads int) state {
		p := m.Problem()
		check.OK(t, p.Prepare(t.Context(), threads, true))
		return evaluate(t, p, x, 1, nil)
	}
	for _, threads := range []int{0, 2, 3} {
		check.Equal(t, "the same as on one", reflect.DeepEqual(on(threads), on(1)), true)
	}
}
