package main

import (
	"context"
	"os"
	"os/signal"
	"runtime/debug"
	"sync"
	"syscall"
	"time"
)

// settleLater returns a context that Ctrl-C ends. Catching signals takes two threads,
// and a garbage collection more, which cost as much as solving a small model. So both
// wait until the run has lasted a moment, or until settle is called.
func settleLater() (ctx context.Context, settle func()) {
	const moment = 10 * time.Millisecond
	ctx, cancel := context.WithCancel(context.Background())
	ownPace := os.Getenv("GOGC") == ""
	if ownPace {
		debug.SetGCPercent(400) // the first cycle comes when the heap has 16 MB
	}
	settle = sync.OnceFunc(func() {
		signaled, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
		context.AfterFunc(signaled, func() {
			cancel()
			// A second Ctrl-C kills at once. The pause lets a parent pass on the first.
			time.AfterFunc(300*time.Millisecond, stop)
		})
		if ownPace { // from now on, keep the heap tight
			debug.SetGCPercent(50)
		}
	})
	time.AfterFunc(moment, settle)
	return ctx, settle
}
