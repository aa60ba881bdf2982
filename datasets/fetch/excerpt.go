package fetch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"

	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/internal/safefile"
)

// DefaultExcerptBytes is the most that an excerpt reads of a file, unless told otherwise.
const DefaultExcerptBytes = 32 << 20

// errTransfer takes a failed transfer's place on its way through the decoders, which
// would blame the archive for it.
var errTransfer = errors.New("the transfer failed")

// Excerpt is what [Fetcher.FetchExcerpt] has made.
type Excerpt struct {
	Path string
	Rows int
	// Bytes is how much of the official file was read.
	Bytes int64
}

// FetchExcerpt streams the head of an entry's file, and stores its rows as the
// entry's excerpt. If they cannot serve, it writes nothing, and the error wraps
// [datasets.ErrNoExcerpt].
func (f Fetcher) FetchExcerpt(ctx context.Context, entry datasets.Entry) (Excerpt, error) {
	head := headStream{Fetcher: f, url: f.target(entry).url, limit: cmp.Or(f.ExcerptBytes, DefaultExcerptBytes), size: -1}
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	file, sink := io.Pipe()
	ended := make(chan error, 1)
	go func() {
		err := head.copyTo(ctx, sink)
		if err != nil {
			sink.CloseWithError(errTransfer)
		}
		_ = sink.Close() // closing a pipe cannot fail
		ended <- err
	}()
	text, rows, err := entry.Head(file, head.limit)
	stop()
	_ = file.Close()
	if transferErr := <-ended; errors.Is(err, errTransfer) {
		err = transferErr
	}
	if err != nil {
		return Excerpt{}, fmt.Errorf("%s: %w", head.url, err)
	}
	path := filepath.Join(f.Dir, entry.ExcerptFile())
	return Excerpt{path, rows, head.sent}, safefile.WriteBytes(path, text)
}

// headStream reads the start of a file in short ranges, so that a server sends little
// more than is used. One that ignores ranges is hung up on.
type headStream struct {
	Fetcher
	url         string
	limit, sent int64
	size        int64 // of the file, or −1 until it is known
}

func (h *headStream) copyTo(ctx context.Context, sink io.Writer) error {
	for h.sent < h.limit && h.sent != h.size {
		err := h.retry(ctx, func() int64 { return h.sent }, func() error {
			// Ranges grow, so that a long head takes few requests.
			wanted := span{h.sent, min(h.limit, h.sent+max(256<<10, h.sent/2))}
			return h.get(ctx, h.url, wanted, func(body io.Reader, from, total int64) error {
				return h.receive(sink, body, from, total)
			})
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func (h *headStream) receive(sink io.Writer, body io.Reader, from, total int64) error {
	if _, err := io.CopyN(io.Discard, body, h.sent-from); err != nil {
		return err
	}
	before, chunk := h.sent, make([]byte, 32<<10)
	for h.size = total; h.sent < h.limit; {
		n, readErr := body.Read(chunk[:min(int64(len(chunk)), h.limit-h.sent)])
		if _, err := sink.Write(chunk[:n]); err != nil {
			return permanentError{err}
		}
		h.sent += int64(n)
		h.report(h.sent, h.limit)
		switch {
		case readErr == nil:
		case readErr != io.EOF:
			return readErr
		case h.sent > before || h.sent == total:
			return nil
		case total < 0: // a server that tells no size has nothing more to give
			h.size = h.sent
			return nil
		default:
			return fmt.Errorf("got %d of %d bytes", h.sent, total)
		}
	}
	return nil
}
