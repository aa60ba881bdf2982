package runner

import (
	"fmt"
	"os"
	"strconv"
	"strings"
	"syscall"
	"time"

	"github.com/nrlalm/nrlalm/experiments/internal/harness"
)

// ownGroup starts a process group, whose leader dies with this process.
func ownGroup() *syscall.SysProcAttr {
	return &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGKILL}
}

// groupOf returns the running processes of a group.
func groupOf(leader int) (members []int) {
	entries, _ := os.ReadDir("/proc") // without it, nothing can be told of them anyway
	for _, entry := range entries {
		if pid, err := strconv.Atoi(entry.Name()); err == nil {
			if group, err := syscall.Getpgid(pid); err == nil && group == leader {
				members = append(members, pid)
			}
		}
	}
	return members
}

// usage returns the processor time of running processes and of the children that they have
// waited for. Their memory is what they hold together, or the most that one has held.
func usage(pids []int) (used time.Duration, memory harness.Bytes) {
	const tick = 10 * time.Millisecond // USER_HZ is 100 on every architecture that Go supports
	var together harness.Bytes
	for _, pid := range pids {
		stat, _ := os.ReadFile(fmt.Sprintf("/proc/%d/stat", pid))
		afterName := strings.Fields(string(stat)[strings.LastIndex(string(stat), ")")+1:])
		if len(afterName) < 22 { // it has just ended
			continue
		}
		for _, field := range afterName[11:15] { // utime, stime, cutime and cstime
			ticks, _ := strconv.Atoi(field)
			used += time.Duration(ticks) * tick
		}
		pages, _ := strconv.Atoi(afterName[21])
		together += harness.Bytes(pages) * harness.Bytes(os.Getpagesize())
		memory = max(memory, together, harness.Resident(pid))
	}
	return used, memory
}
