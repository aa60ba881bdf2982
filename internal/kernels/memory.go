package kernels

import (
	"bytes"
	"unsafe"

	"github.com/nrlalm/nrlalm/internal/memory"
)

// Make returns a zeroed slice of length n, on huge pages if it is long.
func Make[T int32 | float64](n int) []T { return memory.OnHugePages(make([]T, n)) }

// Bytes returns the memory of s, without copying it.
func Bytes[T int32 | int | float64](s []T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(s))), len(s)*int(unsafe.Sizeof(s[0])))
}

// Identical reports whether x and y hold the same bits.
func Identical(x, y []float64) bool { return bytes.Equal(Bytes(x), Bytes(y)) }
