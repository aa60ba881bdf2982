package sched

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// Team lends out a bounded number of threads beyond that of its first caller. A nil Team
// has none. Its callers make their results independent of who does what.
type Team struct {
	idle chan struct{} // a token for each thread that is free
}

// NewTeam returns a Team of the given size, or of GOMAXPROCS if that is not positive.
func NewTeam(threads int) *Team {
	if threads <= 0 {
		threads = runtime.GOMAXPROCS(0)
	}
	if threads == 1 {
		return nil
	}
	t := &Team{make(chan struct{}, threads)}
	for range threads - 1 {
		t.idle <- struct{}{}
	}
	return t
}

// Offer is a job that waits for a free thread.
type Offer struct {
	team            *Team
	claimed         atomic.Bool
	withdrawn, done chan struct{}
}

// Offer has job run as soon as a thread is free, the oldest offer first. The caller
// must later call Settle. The Team must not be nil.
func (t *Team) Offer(job func()) *Offer {
	o := &Offer{team: t, withdrawn: make(chan struct{}), done: make(chan struct{})}
	go func() {
		select {
		case <-o.withdrawn:
		case <-t.idle:
			if o.claimed.CompareAndSwap(false, true) {
				job()
			}
			t.idle <- struct{}{}
			close(o.done)
		}
	}()
	return o
}

// Settle reports whether another thread took the job, and if so waits for its end.
// If not, the job will never run. A nil Offer is never taken.
func (o *Offer) Settle() (taken bool) {
	if o == nil {
		return false
	}
	if o.claimed.CompareAndSwap(false, true) {
		close(o.withdrawn)
		return false
	}
	select {
	case <-o.done:
	default:
		o.team.idle <- struct{}{} // the job may have a use for this thread
		<-o.done
		<-o.team.idle
	}
	return true
}

// HasIdle reports whether a thread is free at this moment.
func (t *Team) HasIdle() bool { return t != nil && len(t.idle) > 0 }

// Share runs job(0), …, job(n−1) on the caller's thread and those that are free. It
// calls check after each job of the caller's, and stops at its error.
func (t *Team) Share(n int, job func(i int), check func() error) (err error) {
	var next atomic.Int64
	var helpers sync.WaitGroup
	take := func() int { return int(next.Add(1) - 1) }
	for hired := 1; hired < n && t.hire(); hired++ {
		helpers.Go(func() {
			for i := take(); i < n; i = take() {
				job(i)
			}
			t.idle <- struct{}{}
		})
	}
	for i := take(); i < n; i = take() {
		job(i)
		if err = check(); err != nil {
			next.Store(int64(n))
		}
	}
	helpers.Wait()
	return err
}

func (t *Team) hire() bool {
	select {
	case <-t.idle:
		return true
	default:
		return false
	}
}
