package memory

import (
	"cmp"
	"runtime"
	"slices"
)

const (
	// unknownRAM is assumed where the system does not say.
	unknownRAM = 8 << 30
	ramSource  = "this machine's memory"
)

// bound is one limit on the process.
type bound struct {
	source      string
	limit, used int64
	// step is how much the runtime may take beyond a request, as it grows the heap.
	step int64
	// idle is the part of used that the heap could use again.
	idle int64
}

// room returns the largest request that is safe. It keeps a reserve for the garbage
// and the small allocations that never ask. Idle memory may lie in pieces, so only
// half of it is counted on.
func (b bound) room() int64 {
	reserve := b.step + min(unasked, b.limit/8) + b.limit/32
	return max(0, b.limit-b.used-reserve, min(b.idle/2, b.limit-b.used+b.idle-reserve))
}

func tightest() bound {
	return slices.MinFunc(bounds(readHeap()), func(a, b bound) int { return cmp.Compare(a.room(), b.room()) })
}

// Limit returns the bytes that this process may use: the machine's RAM, or less under
// a control group (as in a container or a Slurm job) or a limit on its address space
// (ulimit -v or -d).
func Limit() int64 {
	return slices.MinFunc(bounds(heap{}), func(a, b bound) int { return cmp.Compare(a.limit, b.limit) }).limit
}

// heap is the memory of the Go runtime.
type heap struct {
	held int64 // in RAM, or there as soon as it is touched
	idle int64 // mapped, and free for new objects
}

// readHeap does without runtime/metrics, whose import slows the start of every program.
func readHeap() heap {
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return heap{held: int64(stats.Sys - stats.HeapReleased), idle: int64(stats.HeapIdle)}
}
