package machine

import (
	"fmt"
	"os"
	"path"
	"strings"
	"syscall"
)

// Memory returns the memory that this process may use: the machine's, or less
// under a control group, as in a container or a Slurm job.
func Memory() Bytes {
	var info syscall.Sysinfo_t
	if syscall.Sysinfo(&info) != nil {
		return 8 * GiB
	}
	total := Bytes(info.Totalram) * Bytes(info.Unit)
	membership, _ := os.ReadFile("/proc/self/cgroup") // without it, only the root is tried
	_, group, _ := strings.Cut(string(membership), "0::")
	for group = path.Join("/", strings.TrimSpace(group)); ; group = path.Dir(group) {
		var limit int64
		if text, err := os.ReadFile(path.Join("/sys/fs/cgroup", group, "memory.max")); err == nil {
			if _, err := fmt.Sscan(string(text), &limit); err == nil {
				total = min(total, Bytes(limit))
			}
		}
		if group == "/" {
			return total
		}
	}
}

// Resident returns the most memory that a running process has held, or 0 if that
// cannot be told. Unlike getrusage, it leaves out what the process was forked from.
func Resident(pid int) Bytes {
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	_, line, _ := strings.Cut(string(status), "VmHWM:")
	var kibibytes int64
	if _, err := fmt.Sscan(line, &kibibytes); err != nil {
		return 0
	}
	return Bytes(kibibytes) << 10
}
