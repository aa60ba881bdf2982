//go:build ipopt && cgo

package ipopt

import (
	"fmt"
	"os"
)

// LLVM's OpenMP, which conda-forge's IPOPT loads, marks each process with a file in memory
// and removes it in an exit handler. Go runs no such handlers, so every timed run would
// leave one behind. The mark only serves to detect a second OpenMP as the program loads.
func init() {
	_ = os.Remove(fmt.Sprintf("/dev/shm/__KMP_REGISTERED_LIB_%d_%d", os.Getpid(), os.Getuid()))
}
