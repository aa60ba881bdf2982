package memory

import "unsafe"

// longSlice is the size in bytes of a slice that is sure to have many like it. A run that makes none
// would not fill one huge page.
const longSlice = 32 << 10

// OnHugePages returns s, which has just been made. A long one is placed on huge pages
// where the system has them: first touching it then takes 512 times fewer page
// faults, and scattered reads miss the TLB less often.
func OnHugePages[T any](s []T) []T {
	if size := SizeOf[T](len(s)); size >= longSlice {
		adviseHugePages(uintptr(unsafe.Pointer(unsafe.SliceData(s))), uintptr(size))
	}
	return s
}
