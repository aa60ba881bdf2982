package ampl

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"os"
	"strconv"
	"strings"

	"github.com/nrlalm/nrlalm/internal/nl"
	"github.com/nrlalm/nrlalm/solvers"
)

// Solution is the content of a .sol file, with the signs that package solvers uses
// for the model's Problem: ∇f + Jᵀλ − LowerMult + UpperMult = 0 at a solution. A
// vector that the file lacks is nil.
type Solution struct {
	// Message is shown to the user. It may have several lines.
	Message string
	// Code is AMPL's solve_result_num: from 0 solved, from 100 doubtful, from 200
	// infeasible, from 300 unbounded, from 400 a limit, and from 500 a failure. It
	// is −1 if a file that was read gives none.
	Code int

	X, Lambda            []float64
	LowerMult, UpperMult []float64
	// Conflict, unless nil, is written as the suffix iis. It is not read back.
	Conflict *solvers.Conflict
}

// The suffixes under which modelling languages expect the multipliers of bounds.
const (
	lowerSuffix = "ipopt_zL_out"
	upperSuffix = "ipopt_zU_out"
)

const (
	// optionsMark is the line that follows the message.
	optionsMark = "Options"
	// minOptions is the least number of options that the AMPL Solver Library reads.
	minOptions = 3
	// realOnVariables is the kind of a suffix that gives variables real values.
	realOnVariables = 4
)

// WriteSolution writes s as a .sol file in text, which serves for a binary model too.
// The multipliers of bounds have an entry for each finite bound, and wherever else they
// are not zero. It writes nothing if a vector has the wrong length.
func (m *Model) WriteSolution(w io.Writer, s Solution) error {
	n, rows := m.header.NumVars, m.header.NumRows
	for _, v := range []struct {
		name       string
		have, want int
	}{{"X", len(s.X), n}, {"Lambda", len(s.Lambda), rows}, {"LowerMult", len(s.LowerMult), n}, {"UpperMult", len(s.UpperMult), n}} {
		if v.have != 0 && v.have != v.want {
			return fmt.Errorf("the solution's %s has length %d, but the model needs %d", v.name, v.have, v.want)
		}
	}

	out := solWriter{bufio.NewWriterSize(w, min(1<<16, 512+32*(n+rows)))}
	out.message(s.Message)
	out.line(optionsMark)
	options := make([]int, max(minOptions, len(m.header.Options)))
	copy(options, m.header.Options)
	if m.header.HasBoundTolerance() {
		out.integers(len(options) + 2)
	} else {
		out.integers(len(options))
	}
	out.integers(options...)
	out.integers(rows, len(s.Lambda), n, len(s.X))
	if m.header.HasBoundTolerance() {
		out.numbers(1, []float64{m.header.BoundTolerance})
	}
	out.numbers(-m.sense(), s.Lambda)
	out.numbers(1, s.X)
	out.line("objno " + strconv.Itoa(max(0, m.objective)) + " " + strconv.Itoa(s.Code))
	// Pyomo's appsi_ipopt expects this order.
	out.suffix(upperSuffix, -m.sense(), s.UpperMult, m.upper)
	out.suffix(lowerSuffix, m.sense(), s.LowerMult, m.lower)
	out.conflict(s.Conflict)
	return out.Flush()
}

// WriteUnsolved writes a .sol file without values, for the model at path, of which it
// reads only the header. If that cannot be done at once, as from a pipe, the sizes are 0.
func WriteUnsolved(w io.Writer, path, message string, code int) error {
	var m Model
	if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
		file, err := os.Open(path)
		if err != nil {
			return err
		}
		defer file.Close()
		if m.header, err = nl.ParseHeader(file, info.Size()); err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
	}
	return m.WriteSolution(w, Solution{Message: message, Code: code})
}

// solWriter writes the items of a .sol file. Flush reports the first error.
type solWriter struct{ *bufio.Writer }

func (w solWriter) line(text string) { w.endLine(append(w.AvailableBuffer(), text...)) }

func (w solWriter) endLine(text []byte) { _, _ = w.Write(append(text, '\n')) }

// message leaves out the lines at which a reader would take the message to end.
func (w solWriter) message(text string) {
	written := false
	for line := range strings.Lines(text) {
		line = printable(strings.TrimRight(line, " \t\r\n"))
		if strings.TrimSpace(line) == optionsMark {
			line += ":"
		}
		if line != "" {
			w.line(line)
			written = true
		}
	}
	if !written {
		w.line("no message")
	}
	w.line("")
}

func (w solWriter) integers(values ...int) {
	for _, v := range values {
		w.line(strconv.Itoa(v))
	}
}

func (w solWriter) numbers(sign float64, values []float64) {
	for _, v := range values {
		w.endLine(appendNumber(w.AvailableBuffer(), sign*v))
	}
}

// suffix writes the multipliers of the given bounds, unless there are none.
func (w solWriter) suffix(name string, sign float64, values, bounds []float64) {
	if len(values) == 0 {
		return
	}
	hasEntry := func(j int) bool { return values[j] != 0 || !math.IsInf(bounds[j], 0) }
	count := 0
	for j := range values {
		if hasEntry(j) {
			count++
		}
	}
	w.line(fmt.Sprintf("suffix %d %d %d 0 0", realOnVariables, count, len(name)+1))
	w.line(name)
	for j, v := range values {
		if hasEntry(j) {
			index := strconv.AppendInt(w.AvailableBuffer(), int64(j), 10)
			w.endLine(appendNumber(append(index, ' '), sign*v))
		}
	}
}

// appendNumber appends the fewest digits that read back as v.
func appendNumber(text []byte, v float64) []byte {
	if v == 0 {
		return append(text, '0')
	}
	return strconv.AppendFloat(text, v, 'g', -1, 64)
}
