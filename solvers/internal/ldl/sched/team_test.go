package sched

import (
	"errors"
	"runtime"
	"sync/atomic"
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
)

func TestNestedWorkIsDoneOnceAndWithinTheBound(t *testing.T) {
	const threads, depth, jobs = 3, 6, 5
	team := NewTeam(threads)
	var done, busy atomic.Int32
	job := func(int) {
		if busy.Add(1) > threads {
			t.Error("too many threads at work")
		}
		runtime.Gosched()
		done.Add(1)
		busy.Add(-1)
	}
	var fork func(level int)
	fork = func(level int) {
		if level == depth {
			_ = team.Share(jobs, job, func() error { return nil }) // only the check can fail
			return
		}
		offer := team.Offer(func() { fork(level + 1) })
		if fork(level + 1); !offer.Settle() {
			fork(level + 1)
		}
	}
	fork(0)
	check.Equal(t, "jobs done", done.Load(), jobs<<depth)
}

func TestAFreeThreadTakesAnOffer(t *testing.T) {
	started := make(chan struct{})
	offer := NewTeam(2).Offer(func() { close(started) })
	<-started
	check.Equal(t, "taken", offer.Settle(), true)
}

func TestShareStopsAtAnError(t *testing.T) {
	team, stop, done := NewTeam(2), errors.New("stop"), 0
	check.Equal(t, "the other thread is hired", team.hire(), true)
	err := team.Share(10, func(int) { done++ }, func() error { return stop })
	check.Equal(t, "the error", errors.Is(err, stop), true)
	check.Equal(t, "jobs done", done, 1)
}
