// Package nl reads AMPL's .nl format, text and binary, and writes it as text.
//
// The reader holds little at a time: a window of the file, and one term of one function.
// On large models, touching fresh memory costs more than parsing does.
package nl

import (
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/nrlalm/nrlalm/internal/ad/abort"
	"github.com/nrlalm/nrlalm/internal/ad/expr"
)

const (
	// MaxDepth is the deepest nesting of operations that is read. The outermost sums,
	// signs and constant factors of a function do not count.
	MaxDepth = 1_000_000
	// MaxSize is the size in bytes of the largest file that is read. It keeps
	// every index within an int32.
	MaxSize = math.MaxInt32
)

// ErrUnsupported marks a sound file that states more than a continuous model.
var ErrUnsupported = errors.New("not supported")

// File is the content of a .nl file, apart from what went to the sink.
type File struct {
	Header
	Maximize bool

	// Linear holds the linear part of each constraint and then of the chosen
	// objective, as a range of Terms. Terms that are zero are left out.
	Linear []expr.Span
	Terms  []expr.Term

	Lower, Upper       []float64
	RowLower, RowUpper []float64
	Start              []float64
	// Duals is nil if the file gives none.
	Duals []float64
	Suffixes
}

// Parse reads a file of the given size, and passes its functions to the sink that
// start returns. Of the objectives that is the one with the given index, if the file has it.
// An error names the line, or in a binary file the byte.
func Parse(r io.Reader, size int64, objective int, start func(expr.Size) expr.Sink) (file *File, err error) {
	if size > MaxSize {
		return nil, fmt.Errorf("a file of 2 GiB or more is %w", ErrUnsupported)
	}
	defer abort.Catch(&err)
	p := parser{File: new(File), chosen: objective}
	p.open(r, int(size))
	p.header()
	p.allocate()
	p.sink = start(p.Size)
	for p.more() {
		p.segment()
	}
	p.checkComplete()
	return p.File, nil
}

// ParseHeader reads the first ten lines of a file of the given size.
func ParseHeader(r io.Reader, size int64) (_ Header, err error) {
	defer abort.Catch(&err)
	p := parser{File: new(File)}
	p.open(r, int(min(size, MaxSize)))
	p.header()
	return p.Header, nil
}
