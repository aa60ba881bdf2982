package runner

import (
	"fmt"
	"os"
	"strconv"
	"strings"
	"syscall"
	"time"
)

// ownGroup starts a process group, whose leader dies with this process.
func ownGroup() *syscall.SysProcAttr {
	return &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGKILL}
}

// cpuTime returns the processor time of a running process and of the children that it
// has waited for, or 0 if that cannot be told.
func cpuTime(pid int) (used time.Duration) {
	const tick = 10 * time.Millisecond // USER_HZ is 100 on every architecture that Go supports
	stat, _ := os.ReadFile(fmt.Sprintf("/proc/%d/stat", pid))
	afterName := strings.Fields(string(stat)[strings.LastIndex(string(stat), ")")+1:])
	if len(afterName) < 15 {
		return 0
	}
	for _, field := range afterName[11:15] { // utime, stime, cutime and cstime
		ticks, _ := strconv.Atoi(field)
		used += time.Duration(ticks) * tick
	}
	return used
}
