// Package nl parses AMPL's .nl format, text and binary, into flat arrays.
package nl

import (
	"errors"
	"fmt"
	"math"

	"github.com/nrlalm/nrlalm/problems/ampl/internal/expr"
)

const (
	// MaxDepth is the deepest nesting of operations that is read.
	MaxDepth = 1_000_000
	// MaxSize is the size in bytes of the largest file that is read. It keeps
	// every index within an int32.
	MaxSize = math.MaxInt32
)

// ErrUnsupported marks a sound file that states more than a continuous model.
var ErrUnsupported = errors.New("not supported")

// ErrTooLarge is the error for a file beyond MaxSize.
var ErrTooLarge = fmt.Errorf("a file of 2 GiB or more is %w", ErrUnsupported)

// File is the content of a .nl file. Variables from NumVars on are defined ones.
type File struct {
	Header
	expr.Forest
	// Terms holds the linear terms of all functions, without those that are zero.
	Terms []Term

	// Objective is the first objective, or zero if there is none.
	Objective   Function
	Maximize    bool
	Constraints []Function
	Defined     []Function
	// DefinedOrder lists the indices of Defined so that each precedes its uses.
	DefinedOrder []int32

	Lower, Upper       []float64
	RowLower, RowUpper []float64
	Start              []float64
	// Duals is nil if the file gives none.
	Duals []float64
}

// Term is a variable with its coefficient.
type Term struct {
	Var  int32
	Coef float64
}

// Span is the range of indices from Lo up to, and without, Hi.
type Span struct{ Lo, Hi int32 }

// Function is the sum of an expression and a range of [File.Terms].
type Function struct {
	Root  int32
	Terms Span
}

// Parse reads a whole file. An error names the line, or in a binary file the byte.
func Parse(data []byte) (file *File, err error) {
	if len(data) > MaxSize {
		return nil, ErrTooLarge
	}
	p := parser{scanner: scanner{data: data}, File: new(File)}
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case failure:
			file, err = nil, cause.error
		default:
			panic(cause)
		}
	}()
	p.header()
	p.allocate()
	for p.more() {
		p.segment()
	}
	p.checkComplete()
	return p.File, nil
}
