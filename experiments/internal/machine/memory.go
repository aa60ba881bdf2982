package machine

import (
	"fmt"
	"os"
	"strings"

	"github.com/nrlalm/nrlalm/internal/memory"
)

// Memory returns the memory that this process may use.
func Memory() Bytes { return Bytes(memory.Limit()) }

// Resident returns the most memory that a running process has held, or 0 if that
// cannot be told, as on macOS. Unlike getrusage, it leaves out what the process
// was forked from.
func Resident(pid int) Bytes {
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	_, line, _ := strings.Cut(string(status), "VmHWM:")
	var kibibytes int64
	if _, err := fmt.Sscan(line, &kibibytes); err != nil {
		return 0
	}
	return Bytes(kibibytes) << 10
}
