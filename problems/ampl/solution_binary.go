package ampl

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"strings"
)

// Solvers that use the AMPL Solver Library answer a binary model with a binary .sol
// file. It is a series of records, each between two copies of its length.
const (
	binaryMark = "binary"
	suffixMark = "\nSuffix\n"
)

// binaryOrder returns the byte order of a binary .sol file, and nil for any other.
func binaryOrder(data []byte) binary.ByteOrder {
	for _, order := range []binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
		if len(data) > 4 && int(order.Uint32(data)) == len(binaryMark) && bytes.HasPrefix(data[4:], []byte(binaryMark)) {
			return order
		}
	}
	return nil
}

func (m *Model) readBinary(in *solRecords, s *Solution) error {
	in.next()
	var message []string
	for in.next(); len(in.record) > 0; in.next() {
		message = append(message, string(in.record))
	}
	s.Message = strings.TrimSpace(strings.Join(message, "\n"))

	// A model without options gets no sizes either.
	if in.next(); bytes.HasPrefix(in.record, []byte(optionsMark)) {
		in.take(len(optionsMark))
		skipOptions(in.integer)
		in.fail(m.checkSizes(in.integer(), in.integer(), in.integer(), in.integer()))
		in.next()
	}
	s.Lambda = in.numbers()
	in.next()
	s.X = in.numbers()
	in.fail(m.checkSizes(m.header.NumRows, len(s.Lambda), m.header.NumVars, len(s.X)))

	if in.more() {
		in.next()
		in.integer() // the objective
		if len(in.record) > 0 {
			s.Code = in.integer()
		}
	}
	for in.more() {
		in.next()
		m.readBinarySuffix(in, s)
	}
	return in.err
}

func (m *Model) readBinarySuffix(in *solRecords, s *Solution) {
	if string(in.take(len(suffixMark))) != suffixMark {
		in.fail(errors.New("expected a suffix"))
	}
	kind, entries, nameLength, tableLength := in.integer(), in.integer(), in.integer(), in.integer()
	name := strings.TrimRight(string(in.take(nameLength)), "\x00")
	in.take(tableLength)
	if kind&realOnVariables == 0 {
		return
	}
	for dst := m.multipliers(s, kind, name); dst != nil && entries > 0 && in.err == nil; entries-- {
		in.fail(set(dst, in.integer(), in.number()))
	}
}

// solRecords reads the records of a binary .sol file, and keeps the first error.
type solRecords struct {
	data  []byte
	order binary.ByteOrder
	// record is what is left of the record from start to end.
	record     []byte
	start, end int
	err        error
}

func (in *solRecords) fail(err error) {
	if in.err == nil && err != nil {
		in.err = fmt.Errorf("byte %d: %w", in.start, err)
	}
}

func (in *solRecords) more() bool { return in.err == nil && in.end < len(in.data) }

// next moves to the next record, which is empty after an error.
func (in *solRecords) next() {
	in.start, in.record = in.end, in.data[in.end:]
	length := in.integer()
	record := in.take(length)
	if in.integer() != length {
		in.fail(errors.New("the two lengths of a record differ"))
	}
	in.end, in.record = len(in.data)-len(in.record), record
	if in.err != nil {
		in.record = nil
	}
}

// take returns n bytes of the record, or none if it lacks them.
func (in *solRecords) take(n int) (taken []byte) {
	if n < 0 || n > len(in.record) {
		in.fail(errCut)
		return nil
	}
	taken, in.record = in.record[:n], in.record[n:]
	return taken
}

func (in *solRecords) integer() int {
	if raw := in.take(4); raw != nil {
		return int(int32(in.order.Uint32(raw)))
	}
	return 0
}

func (in *solRecords) number() float64 {
	if raw := in.take(8); raw != nil {
		return math.Float64frombits(in.order.Uint64(raw))
	}
	return 0
}

// numbers reads the rest of the record.
func (in *solRecords) numbers() (values []float64) {
	for len(in.record) > 0 && in.err == nil {
		values = append(values, in.number())
	}
	return values
}
