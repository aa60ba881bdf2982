package ampl

import (
	"os"
	"strconv"
	"strings"
	"sync"
	"unicode"

	"github.com/nrlalm/nrlalm/internal/ad/formula"
)

// VariableName returns the name of variable j, counted from 0, in the .col file.
// Without one it is AMPL's own, which counts from 1: _svar[j+1].
func (m *Model) VariableName(j int) string { return m.names().Variable(j) }

// ConstraintName returns the name of constraint i, counted from 0, in the .row file.
// Without one it is AMPL's own, which counts from 1: _scon[i+1].
func (m *Model) ConstraintName(i int) string { return m.names().Constraint(i) }

func (m *Model) names() formula.Names {
	if m.wrapped != nil {
		return indexNames
	}
	if m.smooth != nil {
		return m.smooth.Names(m.written.names())
	}
	return formula.Names{
		Variable:   func(j int) string { return m.variables.name("_svar", 0, j, m.header.NumVars) },
		Constraint: func(i int) string { return m.rows.name("_scon", 0, i, m.header.NumRows) },
	}
}

// nameFile is a file with a name on each line. Most runs need none, so it is read late.
type nameFile struct {
	path  string
	once  sync.Once
	lines []string
}

// name returns name i of the count that follow the first skip. A file with too few belongs
// to another model, and is passed over like one that cannot be read.
func (f *nameFile) name(generic string, skip, i, count int) string {
	f.once.Do(func() {
		if data, err := os.ReadFile(f.path); err == nil {
			text := strings.TrimPrefix(string(data), "\ufeff")
			f.lines = strings.Split(strings.TrimRight(text, "\r\n"), "\n")
		}
	})
	if len(f.lines) >= skip+count && i >= 0 && i < count {
		if name := printable(strings.TrimSpace(f.lines[skip+i])); name != "" {
			return name
		}
	}
	return generic + "[" + strconv.Itoa(i+1) + "]"
}

// printable replaces what could steer a terminal or break a line of a file.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case r == '\t':
			return ' '
		case !unicode.IsGraphic(r):
			return unicode.ReplacementChar
		}
		return r
	}, text)
}
