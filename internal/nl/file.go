// Package nl parses AMPL's .nl format, text and binary.
//
// It holds little at a time: a window of the file, and one term of one function.
// On large models, touching fresh memory costs more than parsing does.
package nl

import (
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/nrlalm/nrlalm/internal/ad/expr"
)

const (
	// MaxDepth is the deepest nesting of operations that is read. The outermost sums
	// of a function do not count.
	MaxDepth = 1_000_000
	// MaxSize is the size in bytes of the largest file that is read. It keeps
	// every index within an int32.
	MaxSize = math.MaxInt32
)

// ErrUnsupported marks a sound file that states more than a continuous model.
var ErrUnsupported = errors.New("not supported")

// File is the content of a .nl file, apart from what went to the [Sink].
type File struct {
	Header
	Maximize bool

	// Linear holds the linear part of each constraint and then of the first
	// objective, as a range of Terms. Terms that are zero are left out.
	Linear []Span
	Terms  []Term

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

// Sink takes the functions of a file as they are read, each as a sum. They are
// numbered: the defined variables, the constraints, and the first objective.
// Variable NumVars + i stands for function i, and is used only after its end.
type Sink interface {
	// Start comes first.
	Start(Header)
	// Begin and End enclose the terms of a function.
	Begin(function int)
	End()
	// AddLinear adds a linear term.
	AddLinear(Term)
	// Add adds the last expression of a forest, which it must not keep.
	Add(*expr.Forest)
}

// Parse reads a file of the given size. An error names the line, or in a binary
// file the byte.
func Parse(r io.Reader, size int64, sink Sink) (file *File, err error) {
	if size > MaxSize {
		return nil, fmt.Errorf("a file of 2 GiB or more is %w", ErrUnsupported)
	}
	p := parser{File: new(File), sink: sink}
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case failure:
			file, err = nil, cause.error
		default:
			panic(cause)
		}
	}()
	p.open(r, int(size))
	p.header()
	p.allocate()
	sink.Start(p.Header)
	for p.more() {
		p.segment()
	}
	p.checkComplete()
	return p.File, nil
}
