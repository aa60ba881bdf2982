package memory

import (
	"math"
	"os"
	"syscall"
)

func limit() int64 {
	ram := int64(unknownRAM)
	if info := new(syscall.Sysinfo_t); syscall.Sysinfo(info) == nil {
		ram = int64(info.Totalram) * int64(info.Unit)
	}
	return min(ram, controlGroupLimit(os.DirFS("/")), resourceLimit(syscall.RLIMIT_AS), resourceLimit(syscall.RLIMIT_DATA))
}

func resourceLimit(resource int) int64 {
	var limit syscall.Rlimit
	if syscall.Getrlimit(resource, &limit) != nil {
		return math.MaxInt64
	}
	return int64(min(limit.Cur, math.MaxInt64))
}
