package datasets

import (
	"bytes"
	"compress/bzip2"
	"errors"
	"io"
	"math/bits"
)

// This file decodes bzip2 streams on several cores. It only finds the blocks:
// compress/bzip2 decodes each, as a stream of its own.
//
// It stands in for github.com/cosnicolaou/pbzip2 v1.0.5, whose decoder fails where a
// run of one byte is longer than a count can say, and a count ends just as its
// output buffer fills.

var (
	errNoMark   = errors.New("no block starts where one should")
	errHeader   = errors.New("a stream's header is wrong, or other data follows the last stream")
	errChecksum = errors.New("a stream's checksum is wrong")
)

// maxFalseMarks is how often a block's own bits may look like a mark. By chance that
// happens about once in 18 TB.
const maxFalseMarks = 4

// bz2Piece is the input from one mark to the next.
type bz2Piece struct {
	bitString
	inputErr error         // set if the input ends or fails here, and no mark follows
	decoded  chan struct{} // closed once text and err are set
	text     []byte
	err      error
}

type bz2Reader struct {
	splitter bz2Splitter
	ahead    int
	queue    []*bz2Piece
	drained  bool // the last piece has been queued

	started bool
	crc     uint32 // of the current stream's blocks so far
	text    []byte
	err     error
}

// newBZ2Reader returns a reader of the text of one or more joined streams. It decodes
// up to the given number of blocks ahead of the one being read, each in a goroutine
// that ends by itself. Input that is cut short gives [io.ErrUnexpectedEOF].
func newBZ2Reader(in io.ByteReader, ahead int) io.Reader {
	return &bz2Reader{splitter: bz2Splitter{in: in}, ahead: ahead}
}

func (r *bz2Reader) Read(p []byte) (int, error) {
	for len(r.text) == 0 {
		if r.err != nil {
			return 0, r.err
		}
		r.err = r.advance()
	}
	n := copy(p, r.text)
	r.text = r.text[n:]
	return n, nil
}

// advance takes in one piece.
func (r *bz2Reader) advance() error {
	switch p := r.pop(); {
	case !r.started:
		r.started = true
		return p.expectHeader(0)
	case p.startsWith(endMark):
		return r.endStream(p)
	default:
		return r.takeBlock(p)
	}
}

func (r *bz2Reader) pop() *bz2Piece {
	for !r.drained && len(r.queue) <= r.ahead {
		p := &bz2Piece{decoded: make(chan struct{})}
		p.bitString, p.inputErr = r.splitter.next()
		r.queue, r.drained = append(r.queue, p), p.inputErr != nil
		go func() {
			defer close(p.decoded)
			p.text, p.err = p.decode()
		}()
	}
	p := r.queue[0]
	r.queue[0], r.queue = nil, r.queue[1:]
	<-p.decoded
	return p
}

func (r *bz2Reader) takeBlock(p *bz2Piece) error {
	firstErr := p.err
	for falseMarks := 0; p.err != nil && p.inputErr == nil && falseMarks < maxFalseMarks; falseMarks++ {
		next := r.pop()
		p.bitString, p.inputErr = p.join(next.bitString), next.inputErr
		p.text, p.err = p.decode()
	}
	switch {
	case p.err == nil:
		r.text, r.crc = p.text, bits.RotateLeft32(r.crc, 1)^p.crc()
		return nil
	case p.inputErr != nil && p.inputErr != io.EOF:
		return p.inputErr
	}
	return firstErr
}

func (r *bz2Reader) endStream(p *bz2Piece) error {
	const trailerBits = markBits + crcBits
	if p.len() < trailerBits {
		return p.cutShort()
	}
	if p.crc() != r.crc {
		return errChecksum
	}
	r.crc = 0
	end := trailerBits + -(p.from+trailerBits)&7 // a stream is padded to whole bytes
	if p.len() == end && p.inputErr != nil {
		return p.inputErr
	}
	return p.expectHeader(end)
}

// expectHeader requires the piece to hold a stream's header from the offset to its end.
func (p *bz2Piece) expectHeader(offset int) error {
	const headerBits, first, last = 32, 0x425a6831, 0x425a6839 // BZh1 to BZh9
	if p.len()-offset >= headerBits {
		if header := p.field(offset, headerBits); header < first || header > last {
			return errHeader
		}
	}
	if p.len()-offset != headerBits || p.inputErr != nil {
		return p.cutShort()
	}
	return nil
}

// cutShort returns the error for a piece that does not reach the mark that it needs.
func (p *bz2Piece) cutShort() error {
	switch p.inputErr {
	case nil:
		return errNoMark
	case io.EOF:
		return io.ErrUnexpectedEOF
	}
	return p.inputErr
}

func (p *bz2Piece) startsWith(mark uint64) bool {
	return p.len() >= markBits && p.field(0, markBits) == mark
}

func (p *bz2Piece) crc() uint32 { return uint32(p.field(markBits, crcBits)) }

// decode returns the text of a piece that is one whole block.
func (p *bz2Piece) decode() ([]byte, error) {
	if p.inputErr != nil || p.len() < markBits+crcBits || !p.startsWith(blockMark) {
		return nil, p.cutShort()
	}
	stream := bitWriter{bytes: append(make([]byte, 0, len(p.data)+16), "BZh9"...)}
	stream.writeString(p.bitString)
	stream.write(endMark, markBits)
	stream.write(uint64(p.crc()), crcBits) // with one block, the stream's checksum is the block's
	stream.write(0, -stream.count&7)

	text := bytes.NewBuffer(make([]byte, 0, 1<<20))
	_, err := text.ReadFrom(bzip2.NewReader(bytes.NewReader(stream.bytes)))
	if errors.Is(err, io.ErrUnexpectedEOF) {
		err = errNoMark // it is the block that ends too soon, not the input
	}
	return text.Bytes(), err
}
