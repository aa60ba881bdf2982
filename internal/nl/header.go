package nl

import (
	"bytes"

	"github.com/nrlalm/nrlalm/internal/ad/expr"
)

// Header holds what the first ten lines say of a continuous model.
type Header struct {
	expr.Size
	NumObjectives int
	// Options and BoundTolerance are to be repeated in the .sol file.
	Options        []int
	BoundTolerance float64

	jacobianEntries, gradientEntries int
}

// HasBoundTolerance reports whether the options are followed by BoundTolerance.
func (h *Header) HasBoundTolerance() bool { return len(h.Options) >= 2 && h.Options[1] == 3 }

// MaxOptions is the greatest number of options in a header.
const MaxOptions = 9

const (
	bigEndianCode = 2
	byteOrderMark = "\xef\xbb\xbf"
)

// header reads the first ten lines, which are text in either encoding.
func (p *parser) header() {
	if bytes.HasPrefix(p.data, []byte(byteOrderMark)) {
		p.pos = len(byteOrderMark)
	}
	if !p.more() {
		p.fail("the file is empty")
	}
	encoding := p.letter()
	if encoding == 0xff || encoding == 0xfe {
		p.fail("the file seems to be in UTF-16, but a .nl file is ASCII")
	}
	if encoding != 'g' && encoding != 'b' {
		p.fail("this is not a .nl file, which begins with g or b, not %q", []byte{encoding})
	}
	if bytes.IndexByte(p.data, '\n') < 0 && bytes.Count(p.data, []byte{'\r'}) > 1 {
		p.fail("the lines end in CR alone, but must end in LF or CRLF")
	}
	p.options()

	sizes := p.counts(3)
	p.NumVars, p.NumRows, p.NumObjectives = sizes[0], sizes[1], sizes[2]
	p.refuseAny(sizes[5], "logical constraints")
	p.promise(p.NumVars, "variables")
	p.promise(p.NumRows, "constraints")
	p.promise(p.NumObjectives, "objectives")

	nonlinear := p.nextCounts()
	p.refuseAny(max(nonlinear[2], nonlinear[3]), "complementarity constraints")
	p.nextCounts() // network constraints, which are ordinary rows
	nonlinearVariables := p.nextCounts()

	machine := p.nextCounts()
	p.refuseAny(machine[1], "imported functions")
	if machine[2] > bigEndianCode && encoding == 'b' {
		p.refuse("binary numbers of kind %d", machine[2])
	}
	p.locateIntegers(nonlinearVariables, p.nextCounts())

	entries := p.nextCounts()
	p.jacobianEntries, p.gradientEntries = entries[0], entries[1]
	p.promise(p.jacobianEntries, "Jacobian entries")
	p.promise(p.gradientEntries, "gradient entries")
	p.nextCounts() // lengths of names

	p.NumDefined = total(p.nextCounts())
	p.promise(p.NumDefined, "defined variables")
	p.promise(p.NumVars+p.NumDefined+p.NumRows, "variables and constraints")
	p.binary, p.bigEndian = encoding == 'b', machine[2] == bigEndianCode
	p.endTextLine()
}

func (p *parser) options() {
	if !p.atLineEnd() {
		count := p.integer()
		if count < 0 || count > MaxOptions {
			p.fail("a header has 0 to %d options, not %d", MaxOptions, count)
		}
		p.Options = make([]int, count)
	}
	for i := 0; i < len(p.Options) && !p.atLineEnd(); i++ {
		p.Options[i] = p.integer()
	}
	if p.HasBoundTolerance() && !p.atLineEnd() {
		p.BoundTolerance = p.number()
	}
	p.skipLine()
}

// headerLine holds the numbers of one line; those left out are zero.
type headerLine [6]int

// counts reads a line of counts, and stays on it so that an error names it.
func (p *parser) counts(required int) (line headerLine) {
	for i := 0; i < required || !p.atLineEnd(); i++ {
		n := p.integer()
		if n < 0 {
			p.fail("the count %d is negative", n)
		}
		if i < len(line) {
			line[i] = n
		}
	}
	return line
}

func (p *parser) nextCounts() headerLine {
	p.endLine()
	return p.counts(1)
}

func total(line headerLine) (sum int) {
	for _, n := range line {
		sum += min(n, MaxSize-sum)
	}
	return sum
}

func (p *parser) refuseAny(count int, feature string) {
	if count > 0 {
		p.refuse("the model has %s (%d), which", feature, count)
	}
}

// promise checks a count against the size of the file, before memory is set aside
// for it. Each thing takes at least a byte.
func (p *parser) promise(count int, things string) {
	if count > p.size {
		p.fail("the header promises %d %s, but the file ends after %d bytes", count, things, p.size)
	}
}
