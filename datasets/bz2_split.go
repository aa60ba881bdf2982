package datasets

import (
	"io"
	"slices"
)

// A block and the end of a stream each begin with a 48-bit mark, at any bit, and a
// 32-bit checksum follows it.
const (
	blockMark = 0x314159265359
	endMark   = 0x177245385090
	markBits  = 48
	crcBits   = 32
)

// maxPieceBytes is more than a block can take: 900,000 symbols of 20 bits, and tables.
const maxPieceBytes = 3 << 20

// bitString is the bits from ≤ i < to of data, high bits first.
type bitString struct {
	data     []byte
	from, to int
}

func (s bitString) len() int { return s.to - s.from }

// field returns the n bits that start at the given offset.
func (s bitString) field(offset, n int) (value uint64) {
	for i := s.from + offset; i < s.from+offset+n; i++ {
		value = value<<1 | uint64(s.data[i/8]>>(7-i%8)&1)
	}
	return value
}

// join returns s followed by next, which follows it in the input.
func (s bitString) join(next bitString) bitString {
	return bitString{slices.Concat(s.data[:s.to/8], next.data), s.from, s.to + next.len()}
}

// bitWriter appends bits to bytes.
type bitWriter struct {
	bytes   []byte
	pending uint64
	count   int // of pending bits, below 8 between calls
}

func (w *bitWriter) write(value uint64, n int) {
	w.pending = w.pending<<n | value
	for w.count += n; w.count >= 8; w.count -= 8 {
		w.bytes = append(w.bytes, byte(w.pending>>(w.count-8)))
	}
}

func (w *bitWriter) writeString(s bitString) {
	lead := min(-s.from&7, s.len())
	w.write(s.field(0, lead), lead)
	whole := (s.len() - lead) / 8
	for _, b := range s.data[(s.from+lead)/8:][:whole] {
		w.write(uint64(b), 8)
	}
	rest := (s.len() - lead) % 8
	w.write(s.field(s.len()-rest, rest), rest)
}

// mayPrecedeEnd tells the bytes that can lie just before a mark's last byte, which
// rules out most places at once.
var mayPrecedeEnd = func() (table [256]bool) {
	for shift := range 8 {
		table[byte(uint64(blockMark)<<shift>>8)] = true
		table[byte(uint64(endMark)<<shift>>8)] = true
	}
	return table
}()

// bz2Splitter cuts its input just before each mark.
type bz2Splitter struct {
	in     io.ByteReader
	piece  bitString // grows until the next mark
	window uint64    // the last eight bytes
}

// next returns the next piece. With the last one it returns the input's error.
func (s *bz2Splitter) next() (bitString, error) {
	for len(s.piece.data) < maxPieceBytes {
		b, err := s.in.ReadByte()
		if err != nil {
			s.piece.to = 8 * len(s.piece.data)
			return s.piece, err
		}
		s.piece.data, s.window = append(s.piece.data, b), s.window<<8|uint64(b)
		if !mayPrecedeEnd[byte(s.window>>8)] {
			continue
		}
		for shift := range 8 {
			if mark := s.window >> shift & (1<<markBits - 1); mark == blockMark || mark == endMark {
				return s.cut(8*len(s.piece.data) - shift - markBits), nil
			}
		}
	}
	return bitString{}, errNoMark
}

func (s *bz2Splitter) cut(at int) bitString {
	done := bitString{s.piece.data, s.piece.from, at}
	s.piece = bitString{data: append(make([]byte, 0, len(done.data)), done.data[at/8:]...), from: at % 8}
	return done
}
