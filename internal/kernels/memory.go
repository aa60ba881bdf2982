package kernels

import (
	"bytes"
	"unsafe"
)

// hugePage is the size of a transparent huge page.
const hugePage = 2 << 20

// Make returns a zeroed slice of length n. A large one is placed on huge pages
// where the system has them: first touching it then takes 512 times fewer page
// faults, and scattered reads miss the TLB less often.
func Make[T int32 | float64](n int) []T {
	s := make([]T, n)
	if memory := Bytes(s); len(memory) >= 2*hugePage {
		adviseHugePages(memory)
	}
	return s
}

// Bytes returns the memory of s, without copying it.
func Bytes[T int32 | int | float64](s []T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(s))), len(s)*int(unsafe.Sizeof(s[0])))
}

// Identical reports whether x and y hold the same bits.
func Identical(x, y []float64) bool { return bytes.Equal(Bytes(x), Bytes(y)) }
