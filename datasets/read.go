package datasets

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/nrlalm/nrlalm/internal/seeds"
)

// Options says how to read a LIBSVM file. The zero value reads all of it.
type Options struct {
	// Dim is the number of columns. Past it, only explicit zeros are allowed. Zero
	// means as many as the highest index needs.
	Dim int
	// MemoryDim is the most columns that the caller has memory for. Zero means MaxDim.
	MemoryDim int
	// MaxRows keeps a uniform sample of that many rows, in the file's order. Rows
	// that are not kept are not parsed, and so not checked. Zero means all rows.
	MaxRows int
	// Seed fixes the sample.
	Seed uint64
	// AuthorsSample draws the sample as the paper's authors did, whatever Seed is.
	AuthorsSample bool
	// Binary requires exactly two classes.
	Binary bool
}

// sampleStream returns the uniform integers that pick the sample.
func (o Options) sampleStream() func(n int) int {
	if o.AuthorsSample {
		return seeds.NumPy(seeds.AuthorsTable).IntN
	}
	return seeds.Stream(o.Seed, "reservoir").IntN
}

// LineError is a fault in one line of a file.
type LineError struct {
	// Line counts from 1, blank lines and comments included.
	Line  int
	Cause error
}

// Error returns the line and the cause.
func (e *LineError) Error() string { return fmt.Sprintf("line %d: %v", e.Line, e.Cause) }

// Unwrap returns the cause.
func (e *LineError) Unwrap() error { return e.Cause }

// Read parses LIBSVM text: a row is `label index:value index:value …`. Indices
// start at 1, unless some row has index 0. The text may be compressed or in a tar
// archive. docs/data.md lists what is accepted.
func Read(r io.Reader, options Options) (set *Set, err error) {
	err = unpacker{}.unpack(r, func(text io.Reader) (err error) {
		set, err = readText(text, options)
		return err
	})
	if err != nil {
		return nil, err
	}
	return set, nil
}

func readText(r io.Reader, options Options) (*Set, error) {
	if options.Dim < 0 || options.Dim > MaxDim {
		return nil, fmt.Errorf("the dimension %d is outside the limits of 1 and %d", options.Dim, MaxDim)
	}
	if options.MemoryDim > 0 && options.Dim > options.MemoryDim {
		return nil, fmt.Errorf("the dimension %d is too large for the memory there is, which holds %d columns",
			options.Dim, options.MemoryDim)
	}
	p := newParser(options)
	if options.MaxRows <= 0 {
		rows, err := eachRow(r, p.opening.watch(p.addRow))
		if err != nil {
			return nil, err
		}
		return p.finish(rows)
	}

	sample := reservoir{size: options.MaxRows, intN: options.sampleStream()}
	rows, err := eachRow(r, p.opening.watch(sample.offer))
	if err != nil {
		return nil, err
	}
	slices.SortFunc(sample.kept, func(a, b keptRow) int { return cmp.Compare(a.line, b.line) })
	pairs := 0
	for _, row := range sample.kept {
		pairs += bytes.Count(row.text, []byte(":"))
	}
	p.reserve(pairs)
	for _, row := range sample.kept {
		if err := p.addRow(row.line, row.text); err != nil {
			return nil, err
		}
	}
	return p.finish(rows)
}

// ReadFile is Read on a file. Its errors name the file.
func ReadFile(ctx context.Context, path string, options Options) (*Set, error) {
	return readFile(ctx, path, options, nil)
}

func readFile(ctx context.Context, path string, options Options, progress Progress) (set *Set, err error) {
	err = withFile(ctx, path, progress, func(r io.Reader) (err error) {
		set, err = Read(r, options)
		return err
	})
	return set, err
}

// eachRow visits the lines that hold data, and returns their number.
func eachRow(r io.Reader, visit func(line int, text []byte) error) (rows int, err error) {
	scanner, line := scanLines(r), 1
	for ; scanner.Scan(); line++ {
		if text := rowText(scanner.Bytes()); text != nil {
			if err := visit(line, text); err != nil {
				return 0, err
			}
			rows++
		}
	}
	switch err := scanner.Err(); {
	case errors.Is(err, bufio.ErrTooLong):
		return 0, &LineError{line, fmt.Errorf("the line is past the limit of %d bytes", maxLineBytes)}
	case err != nil:
		return 0, &LineError{line, err}
	}
	return rows, nil
}

// reservoir keeps a uniform sample of unparsed rows (Vitter's Algorithm R).
type reservoir struct {
	size, seen int
	intN       func(n int) int
	kept       []keptRow
}

type keptRow struct {
	line int
	text []byte
}

func (r *reservoir) offer(line int, text []byte) error {
	r.seen++
	if len(r.kept) < r.size {
		r.kept = append(r.kept, keptRow{line, bytes.Clone(text)})
	} else if slot := r.intN(r.seen); slot < r.size {
		r.kept[slot] = keptRow{line, append(r.kept[slot].text[:0], text...)}
	}
	return nil
}
