package datasets

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"sort"
	"unicode/utf8"

	"github.com/nrlalm/nrlalm/internal/kernels"
)

// parser builds a set from rows of LIBSVM text. Until finish, indices are as the
// file writes them, because any later row may show that they start at zero.
type parser struct {
	options Options
	set     Set
	classes []float64 // seen so far, when Binary is set
	opening opening
	// keptOpening is 1 if the file's first row is the set's, and otherwise 0.
	keptOpening int

	highest  int // index, explicit zeros included
	lastLine int // the first line that uses the index Dim
}

func newParser(options Options) *parser { return &parser{options: options, set: Set{Start: []int{0}}} }

// reserve makes room for more entries. It doubles, where append would grow a large
// slice by a quarter and so copy it many times.
func (p *parser) reserve(entries int) {
	s := &p.set
	if need := len(s.Index) + entries; need > cap(s.Index) {
		size := max(need, 2*cap(s.Index))
		s.Index = append(kernels.Make[int32](size)[:0], s.Index...)
		s.Value = append(kernels.Make[float64](size)[:0], s.Value...)
	}
}

func (p *parser) addRow(line int, text []byte) error {
	text, _, _ = bytes.Cut(text, []byte("#"))
	label, rest, err := cutNumber(text)
	if err != nil {
		return &LineError{line, explainLabel(text, err)}
	}
	if err := p.addEntries(line, rest); err != nil {
		return &LineError{line, err}
	}
	if label += 0; p.options.Binary && !slices.Contains(p.classes, label) { // adding 0 turns −0 into 0
		if p.classes = append(p.classes, label); len(p.classes) > 2 {
			others := append(slices.Clone(p.set.Labels[p.keptOpening:]), label)
			return cmp.Or[error](p.opening.checkCount(others, 0), &LineError{line, explainThirdClass(p.classes)})
		}
	}
	if line == p.opening.line {
		p.keptOpening = 1
	}
	p.set.endRow(label)
	return nil
}

func (p *parser) addEntries(line int, text []byte) error {
	p.reserve(bytes.Count(text, []byte(":")))
	first := len(p.set.Index)
	row := entries{p.set.Index[first:first], p.set.Value[first:first]}
	sorted, previous := true, -1
	for text = skipSpace(text); len(text) > 0; text = skipSpace(text) {
		index, end := digits(text, 0, 0)
		if end == 0 || end == len(text) || text[end] != ':' || end > 18 || index > MaxDim {
			field, rest := cutField(text)
			if !bytes.HasPrefix(field, []byte("qid:")) {
				return explainField(field)
			}
			text = rest
			continue
		}
		value, rest, err := cutNumber(text[end+1:])
		if err != nil {
			field, _ := cutField(text)
			return explainValue(field, err)
		}
		sorted, previous, text = sorted && int(index) > previous, int(index), rest
		row.index, row.value = append(row.index, int32(index)), append(row.value, value)
	}
	if !sorted {
		sort.Sort(row)
		for k := 1; k < len(row.index); k++ {
			if row.index[k] == row.index[k-1] {
				return fmt.Errorf("index %d is repeated", row.index[k])
			}
		}
	}
	return p.keepNonzeros(line, row)
}

// keepNonzeros checks the range of a sorted row, which lies in the set's spare
// capacity, and takes it in without its explicit zeros.
func (p *parser) keepNonzeros(line int, row entries) error {
	if len(row.index) == 0 {
		return nil
	}
	p.set.ZeroBased = p.set.ZeroBased || row.index[0] == 0
	p.highest = max(p.highest, int(row.index[len(row.index)-1]))
	kept := 0
	for k, value := range row.value {
		if value != 0 {
			row.index[kept], row.value[kept] = row.index[k], value
			kept++
		}
	}
	s, dim := &p.set, p.options.Dim
	s.Index, s.Value = s.Index[:len(s.Index)+kept], s.Value[:len(s.Value)+kept]

	if limit := p.options.MemoryDim; dim == 0 && limit > 0 && p.highest > limit {
		return fmt.Errorf("index %d is too large for the memory there is, which holds %d columns", p.highest, limit)
	}
	if dim > 0 && kept > 0 {
		switch last := int(row.index[kept-1]); {
		case last > dim:
			return fmt.Errorf("index %d is past the stated dimension %d", last, dim)
		case last == dim && p.lastLine == 0:
			p.lastLine = line
		}
	}
	return nil
}

func (p *parser) finish(sourceRows int) (*Set, error) {
	s := &p.set
	s.SourceRows, s.Dim = sourceRows, p.highest
	if s.ZeroBased {
		if s.Dim++; p.lastLine > 0 {
			return nil, &LineError{p.lastLine, fmt.Errorf(
				"index %d is past the stated dimension, because the file's indices start at 0", p.options.Dim)}
		}
	} else {
		for k := range s.Index {
			s.Index[k]--
		}
	}
	if p.options.Dim > 0 {
		s.Dim = p.options.Dim
	}
	if err := cmp.Or(p.opening.checkCount(s.Labels[p.keptOpening:], sourceRows-1), checkKernel(s)); err != nil {
		return nil, err
	}
	switch {
	case shapeLine.Match(p.opening.text):
		return nil, p.opening.explainShape(nil)
	case s.Rows() == 0:
		return nil, errors.New("too few rows: the file has no data")
	case s.Dim > MaxDim:
		return nil, fmt.Errorf("the dimension %d is past the limit of %d", s.Dim, MaxDim)
	case len(s.Index) == 0:
		return nil, errors.New("too few columns: no row has a nonzero index:value pair")
	case p.options.Binary && len(p.classes) == 1:
		return nil, fmt.Errorf("only one class: every row has the label %v", p.classes[0])
	}
	return s, nil
}

// entries is one row, sortable by index.
type entries struct {
	index []int32
	value []float64
}

func (e entries) Len() int           { return len(e.index) }
func (e entries) Less(i, j int) bool { return e.index[i] < e.index[j] }
func (e entries) Swap(i, j int) {
	e.index[i], e.index[j] = e.index[j], e.index[i]
	e.value[i], e.value[j] = e.value[j], e.value[i]
}

// explainLabel guesses, from the whole row, why its label cannot be read.
func explainLabel(row []byte, cause error) error {
	label, _ := cutField(row)
	hasPairs := bytes.Contains(row, []byte(":"))
	switch {
	case !utf8.Valid(label) || bytes.Contains(label, []byte{0}):
		return errors.New("this is not LIBSVM text, nor a bz2, gz, xz or tar file of it")
	case label[0] == '<':
		return errors.New("this looks like an HTML page, not LIBSVM data")
	case !hasPairs && bytes.ContainsAny(row, ",;"), bytes.ContainsAny(label, ",;") && bytes.Contains(label, []byte(":")):
		return errors.New("this looks like a CSV file; a LIBSVM row is `label index:value index:value …`")
	case bytes.Contains(label, []byte(",")):
		return fmt.Errorf("the label %s is multilabel or has a decimal comma; one number is needed", quote(label))
	case bytes.Contains(label, []byte(":")):
		return fmt.Errorf("the row starts with %s and has no label of its own: "+
			"either that is label:weight, and weights are not supported, or this is a multilabel file", quote(label))
	}
	return fmt.Errorf("the label %s %w", quote(label), cause)
}

// explainField says why a field does not begin with a usable index.
func explainField(field []byte) error {
	index, _, isPair := bytes.Cut(field, []byte(":"))
	if !isPair {
		return fmt.Errorf("%s is not index:value; is this a CSV or other table, or cut short?", quote(field))
	}
	if _, end := digits(index, 0, 0); end > 0 && end == len(index) {
		return fmt.Errorf("index %.40s is past the limit of %d", index, MaxDim)
	}
	return fmt.Errorf("the index in %s is not a whole number from 0 up", quote(field))
}

// quote shows the start of a field, with any lookalike of an ASCII character escaped.
func quote(field []byte) string { return fmt.Sprintf("%+.40q", field) }
