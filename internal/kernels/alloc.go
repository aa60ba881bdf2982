package kernels

import "unsafe"

// hugePage is the size of a transparent huge page.
const hugePage = 2 << 20

// Make returns a zeroed slice of length n. A large one is placed on huge pages
// where the system has them: first touching it then takes 512 times fewer page
// faults, and scattered reads miss the TLB less often.
func Make[T int32 | float64](n int) []T {
	s := make([]T, n)
	if size := n * int(unsafe.Sizeof(s[0])); size >= 2*hugePage {
		adviseHugePages(unsafe.Slice((*byte)(unsafe.Pointer(&s[0])), size))
	}
	return s
}
