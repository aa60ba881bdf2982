package model

import (
	"bytes"
	"errors"
	"io"
	"os"
	"strings"

	"github.com/nrlalm/nrlalm/internal/ad/abort"
	"github.com/nrlalm/nrlalm/internal/nl"
)

// maxGrowth is the factor by which a file may outgrow its model, to do without defined
// variables. The AMPL Solver Library gets the derivatives of some nested ones wrong.
const maxGrowth = 32

// WriteNL writes the model in AMPL's .nl format, which IPOPT and most other solvers read.
// Parameters become their present values. Variables and constraints keep their order.
func (m *Model) WriteNL(w io.Writer) (err error) {
	if err := m.validate(); err != nil {
		return err
	}
	defer abort.Catch(&err)
	e := m.newEmitter(m.functions())
	e.fixedParams = m.params
	e.define(e.operationsWrittenOut(e.functions) > maxGrowth*float64(m.nodes.len))
	writer := nl.NewWriter(e.size())
	e.emit(writer)
	file := nl.File{Maximize: m.maximize, Start: m.start, Lower: m.lower, Upper: m.upper}
	file.RowLower, file.RowUpper = m.limits()
	return writer.Finish(w, &file)
}

// SaveNL writes the model to a .nl file, and the names of its variables and constraints to
// the .col and .row files beside it.
func (m *Model) SaveNL(path string) error {
	var text, columns, rows bytes.Buffer
	if err := m.WriteNL(&text); err != nil {
		return err
	}
	for j := range m.start {
		columns.WriteString(m.varNames.name(j) + "\n")
	}
	for i := range m.rows {
		rows.WriteString(m.rows[i].name() + "\n")
	}
	rows.WriteString("objective\n")
	if err := os.WriteFile(path, text.Bytes(), 0o666); err != nil {
		return err
	}
	stub := strings.TrimSuffix(path, ".nl")
	return errors.Join(os.WriteFile(stub+".col", columns.Bytes(), 0o666), os.WriteFile(stub+".row", rows.Bytes(), 0o666))
}
