// Package memory is the one account of what this process may allocate.
//
// Go cannot recover from a failed allocation, and the system kills a process that
// outgrows its control group. So code that allocates in proportion to its input asks
// first, with Make or Check, and gets an *Error if there is no room. The account keeps
// no ledger: it compares the limits with what the process and its control group hold at
// that moment, so nothing has to be given back.
package memory

import (
	"errors"
	"fmt"
	"math"
	"runtime/debug"
	"sync"
	"sync/atomic"
	"unsafe"
)

// ErrExhausted is what every *Error is, for errors.Is.
var ErrExhausted = errors.New("out of memory")

// Error is a request that does not fit.
type Error struct {
	What                     string // what the memory was for, such as "the Hessian"
	Wanted, Available, Limit int64  // in bytes
	Source                   string // what sets the limit, such as "ulimit -v"
}

func (e *Error) Error() string {
	return fmt.Sprintf("%v: %s would take %s, and %s is left of the %s that %s allows",
		ErrExhausted, e.What, format(e.Wanted), format(e.Available), format(e.Limit), e.Source)
}

func (e *Error) Unwrap() error { return ErrExhausted }

func format(bytes int64) string {
	if bytes < 1e9 {
		return fmt.Sprintf("%.4g MB", float64(bytes)/1e6)
	}
	return fmt.Sprintf("%.2f GB", float64(bytes)/1e9)
}

// unasked is how much is granted between two looks at the system.
const unasked = 32 << 20

var (
	granted atomic.Int64 // since the last look
	looking sync.Mutex   // keeps two requests from counting on the same room
)

// Make returns a zeroed slice of length n, or an *Error that names what it was for.
// A small request costs a few nanoseconds more than make.
func Make[T any](what string, n int) ([]T, error) {
	size := SizeOf[T](n)
	if !isSmall(size) {
		looking.Lock()
		defer looking.Unlock()
		if err := look(what, size); err != nil {
			return nil, err
		}
	}
	return OnHugePages(make([]T, n)), nil
}

// Check returns an *Error unless the given bytes can be allocated now. It is for
// several allocations that are about to follow.
func Check(what string, bytes int64) error {
	if isSmall(bytes) {
		return nil
	}
	looking.Lock()
	defer looking.Unlock()
	return look(what, bytes)
}

// IsPlentiful reports whether the given bytes are a small share of the room that is left.
// It is for spare capacity, which must not crowd out what will be needed later.
func IsPlentiful(bytes int64) bool { return bytes < unasked/32 || bytes <= tightest().room()/4 }

// SizeOf returns the bytes of an array with the given dimensions. It stops short of
// overflow, even if a thousand such sizes are added.
func SizeOf[T any](dimensions ...int) int64 {
	var element T
	size := float64(unsafe.Sizeof(element))
	for _, n := range dimensions {
		size *= float64(n)
	}
	return int64(min(size, math.MaxInt64>>10))
}

func isSmall(bytes int64) bool { return bytes < unasked && granted.Add(bytes) < unasked }

// look compares a request with the room that is left, and collects the garbage before
// it refuses.
func look(what string, bytes int64) error {
	granted.Store(0)
	if bytes <= tightest().room() {
		return nil
	}
	debug.FreeOSMemory()
	if b := tightest(); bytes > b.room() {
		return &Error{What: what, Wanted: bytes, Available: b.room(), Limit: b.limit, Source: b.source}
	}
	return nil
}
