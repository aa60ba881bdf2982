//go:build !amd64 || purego

package tape

const useAVX2 = false

// This only lets the dispatching code compile: useAVX2 guards the call.
var arithmeticAVX2 func(code []instruction, frame *float64, width int) int
