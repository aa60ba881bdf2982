package cputime_test

import (
	"context"
	"errors"
	"testing"
	"time"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/internal/cputime"
)

func TestLimitEndsWorkNoSoonerThanItIsUsed(t *testing.T) {
	const limit = 20 * time.Millisecond
	spent, began := errors.New("spent"), cputime.Used()
	ctx, cancel := cputime.WithLimit(t.Context(), limit, spent)
	defer cancel()
	var used time.Duration
	for working := true; working; used = cputime.Used() - began {
		working = ctx.Err() == nil
	}
	check.Equal(t, "cause", context.Cause(ctx), spent)
	check.Equal(t, "the limit was used", used >= limit, true)
}
