package datasets

import (
	"errors"
	"fmt"
	"io"
)

// MaxExcerptText is the most bytes of text that an excerpt is given.
const MaxExcerptText = 128 << 20

// ErrNoExcerpt says that a file's head is sound, but cannot serve as an excerpt.
var ErrNoExcerpt = errors.New("its head gives no excerpt")

// errEnough stops the reading of a head.
var errEnough = errors.New("the head is long enough")

// ExcerptFile returns the name of the entry's excerpt, before any compression.
func (e Entry) ExcerptFile() string { return e.Name + ".excerpt" }

// Head returns the first rows of the entry's official file, as plain text, and their
// number. It stops at [SampleRows] rows, at [MaxExcerptText] bytes of text, or when
// it has read maxBytes of the file. Every row is parsed and checked.
func (e Entry) Head(file io.Reader, maxBytes int64) (text []byte, rows int, err error) {
	input, p := &cappedReader{r: file, left: maxBytes}, newParser(Library{}.options(e))
	reached := false
	err = unpacker{headOnly: true}.unpack(input, func(content io.Reader) error {
		reached = true
		_, err := eachRow(content, func(line int, row []byte) error {
			if len(text)+len(row) >= MaxExcerptText {
				return errEnough
			}
			if err := p.addRow(line, row); err != nil {
				return err
			}
			if text = append(append(text, row...), '\n'); p.set.Rows() == SampleRows {
				return errEnough
			}
			return nil
		})
		return err
	})
	switch rows = p.set.Rows(); {
	case err != nil && !errors.Is(err, errEnough):
		return nil, 0, err
	case !reached:
		return nil, 0, fmt.Errorf("%w: the archive's training member is not reached in its first %d bytes", ErrNoExcerpt, maxBytes)
	case rows == 0 && err != nil:
		return nil, 0, fmt.Errorf("%w: no whole row is reached in its first %d bytes", ErrNoExcerpt, maxBytes)
	}
	if err := e.checkHeadClasses(p.set.Labels); err != nil {
		return nil, 0, fmt.Errorf("%w: %w", ErrNoExcerpt, err)
	}
	set, err := p.finish(rows)
	if err != nil {
		return nil, 0, err
	}
	return text, rows, e.checkExcerpt(set)
}

// checkHeadClasses requires two rows of each class: one to fit and one to hold out.
func (e Entry) checkHeadClasses(labels []float64) error {
	sizes := map[float64]int{}
	for _, label := range labels {
		sizes[label]++
	}
	switch {
	case len(sizes) == 1:
		return fmt.Errorf("the first %d rows have one class only", len(labels))
	case len(sizes) < e.Classes:
		return fmt.Errorf("the first %d rows have %d of the %d classes", len(labels), len(sizes), e.Classes)
	}
	for _, label := range labels {
		if sizes[label] == 1 {
			return fmt.Errorf("only one of the first %d rows has the label %v", len(labels), label)
		}
	}
	return nil
}

// checkExcerpt reports rows that cannot be an excerpt of this entry.
func (e Entry) checkExcerpt(set *Set) error {
	switch {
	case set.SourceRows > e.Rows:
		return fmt.Errorf("the excerpt has %d rows, but all of %s has %d", set.SourceRows, e.Name, e.Rows)
	case len(set.Classes()) != e.Classes:
		return fmt.Errorf("the excerpt has %d classes, but %s has %d", len(set.Classes()), e.Name, e.Classes)
	}
	return nil
}

// cappedReader fails with errEnough at its cap, where an io.LimitedReader would
// let a cut row pass for the file's last.
type cappedReader struct {
	r    io.Reader
	left int64
}

func (c *cappedReader) Read(p []byte) (int, error) {
	if c.left <= 0 {
		return 0, errEnough
	}
	n, err := c.r.Read(p[:min(int64(len(p)), c.left)])
	c.left -= int64(n)
	return n, err
}
