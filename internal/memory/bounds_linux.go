package memory

import (
	"fmt"
	"math"
	"os"
	"sync"
	"syscall"
)

// arena is the unit in which the runtime reserves addresses. To align one, it may
// take twice as much for a moment.
const arena = 64 << 20

var groupLimit = sync.OnceValue(func() int64 { return controlGroupLimit(os.DirFS("/")) })

func bounds(h heap) []bound {
	ram := int64(unknownRAM)
	if info := new(syscall.Sysinfo_t); syscall.Sysinfo(info) == nil {
		ram = int64(info.Totalram) * int64(info.Unit)
	}
	all, data := mapped(h)
	return []bound{
		{source: ramSource, limit: ram, used: h.held},
		{source: "the control group (a container or a batch job)", limit: groupLimit(), used: h.held},
		{source: "ulimit -v", limit: resourceLimit(syscall.RLIMIT_AS), used: all, step: 2 * arena, idle: h.idle},
		{source: "ulimit -d", limit: resourceLimit(syscall.RLIMIT_DATA), used: data, idle: h.idle},
	}
}

// mapped returns the size of the address space, and of its writable part.
func mapped(h heap) (all, data int64) {
	text, _ := os.ReadFile("/proc/self/statm") // without it, the scan fails
	var other int64
	if _, err := fmt.Sscan(string(text), &all, &other, &other, &other, &other, &data); err != nil {
		return h.held + h.idle, h.held + h.idle
	}
	page := int64(os.Getpagesize())
	return all * page, data * page
}

func resourceLimit(resource int) int64 {
	var limit syscall.Rlimit
	if syscall.Getrlimit(resource, &limit) != nil {
		return math.MaxInt64
	}
	return int64(min(limit.Cur, math.MaxInt64))
}
