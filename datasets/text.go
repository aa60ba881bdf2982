package datasets

import (
	"bufio"
	"bytes"
	"io"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"
)

// maxLineBytes keeps a file without line ends from using up the memory.
const maxLineBytes = 1 << 30

var utf8Mark = []byte("\ufeff")

// scanLines returns a scanner over the lines of a text in UTF-8, UTF-16 or UTF-32,
// ended by LF, CRLF or CR.
func scanLines(r io.Reader) *bufio.Scanner {
	buffered := bufio.NewReader(&stickyReader{r: r})
	head, _ := buffered.Peek(4) // an error comes again at the next read
	r = buffered
	if wide := wideEncoding(head); wide != nil {
		r = transform.NewReader(r, wide.NewDecoder())
	}
	source := &stickyReader{r: &newlineReader{r: r}}
	scanner := bufio.NewScanner(source)
	scanner.Buffer(make([]byte, 256<<10), maxLineBytes)
	scanner.Split(splitLines(source))
	return scanner
}

// splitLines is bufio.ScanLines in linear time. A decoder yields a little at each read, and
// ScanLines would search a long line from its start after every one.
func splitLines(source *stickyReader) bufio.SplitFunc {
	searched := 0
	return func(data []byte, atEOF bool) (int, []byte, error) {
		if !atEOF && bytes.IndexByte(data[searched:], '\n') < 0 {
			searched = len(data)
			return 0, nil, nil
		}
		searched = 0
		// After a failed read the last line is cut short, and must not be parsed.
		return bufio.ScanLines(data, atEOF && source.err == io.EOF)
	}
}

// wideEncoding recognises UTF-16 and UTF-32 by a byte-order mark, and UTF-16 also
// by the zero byte beside its first character. It returns nil for anything else.
func wideEncoding(head []byte) encoding.Encoding {
	switch {
	case len(head) < 2:
		return nil
	case string(head) == "\xff\xfe\x00\x00", string(head) == "\x00\x00\xfe\xff":
		return utf32.UTF32(utf32.LittleEndian, utf32.ExpectBOM)
	case string(head[:2]) == "\xff\xfe", head[0] != 0 && head[1] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case string(head[:2]) == "\xfe\xff", head[0] == 0 && head[1] != 0:
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	}
	return nil
}

// stickyReader repeats its first error, so that peeking cannot swallow it.
type stickyReader struct {
	r   io.Reader
	err error
}

func (s *stickyReader) Read(p []byte) (n int, err error) {
	if s.err == nil {
		n, s.err = s.r.Read(p)
	}
	return n, s.err
}

// newlineReader turns CRLF and CR into LF.
type newlineReader struct {
	r       io.Reader
	afterCR bool
}

func (nr *newlineReader) Read(p []byte) (int, error) {
	n, err := nr.r.Read(p)
	if !nr.afterCR && bytes.IndexByte(p[:n], '\r') < 0 {
		return n, err
	}
	kept := 0
	for _, b := range p[:n] {
		skip := nr.afterCR && b == '\n'
		if nr.afterCR = b == '\r'; nr.afterCR {
			b = '\n'
		}
		if !skip {
			p[kept] = b
			kept++
		}
	}
	return kept, err
}

// isSpace includes Ctrl-Z, with which DOS programs end a file.
func isSpace(b byte) bool { return b == ' ' || b == '\t' || b == '\v' || b == '\f' || b == 0x1a }

func skipSpace(text []byte) []byte {
	for len(text) > 0 && isSpace(text[0]) {
		text = text[1:]
	}
	return text
}

// rowText returns a line from its first field, or nil if it is blank or a comment.
// Files that were joined can have a byte-order mark on any line.
func rowText(line []byte) []byte {
	line = skipSpace(bytes.TrimPrefix(line, utf8Mark))
	if len(line) == 0 || line[0] == '#' {
		return nil
	}
	return line
}

// cutField splits text at its first space.
func cutField(text []byte) (field, rest []byte) {
	for i, b := range text {
		if isSpace(b) {
			return text[:i], text[i:]
		}
	}
	return text, nil
}
