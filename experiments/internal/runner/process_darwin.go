package runner

import (
	"syscall"
	"time"
)

// ownGroup starts a process group.
func ownGroup() *syscall.SysProcAttr { return &syscall.SysProcAttr{Setpgid: true} }

// cpuTime returns the processor time of a running process, or 0 if that cannot be
// told, as here.
func cpuTime(int) time.Duration { return 0 }
