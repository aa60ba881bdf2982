package runner

import (
	"syscall"
	"time"

	"github.com/nrlalm/nrlalm/experiments/internal/harness"
)

// ownGroup starts a process group.
func ownGroup() *syscall.SysProcAttr { return &syscall.SysProcAttr{Setpgid: true} }

// groupOf returns those processes of a group that can be found, which here is its leader.
func groupOf(leader int) []int { return []int{leader} }

// usage returns the processor time and the memory of running processes, or 0 if that cannot be
// told, as here.
func usage([]int) (time.Duration, harness.Bytes) { return 0, 0 }
