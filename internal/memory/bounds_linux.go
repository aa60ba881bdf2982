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

var ownGroups = sync.OnceValue(func() []group { return limitedGroups(os.DirFS("/"), ram()) })

func ram() int64 {
	var info syscall.Sysinfo_t
	if syscall.Sysinfo(&info) != nil {
		return unknownRAM
	}
	return int64(info.Totalram) * int64(info.Unit)
}

func bounds(h heap) []bound {
	all, data, resident := mapped(h)
	list := []bound{
		{source: ramSource, limit: ram(), used: h.held},
		{source: "ulimit -v", limit: resourceLimit(syscall.RLIMIT_AS), used: all, step: 2 * arena, idle: h.idle},
		{source: "ulimit -d", limit: resourceLimit(syscall.RLIMIT_DATA), used: data, idle: h.idle},
	}
	for _, g := range ownGroups() {
		list = append(list, g.bound(h, resident))
	}
	return list
}

// mapped returns the size of the address space, of its writable part, and of what is in RAM and in no file.
func mapped(h heap) (all, data, resident int64) {
	text, _ := os.ReadFile("/proc/self/statm") // without it, the scan fails
	var inFiles, other int64
	if _, err := fmt.Sscan(string(text), &all, &resident, &inFiles, &other, &other, &data); err != nil {
		return h.held + h.idle, h.held + h.idle, h.held
	}
	page := int64(os.Getpagesize())
	return all * page, data * page, (resident - inFiles) * page
}

func resourceLimit(resource int) int64 {
	var limit syscall.Rlimit
	if syscall.Getrlimit(resource, &limit) != nil {
		return math.MaxInt64
	}
	return int64(min(limit.Cur, math.MaxInt64))
}
