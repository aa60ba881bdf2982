package ampl

import (
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/nrlalm/nrlalm/internal/nl"
)

// ReadSolution reads a .sol file that any solver wrote for this model, in text or
// binary. An error names the place.
func (m *Model) ReadSolution(r io.Reader) (Solution, error) {
	data, err := io.ReadAll(r)
	if err != nil {
		return Solution{}, err
	}
	s := Solution{Code: -1}
	if order := binaryOrder(data); order != nil {
		err = m.readBinary(&solRecords{data: data, order: order}, &s)
	} else {
		err = m.readText(&solText{rest: string(data)}, &s)
	}
	if err != nil {
		return Solution{}, err
	}
	s.Lambda = scaled(-m.sense(), s.Lambda)
	s.LowerMult, s.UpperMult = scaled(m.sense(), s.LowerMult), scaled(-m.sense(), s.UpperMult)
	return s, nil
}

// skipOptions reads the count of the options and the options, and reports whether a
// bound tolerance follows the sizes. The count is then two too high.
func skipOptions(integer func() int) (hasTolerance bool) {
	count := min(integer(), nl.MaxOptions+2)
	for i := 0; i < count; i++ {
		if option := integer(); i == 1 && option == 3 {
			count, hasTolerance = count-2, true
		}
	}
	return hasTolerance
}

// set stores an entry of a suffix, unless dst is nil.
func set(dst []float64, j int, value float64) error {
	switch {
	case dst == nil:
	case j < 0 || j >= len(dst):
		return fmt.Errorf("there is no variable %d", j)
	default:
		dst[j] = value
	}
	return nil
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

func (m *Model) readText(in *solText, s *Solution) error {
	// A model without options may get neither them nor the sizes.
	bare := len(m.header.Options) == 0 && !strings.Contains(in.rest, "\n"+optionsMark)
	end := optionsMark
	if bare {
		end = ""
	}
	var message []string
	for line := in.line(); in.err == nil && line != end; line = in.line() {
		message = append(message, line)
	}
	s.Message = strings.TrimSpace(strings.Join(message, "\n"))

	rows, duals, n, values, hasTolerance := m.header.NumRows, m.header.NumRows, m.header.NumVars, m.header.NumVars, false
	if integer := func() int { return in.integer(in.line()) }; !bare {
		hasTolerance = skipOptions(integer)
		rows, duals, n, values = integer(), integer(), integer(), integer()
	}
	if in.fail(m.checkSizes(rows, duals, n, values)); in.err != nil {
		return in.err
	}
	if hasTolerance {
		in.number(in.line())
	}
	s.Lambda, s.X = in.numbers(duals), in.numbers(values)
	m.readTextTail(in, s)
	return in.err
}

// readTextTail reads the result code and the suffixes.
func (m *Model) readTextTail(in *solText, s *Solution) {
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
		in.fail(set(dst, in.integer(index), in.number(strings.TrimSpace(value))))
	}
}
