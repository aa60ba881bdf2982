package memory

import "unsafe"

// hugePage is the size of a transparent huge page.
const hugePage = 2 << 20

// OnHugePages returns s, which has just been made. A long one is placed on huge pages
// where the system has them: first touching it then takes 512 times fewer page
// faults, and scattered reads miss the TLB less often.
func OnHugePages[T any](s []T) []T {
	if size := SizeOf[T](len(s)); size >= 2*hugePage {
		adviseHugePages(uintptr(unsafe.Pointer(unsafe.SliceData(s))), uintptr(size))
	}
	return s
}
