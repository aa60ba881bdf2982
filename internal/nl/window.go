package nl

import (
	"bytes"
	"fmt"
	"io"

	"github.com/nrlalm/nrlalm/internal/ad/abort"
)

const windowSize = 32 << 10

// window is the part of a file that is in memory. In text it ends where a line or
// the file does, so no item is ever split.
type window struct {
	data []byte
	pos  int
	// binary says that the text has ended.
	binary bool
	// within is the letter of the segment being read, or 0.
	within byte

	source io.Reader
	// buffer begins with data. offset and lines count what came before it.
	buffer              []byte
	size, offset, lines int
}

func (w *window) open(source io.Reader, size int) {
	w.source, w.size, w.buffer = source, size, make([]byte, 0, min(size, windowSize))
	w.advance()
}

// remaining returns the number of bytes from here to the end of the file.
func (w *window) remaining() int { return w.size - w.offset - w.pos }

// advance drops what has been passed, and reads on.
func (w *window) advance() {
	w.lines += bytes.Count(w.data[:w.pos], []byte{'\n'})
	w.buffer = w.buffer[:copy(w.buffer, w.buffer[w.pos:])]
	w.offset, w.pos, w.data = w.offset+w.pos, 0, nil
	for len(w.data) == 0 && w.remaining() > 0 {
		held := len(w.buffer)
		if held == cap(w.buffer) {
			abort.Grow(&w.buffer, held)
		}
		w.buffer = w.buffer[:min(cap(w.buffer), w.remaining())]
		if _, err := io.ReadFull(w.source, w.buffer[held:]); err != nil {
			w.fail("%w", err)
		}
		w.data = w.buffer
		if !w.binary && len(w.buffer) < w.remaining() {
			w.data = w.buffer[:bytes.LastIndexByte(w.buffer, '\n')+1]
		}
	}
}

// take reads n bytes of a binary file.
func (w *window) take(n int) []byte {
	if n > len(w.data)-w.pos {
		w.hold(n)
	}
	w.pos += n
	return w.data[w.pos-n : w.pos]
}

func (w *window) hold(n int) {
	if n > w.remaining() {
		w.failCut()
	}
	for n > len(w.data)-w.pos {
		w.advance()
	}
}

// fail stops the parse with an error at the current place.
func (w *window) fail(format string, args ...any) {
	place := fmt.Sprintf("byte %d", w.offset+w.pos)
	if !w.binary {
		place = fmt.Sprintf("line %d", w.lines+1+bytes.Count(w.data[:w.pos], []byte{'\n'}))
	}
	if w.within != 0 {
		place += fmt.Sprintf(", in segment %c", w.within)
	}
	abort.If(fmt.Errorf("%s: %w", place, fmt.Errorf(format, args...)))
}

// refuse stops the parse at a feature, named in the plural, that no continuous model has.
func (w *window) refuse(format string, args ...any) {
	w.fail("%s are %w", fmt.Sprintf(format, args...), ErrUnsupported)
}

func (w *window) failCut() { w.fail("the file ends too soon") }
