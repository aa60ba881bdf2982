package ad

import (
	"runtime"
	"sync"
	"sync/atomic"
)

const (
	// A thread takes blocks with about shareSize registers at a time: enough to hide
	// the handover, and few enough to be in its cache still when they are collected.
	shareSize = 1 << 15
	// sharesPerThread is the least work that pays for waking a thread.
	sharesPerThread = 8
	// A thread looks for its turn this often before it sleeps, which takes about as long as
	// to collect a share. Being woken would take as long again.
	looksForTurn = 1 << 18
	// longestRest is the most passes that run on one thread before more are tried again.
	longestRest = 64
)

// crew runs a pass on several threads. Each computes a share of the blocks, and collects
// them when its turn comes. All sums are thus taken in the order of the blocks, and have
// the same bits at any number of threads.
type crew struct {
	// threads is the most that may be used. Zero means all.
	threads int
	// serial allows one, whatever that says.
	serial bool
	// own is the calling thread's part, and helpers are the others'.
	own     worker
	helpers []*worker

	pass   pass
	blocks []block
	busy   sync.WaitGroup
	// lock guards changes to the numbers of blocks that have been claimed and collected.
	lock      sync.Mutex
	turn      sync.Cond
	claimed   int
	collected atomic.Int64

	// A thread that has slept has waited for one without a core. More threads are then slower
	// than one, so they rest for some passes, and for more if it happens again.
	slept          bool
	rest, restLeft int
}

type worker struct {
	scratch []float64
	// help is kept, as making it anew would allocate.
	help func()
}

func (w *worker) room(size int) []float64 {
	if len(w.scratch) < size {
		w.scratch = make([]float64, size)
	}
	return w.scratch
}

func (c *crew) run(p pass, blocks []block) {
	threads := c.threadsFor(blocks)
	if threads > 1 && c.restLeft > 0 {
		threads, c.restLeft = 1, c.restLeft-1
	}
	if threads <= 1 {
		for i := range blocks {
			b := &blocks[i]
			scratch := c.own.room(p.scratchSize(b))
			p.compute(b, scratch)
			p.collect(b, scratch)
		}
		return
	}
	c.pass, c.blocks, c.claimed, c.turn.L = p, blocks, 0, &c.lock
	c.collected.Store(0)
	for len(c.helpers) < threads-1 {
		w := new(worker)
		w.help = func() {
			defer c.busy.Done()
			c.work(w)
		}
		c.helpers = append(c.helpers, w)
	}
	c.busy.Add(threads - 1)
	for _, w := range c.helpers[:threads-1] {
		go w.help()
	}
	c.work(&c.own)
	c.busy.Wait()
	if c.rest /= 2; c.slept {
		c.rest = min(4*c.rest+2, longestRest)
		c.restLeft, c.slept = c.rest, false
	}
}

func (c *crew) threadsFor(blocks []block) int {
	if len(blocks) == 0 || c.serial {
		return 1
	}
	useful := (blocks[len(blocks)-1].work - blocks[0].work) / (shareSize * sharesPerThread)
	switch {
	case useful <= 1:
		return 1
	case c.threads == 0:
		return min(useful, runtime.GOMAXPROCS(0))
	}
	return min(useful, c.threads)
}

func (c *crew) work(w *worker) {
	for lo, hi := c.claim(); lo < hi; lo, hi = c.claim() {
		share, size := c.blocks[lo:hi], 0
		for i := range share {
			size += c.pass.scratchSize(&share[i])
		}
		scratch := w.room(size)
		for i, at := 0, 0; i < len(share); i, at = i+1, at+c.pass.scratchSize(&share[i]) {
			c.pass.compute(&share[i], scratch[at:])
		}
		c.await(lo)
		for i, at := 0, 0; i < len(share); i, at = i+1, at+c.pass.scratchSize(&share[i]) {
			c.pass.collect(&share[i], scratch[at:])
		}
		c.handOver(hi)
	}
}

// claim returns the next share of the blocks, which is empty if none are left.
func (c *crew) claim() (lo, hi int) {
	c.lock.Lock()
	defer c.lock.Unlock()
	lo = c.claimed
	for c.claimed < len(c.blocks) && c.blocks[c.claimed].work-c.blocks[lo].work < shareSize {
		c.claimed++
	}
	return lo, c.claimed
}

func (c *crew) await(block int) {
	for range looksForTurn {
		if c.collected.Load() == int64(block) {
			return
		}
	}
	c.lock.Lock()
	defer c.lock.Unlock()
	for c.collected.Load() != int64(block) {
		c.slept = true
		c.turn.Wait()
	}
}

func (c *crew) handOver(block int) {
	c.lock.Lock()
	defer c.lock.Unlock()
	c.collected.Store(int64(block))
	c.turn.Broadcast()
}
