package datasets

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
)

// Several kinds of file are close enough to LIBSVM's classification data to be read as
// it, and would give a meaningless result. This file tells them apart.

var (
	shapeLine = regexp.MustCompile(`^\d+\s+\d+(\s+\d+)?$`)
	ffmField  = regexp.MustCompile(`^\d+:\d+:[-+.\deE]+$`)
)

// opening is a file's first row, which may be a header.
type opening struct {
	line int
	// text is empty if the row has an index:value pair.
	text []byte
}

// watch returns visit, changed to note the first row and to refuse one that gives the
// file's shape. It comes before sampling, which may not keep that row.
func (o *opening) watch(visit func(line int, text []byte) error) func(int, []byte) error {
	return func(line int, text []byte) error {
		if o.line == 0 {
			o.line = line
			if row, _, _ := bytes.Cut(text, []byte("#")); !bytes.Contains(row, []byte(":")) {
				o.text = bytes.Clone(bytes.TrimSpace(row))
			}
			if shapeLine.Match(o.text) {
				return nil // the next row shows whether it is a header, or all rows are like it
			}
		} else if shapeLine.Match(o.text) {
			return o.explainShape(text)
		}
		return visit(line, text)
	}
}

// explainShape says what a first row of two or three whole numbers is, given the next row.
func (o *opening) explainShape(next []byte) error {
	if !bytes.Contains(next, []byte(":")) {
		return &LineError{o.line, explainField(bytes.Fields(o.text)[1])}
	}
	return &LineError{o.line, fmt.Errorf("%s looks like a header with the numbers of rows, features and labels, as in "+
		"extreme-classification files; delete this line, and give each row one label", quote(o.text))}
}

// checkCount refuses a first row that is a lone whole number and no other row's label, if
// it counts the rows that follow or lies well above their labels.
func (o *opening) checkCount(labels []float64, following int) error {
	count, err := strconv.ParseUint(string(o.text), 10, 63)
	if value := float64(count); err == nil && count > 1 && len(labels) > 0 && !slices.Contains(labels, value) &&
		(int(count) == following || value > 2*slices.Max(labels) && !slices.ContainsFunc(labels, fractional)) {
		return &LineError{o.line, fmt.Errorf("%d stands alone, and looks like a count of the rows; delete this line", count)}
	}
	return nil
}

// checkKernel refuses a set whose column 0 numbers its rows.
func checkKernel(s *Set) error {
	if !s.ZeroBased || s.Rows() < 3 {
		return nil
	}
	seen := map[float64]bool{}
	for i := range s.Rows() {
		index, value := s.Row(i)
		if len(index) == 0 || index[0] != 0 {
			return nil
		}
		serial := value[0]
		if seen[serial] || fractional(serial) || serial < 1 || serial > float64(max(s.SourceRows, s.Dim)) {
			return nil
		}
		seen[serial] = true
	}
	return errors.New("index 0 numbers the rows, so this looks like a precomputed kernel (svm-train -t 4); " +
		"give the features that it was computed from, without the row numbers")
}

// explainValue says why the value in a field cannot be read.
func explainValue(field []byte, cause error) error {
	if ffmField.Match(field) {
		return fmt.Errorf("%s looks like LIBFFM's field:index:value; remove the field and its colon from each entry", quote(field))
	}
	return fmt.Errorf("the value in %s %w", quote(field), cause)
}

// explainThirdClass says why a binary set has these three labels.
func explainThirdClass(labels []float64) error {
	if slices.ContainsFunc(labels, fractional) {
		return fmt.Errorf("more than two classes in a binary experiment: %w", regression(labels))
	}
	return fmt.Errorf("more than two classes in a binary experiment: label %v follows %v and %v", labels[2], labels[0], labels[1])
}

// CheckClasses returns an error if the labels look like measurements and not classes: if
// there are many of them, and they are fractions or few rows share one.
func (s *Set) CheckClasses() error {
	classes := s.Classes()
	many, thin := len(classes) > 20, len(classes) > max(2, s.Rows()/4)
	if fractions := slices.ContainsFunc(classes, fractional); fractions && (many || thin) || many && len(classes) > s.Rows()/2 {
		return fmt.Errorf("%d rows have %d different labels: %w", s.Rows(), len(classes), regression(s.Labels))
	}
	return nil
}

// regression quotes the first label, and the first that differs from it.
func regression(labels []float64) error {
	other := labels[slices.IndexFunc(labels, func(label float64) bool { return label != labels[0] })]
	return fmt.Errorf("labels such as %v and %v look like those of a regression set; "+
		"use a classification set, or group the values into classes", labels[0], other)
}

func fractional(v float64) bool { return v != math.Trunc(v) }
