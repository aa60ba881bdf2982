package ampl

import (
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
)

// ReadSolution reads a .sol file that any solver wrote for this model, in text or
// binary. An error names the place.
func (m *Model) ReadSolution(r io.Reader) (Solution, error) {
	data, err := io.ReadAll(r)
	if err != nil {
		return Solution{}, err
	}
	s := Solution{Code: -1}
	in := solText{rest: string(data)}
	m.readText(&in, &s)
	if in.err != nil {
		return Solution{}, in.err
	}
	s.Lambda = scaled(-m.sense(), s.Lambda)
	s.LowerMult, s.UpperMult = scaled(m.sense(), s.LowerMult), scaled(-m.sense(), s.UpperMult)
	return s, nil
}

// checkSizes compares the four counts of a .sol file with the model.
func (m *Model) checkSizes(rows, duals, n, values int) error {
	switch {
	case rows != m.header.NumRows || n != m.header.NumVars:
		return fmt.Errorf("the solution is for %d variables and %d constraints, but the model has %d and %d",
			n, rows, m.header.NumVars, m.header.NumRows)
	case duals != 0 && duals != rows || values != 0 && values != n:
		return fmt.Errorf("the solution has %d of %d values and %d of %d duals", values, n, duals, rows)
	}
	return nil
}

// multipliers returns the vector that a suffix fills, or nil if it is of no interest.
func (m *Model) multipliers(s *Solution, kind int, name string) []float64 {
	const owner = 3 // the bits that are 0 for a suffix on variables
	switch {
	case kind&owner == 0 && name == lowerSuffix:
		s.LowerMult = make([]float64, m.header.NumVars)
		return s.LowerMult
	case kind&owner == 0 && name == upperSuffix:
		s.UpperMult = make([]float64, m.header.NumVars)
		return s.UpperMult
	}
	return nil
}

func (m *Model) readText(in *solText, s *Solution) {
	var message []string
	for line := in.line(); in.err == nil && line != optionsMark; line = in.line() {
		message = append(message, line)
	}
	s.Message = strings.TrimSpace(strings.Join(message, "\n"))

	// With a bound tolerance, which the second option announces, the count is two too high.
	count, hasTolerance := in.integer(in.line()), false
	for i := 0; i < count && in.err == nil; i++ {
		if option := in.integer(in.line()); i == 1 && option == 3 {
			count, hasTolerance = count-2, true
		}
	}
	rows, duals, n, values := in.integer(in.line()), in.integer(in.line()), in.integer(in.line()), in.integer(in.line())
	if in.fail(m.checkSizes(rows, duals, n, values)); in.err != nil {
		return
	}
	if hasTolerance {
		in.number(in.line())
	}
	s.Lambda, s.X = in.numbers(duals), in.numbers(values)

	for in.err == nil && in.rest != "" {
		switch words := strings.Fields(in.line()); {
		case len(words) == 0:
		case len(words) == 3 && words[0] == "objno":
			s.Code = in.integer(words[2])
		case len(words) == 6 && words[0] == "suffix":
			kind, entries, tableLines := in.integer(words[1]), in.integer(words[2]), in.integer(words[5])
			in.suffix(m.multipliers(s, kind, in.line()), entries, tableLines)
		default:
			in.fail(fmt.Errorf("expected objno or suffix, found %.32q", strings.Join(words, " ")))
		}
	}
}

// solText reads the lines of a .sol file, and keeps the first error.
type solText struct {
	rest  string
	lines int
	err   error
}

var errCut = errors.New("the file ends too soon")

func (in *solText) fail(err error) {
	if in.err == nil && err != nil {
		in.err = fmt.Errorf("line %d: %w", in.lines, err)
	}
}

func (in *solText) line() string {
	line, rest, whole := strings.Cut(in.rest, "\n")
	in.rest = rest
	in.lines++
	if !whole {
		in.fail(errCut)
	}
	return strings.TrimSpace(line)
}

func (in *solText) integer(word string) int {
	v, err := strconv.Atoi(word)
	if err != nil {
		in.fail(fmt.Errorf("expected an integer, found %.32q", word))
	}
	return v
}

func (in *solText) number(word string) float64 {
	if strings.EqualFold(word, "-nan") { // as C prints some
		word = word[1:]
	}
	v, err := strconv.ParseFloat(word, 64)
	if err != nil && !errors.Is(err, strconv.ErrRange) {
		in.fail(fmt.Errorf("expected a number, found %.32q", word))
	}
	return v
}

func (in *solText) numbers(count int) []float64 {
	var values []float64
	for len(values) < count && in.err == nil {
		values = append(values, in.number(in.line()))
	}
	return values
}

// suffix reads what follows the name of a suffix into dst, unless that is nil.
func (in *solText) suffix(dst []float64, entries, tableLines int) {
	for ; tableLines > 0 && in.err == nil; tableLines-- {
		in.line()
	}
	for ; entries > 0 && in.err == nil; entries-- {
		index, value, _ := strings.Cut(in.line(), " ")
		switch j, v := in.integer(index), in.number(strings.TrimSpace(value)); {
		case dst == nil:
		case j < 0 || j >= len(dst):
			in.fail(fmt.Errorf("there is no variable %d", j))
		default:
			dst[j] = v
		}
	}
}
