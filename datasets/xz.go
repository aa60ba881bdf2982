package datasets

import (
	"bufio"
	"bytes"
	"io"

	"github.com/ulikunitz/xz"
)

// This file decodes xz streams: with the system's xz where there is one, because
// it is faster, and otherwise in Go. Both read joined streams, and report one that is
// cut short as [io.ErrUnexpectedEOF].

// newXZReader returns the faster decoder to be had. It reads ahead in another
// goroutine until it is closed.
func newXZReader(in io.Reader) (io.ReadCloser, error) {
	if decoder, err := startXZ(in); err == nil {
		return decoder, nil
	}
	return newGoXZReader(in)
}

// newGoXZReader returns the decoder in Go, which reads its input only as it needs it.
func newGoXZReader(in io.Reader) (io.ReadCloser, error) {
	var (
		r   goXZReader
		err error
	)
	// The decoder is very slow on unbuffered input.
	r.decoder, err = xz.NewReader(bufio.NewReaderSize(io.TeeReader(in, &r.input), 64<<10))
	return io.NopCloser(&r), err
}

// goXZReader also requires the footer's magic at the end, because the decoder takes
// input that stops between two blocks for a whole stream.
type goXZReader struct {
	decoder *xz.Reader
	input   lastBytes
}

func (r *goXZReader) Read(p []byte) (int, error) {
	n, err := r.decoder.Read(p)
	if err == io.EOF && r.input != (lastBytes{'Y', 'Z'}) {
		err = io.ErrUnexpectedEOF
	}
	return n, err
}

// lastBytes is the last two nonzero bytes written; zeros may pad an xz stream.
type lastBytes [2]byte

func (l *lastBytes) Write(p []byte) (int, error) {
	content := bytes.TrimRight(p, "\x00")
	for _, b := range content[max(0, len(content)-2):] {
		*l = lastBytes{l[1], b}
	}
	return len(p), nil
}
