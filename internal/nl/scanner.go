package nl

import (
	"bytes"
	"encoding/binary"
	"math"
	"math/bits"
)

// scanner reads the items of a file in either encoding.
type scanner struct {
	window
	bigEndian bool
}

// expected stops the parse at text that is not what must come.
func (s *scanner) expected(what string) {
	rest := s.data[s.pos:]
	end := bytes.IndexAny(rest, "\r\n")
	switch {
	case end < 0 && len(rest) < 32:
		s.failCut()
	case end == 0:
		s.fail("expected %s, found the end of the line", what)
	case end < 0 || end > 32:
		end = 32
	}
	s.fail("expected %s, found %q", what, rest[:end])
}

// peek returns the next byte, or 0 at the end.
func (s *scanner) peek() byte {
	if uint(s.pos) < uint(len(s.data)) {
		return s.data[s.pos]
	}
	return 0
}

func (s *scanner) skipBlanks() {
	for c := s.peek(); c == ' ' || c == '\t' || c == '\r'; c = s.peek() {
		s.pos++
	}
}

// more skips empty lines and comments, and reports whether anything follows.
func (s *scanner) more() bool {
	for s.remaining() > 0 {
		if s.pos == len(s.data) {
			s.advance()
		}
		switch c := s.data[s.pos]; {
		case s.binary:
			return true
		case c == '#':
			s.skipLine()
		case c == ' ' || c == '\t' || c == '\r' || c == '\n':
			s.pos++
		default:
			return true
		}
	}
	return false
}

func (s *scanner) skipLine() {
	if end := bytes.IndexByte(s.data[s.pos:], '\n'); end >= 0 {
		s.pos += end + 1
	} else {
		s.pos = len(s.data)
	}
	if s.pos == len(s.data) {
		s.advance()
	}
}

// atLineEnd skips blanks, and reports whether the line has no further item.
func (s *scanner) atLineEnd() bool {
	s.skipBlanks()
	c := s.peek()
	return c == '\n' || c == '#' || s.pos == len(s.data)
}

// endLine passes the end of a line of text.
func (s *scanner) endLine() {
	if !s.binary {
		s.endTextLine()
	}
}

func (s *scanner) endTextLine() {
	switch {
	case s.pos+1 < len(s.data) && s.data[s.pos] == '\n':
		s.pos++
	case s.pos == len(s.data):
		// The last number may have lost digits, which nothing else would show.
		s.fail("the file ends too soon, or its last line lacks a line break")
	case s.atLineEnd():
		s.skipLine()
	default:
		s.expected("the end of the line")
	}
}

// letter reads the byte that tells what an item is.
func (s *scanner) letter() byte {
	if s.peek() <= '#' && !s.more() {
		s.failCut()
	}
	s.pos++
	return s.data[s.pos-1]
}

// integer reads a number that fits an int32.
func (s *scanner) integer() int {
	if s.binary {
		v := binary.LittleEndian.Uint32(s.take(4))
		if s.bigEndian {
			v = bits.ReverseBytes32(v)
		}
		return int(int32(v))
	}
	value, end := readDigits(0, s.data, s.pos)
	if end == s.pos || value > math.MaxInt32 {
		return s.unusualInteger()
	}
	s.pos = end
	return int(value)
}

// unusualInteger reads an integer that follows blanks or has a sign.
func (s *scanner) unusualInteger() int {
	s.skipBlanks()
	first, sign := s.pos, 1
	if s.peek() == '-' {
		first, sign = first+1, -1
	}
	value, end := readDigits(0, s.data, first)
	if end == first || value > math.MaxInt32 {
		s.expected("an integer of 32 bits")
	}
	s.pos = end
	return sign * int(value)
}

// short reads a binary int16, or any integer in text.
func (s *scanner) short() int {
	if !s.binary {
		return s.integer()
	}
	v := binary.LittleEndian.Uint16(s.take(2))
	if s.bigEndian {
		v = bits.ReverseBytes16(v)
	}
	return int(int16(v))
}

// index reads the number of one of count things.
func (s *scanner) index(thing string, count int) int {
	i := s.integer()
	if uint(i) >= uint(count) {
		s.fail("there is no %s %d: the header declares %d", thing, i, count)
	}
	return i
}

// count reads the number of items that follow, each of a byte or more.
func (s *scanner) count() int {
	n := s.integer()
	if n < 0 {
		s.fail("the count %d is negative", n)
	}
	if n > s.remaining() {
		s.fail("the file ends too soon to hold %d more items", n)
	}
	return n
}

// number reads a real, which may be infinite but not NaN.
func (s *scanner) number() float64 {
	if s.binary {
		raw := binary.LittleEndian.Uint64(s.take(8))
		if s.bigEndian {
			raw = bits.ReverseBytes64(raw)
		}
		v := math.Float64frombits(raw)
		if math.IsNaN(v) {
			s.fail("expected a number, found NaN")
		}
		return v
	}
	s.skipBlanks()
	v, length := parseFloat(s.data[s.pos:])
	if length == 0 {
		s.expected("a number")
	}
	s.pos += length
	return v
}

// name reads the name of a suffix, which lasts until the next item is read.
func (s *scanner) name() []byte {
	if s.binary {
		return s.take(s.count())
	}
	s.skipBlanks()
	word := s.data[s.pos:]
	word = word[:wordLength(word)]
	s.pos += len(word)
	return word
}

// wordLength returns the length of the word with which text begins.
func wordLength(text []byte) int {
	for i, c := range text {
		if endsWord(c) {
			return i
		}
	}
	return len(text)
}

func endsWord(c byte) bool { return c <= ' ' || c == '#' }
