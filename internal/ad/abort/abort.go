// Package abort ends the set-up of a model when its context is done or memory runs
// out. The cause travels as a panic up to [Catch], so that the loops over millions of
// items have no errors to pass along.
package abort

import (
	"context"

	"github.com/nrlalm/nrlalm/internal/memory"
)

// what is the purpose that an error gives for the memory.
const what = "the model and its derivatives"

type signal struct{ error }

func (s signal) Unwrap() error { return s.error }

// Catch stores the cause of an abort in err. It must be deferred.
func Catch(err *error) {
	switch cause := recover().(type) {
	case nil:
	case signal:
		*err = cause.error
	default:
		panic(cause)
	}
}

// If aborts with err, unless that is nil.
func If(err error) {
	if err != nil {
		panic(signal{err})
	}
}

// IfDone aborts if the context has ended.
func IfDone(ctx context.Context) { If(ctx.Err()) }

// Make returns a zeroed slice of length n, or aborts if there is no room for it.
func Make[T any](n int) []T {
	s, err := memory.Make[T](what, n)
	If(err)
	return s
}

// Grow makes room for n more items in a list. It at least doubles a list that lacks
// the room, and unlike append leaves the new room untouched.
func Grow[T any](list *[]T, n int) {
	if len(*list)+n > cap(*list) {
		grow(list, n)
	}
}

func grow[T any](list *[]T, n int) {
	*list = append(Make[T](len(*list) + max(len(*list), n))[:0], *list...)
}

// Push appends an item to a list. A full one gains at least the given room.
func Push[T any](list *[]T, item T, room int) {
	if len(*list) == cap(*list) {
		grow(list, room)
	}
	*list = append(*list, item)
}
