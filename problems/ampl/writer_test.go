package ampl_test

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"strconv"

	"pgregory.net/rapid"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/problems/ampl"
)

// The codes of the operators that tests name.
const (
	plus, minus, times, over, fmod, power, excess          = 0, 1, 2, 3, 4, 5, 6
	least, greatest, floor, ceil, abs, negate              = 11, 12, 13, 14, 15, 16
	or, and, less, lessEq, equal, greaterEq, greater, diff = 20, 21, 22, 23, 24, 28, 29, 30
	not, ifElse, tanh, tan, sqrt, sinh, sin, log10, ln     = 34, 35, 37, 38, 39, 40, 41, 42, 43
	exp, cosh, cos, atanh, atan2, atan, asinh, asin        = 44, 45, 46, 47, 48, 49, 50, 51
	acosh, acos, sum, quotient, piecewise, all, some       = 52, 53, 54, 55, 64, 70, 71
	logistic, signPower                                    = 79, 80
)

// tree is an expression: a constant (n), a variable (v) or an operation (o).
type tree struct {
	letter   byte
	index    int
	value    float64
	operands []tree
}

func num(value float64) tree            { return tree{letter: 'n', value: value} }
func v(index int) tree                  { return tree{letter: 'v', index: index} }
func o(code int, operands ...tree) tree { return tree{letter: 'o', index: code, operands: operands} }
func square(t tree) tree                { return o(power, t, num(2)) }

// each returns f(0), …, f(count − 1).
func each(count int, f func(int) tree) []tree {
	trees := make([]tree, count)
	for i := range trees {
		trees[i] = f(i)
	}
	return trees
}

type term struct {
	index int
	coef  float64
}

// model is what a test writes as a .nl file.
type model struct {
	n                    int
	objective            tree
	maximize             bool
	defined, constraints []tree
	// linear holds linear parts: of the defined variables, the constraints, the objective.
	linear map[int][]term
}

// encoder writes the lines of a .nl file: as text, or in binary if it has an order.
type encoder struct {
	bytes.Buffer
	order binary.AppendByteOrder
}

func (e *encoder) line(letter string, integers []int, reals ...float64) {
	text := []byte(letter)
	separate := func() {
		if len(text) > len(letter) || letter == "0" {
			text = append(text, ' ')
		}
	}
	for _, i := range integers {
		if e.order != nil {
			text = e.order.AppendUint32(text, uint32(i))
		} else {
			separate()
			text = strconv.AppendInt(text, int64(i), 10)
		}
	}
	for _, r := range reals {
		if e.order != nil {
			text = e.order.AppendUint64(text, math.Float64bits(r))
		} else {
			separate()
			text = strconv.AppendFloat(text, r, 'g', -1, 64)
		}
	}
	if e.order == nil {
		text = append(text, '\n')
	}
	e.Write(text)
}

func (e *encoder) tree(t tree) {
	if t.letter != 'v' && t.letter != 'o' {
		e.line("n", nil, t.value)
		return
	}
	e.line(string(t.letter), []int{t.index})
	switch code := t.index; {
	case t.letter == 'v':
	case code == sum || code == least || code == greatest || code == all || code == some:
		e.line("", []int{len(t.operands)})
	case code == piecewise:
		e.line("", []int{len(t.operands) / 2})
	}
	for _, operand := range t.operands {
		e.tree(operand)
	}
}

func (e *encoder) terms(terms []term) {
	for _, t := range terms {
		e.line("", []int{t.index}, t.coef)
	}
}

// encode writes the model as text if order is nil.
func (m model) encode(order binary.AppendByteOrder) []byte {
	e := encoder{order: order}
	form, orderCode := 'g', map[binary.AppendByteOrder]int{binary.LittleEndian: 1, binary.BigEndian: 2}[order]
	if order != nil {
		form = 'b'
	}
	defined, rows, entries := len(m.defined), len(m.constraints), 0
	for i := range rows {
		entries += len(m.linear[defined+i])
	}
	gradient := m.linear[defined+rows]
	e.Write(fmt.Appendf(nil, "%c3 1 1 0\n %d %d 1 0 0\n %d 1\n 0 0\n %d %d %d\n 0 0 %d 1\n 0 0 0 0 0\n %d %d\n 0 0\n %d 0 0 0 0\n",
		form, m.n, rows, rows, m.n, m.n, m.n, orderCode, entries, len(gradient), defined))
	for i, t := range m.defined {
		e.line("V", []int{m.n + i, len(m.linear[i]), 0})
		e.terms(m.linear[i])
		e.tree(t)
	}
	for i, t := range m.constraints {
		e.line("C", []int{i})
		e.tree(t)
	}
	e.line("O", []int{0, map[bool]int{true: 1}[m.maximize]})
	e.tree(m.objective)
	e.boxes("r", rows)
	e.boxes("b", m.n)
	for i := range rows {
		if terms := m.linear[defined+i]; len(terms) > 0 {
			e.line("J", []int{i, len(terms)})
			e.terms(terms)
		}
	}
	if len(gradient) > 0 {
		e.line("G", []int{0, len(gradient)})
		e.terms(gradient)
	}
	return e.Bytes()
}

func (e *encoder) boxes(letter string, count int) {
	if count > 0 {
		e.line(letter, nil)
	}
	for range count {
		e.line("0", nil, -10, 10)
	}
}

func (m model) read(t rapid.TB) *ampl.Model {
	t.Helper()
	return read(t, m.encode(nil))
}

func read[T string | []byte](t rapid.TB, content T) *ampl.Model {
	t.Helper()
	m, err := ampl.Read(bytes.NewReader([]byte(content)))
	check.OK(t, err)
	return m
}
