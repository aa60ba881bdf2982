package machine

import "golang.org/x/sys/unix"

// Memory returns the memory that this process may use.
func Memory() Bytes {
	total, err := unix.SysctlUint64("hw.memsize")
	if err != nil {
		return 8 * GiB
	}
	return Bytes(total)
}

// Resident returns the most memory that a running process has held, or 0 if that
// cannot be told, as here.
func Resident(int) Bytes { return 0 }
