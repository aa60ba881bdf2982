package abort_test

import (
	"context"
	"errors"
	"testing"

	"github.com/nrlalm/nrlalm/internal/ad/abort"
	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/internal/memory"
)

func catch(work func()) (err error) {
	defer abort.Catch(&err)
	work()
	return nil
}

func TestCatchReturnsTheCauseOfAnAbort(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	check.OK(t, catch(func() { abort.IfDone(ctx) }))
	cancel()
	check.Equal(t, "it was cancelled", errors.Is(catch(func() { abort.IfDone(ctx) }), context.Canceled), true)
	check.Equal(t, "memory ran out", errors.Is(catch(func() { abort.Make[float64](1 << 50) }), memory.ErrExhausted), true)
}

func TestCatchLetsAnyOtherPanicPass(t *testing.T) {
	defer func() { check.Equal(t, "the panic", recover(), "a bug") }()
	check.OK(t, catch(func() { panic("a bug") }))
}
