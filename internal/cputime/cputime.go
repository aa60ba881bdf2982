// Package cputime reads and limits the processor time of this process. Unlike the
// wall clock, it hardly depends on what else the machine is doing.
package cputime

import (
	"context"
	"runtime"
	"time"
)

// WithLimit returns a context that ends, with the given cause, once the process has
// used that much more processor time.
func WithLimit(parent context.Context, limit time.Duration, cause error) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancelCause(parent)
	began := Used()
	go func() {
		for left := limit; left > 0; left = limit - (Used() - began) {
			// No sooner than this could every thread together use up what is left.
			wait := max(left/time.Duration(runtime.GOMAXPROCS(0)), time.Millisecond)
			select {
			case <-ctx.Done():
				return
			case <-time.After(wait):
			}
		}
		cancel(cause)
	}()
	return ctx, func() { cancel(nil) }
}
