package ampl_test

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"strings"
	"testing"
	"testing/iotest"

	"pgregory.net/rapid"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/problems/ampl"
)

const boxPath = "testdata/box.nl"

// edited returns the box model with the first old replaced.
func edited(t *testing.T, old, replacement string) string {
	t.Helper()
	text := check.File(t, boxPath)
	check.Mentions(t, text, old)
	return strings.Replace(text, old, replacement, 1)
}

func boxState(t *testing.T, m *ampl.Model) state {
	t.Helper()
	return evaluate(t, m.Problem(), []float64{3, 2, 1}, 2, []float64{10, 7})
}

var wantedBox = state{
	f: -6, c: []float64{11, 6}, grad: []float64{-2, -3, -6},
	jacobian: []float64{3, 4, 5, 1, 1, 1}, hessian: []float64{0, 8, 6, 8, 0, 4, 6, 4, 0},
}

func TestBox(t *testing.T) {
	m, err := ampl.Open(boxPath)
	check.OK(t, err)
	p, inf := m.Problem(), math.Inf(1)
	check.AllNear(t, "start", m.Start, []float64{1.5, 1, 0}, 0)
	check.AllNear(t, "multipliers", m.Lambda, []float64{0.5, 0}, 0)
	check.AllNear(t, "bounds", append(p.Lower, p.Upper...), []float64{0, 0, 0, inf, inf, 1}, 0)
	check.AllNear(t, "ranges", append(p.ConstrLower, p.ConstrUpper...), []float64{-inf, -1e30, 15, 20}, 0)
	check.Equal(t, "state", fmt.Sprint(boxState(t, m)), fmt.Sprint(wantedBox))
	check.AllNear(t, "multipliers of a minimisation", read(t, edited(t, "O0 1", "O0 0")).Lambda, []float64{-0.5, 0}, 0)
}

func TestOtherSpellingsAreRead(t *testing.T) {
	text := check.File(t, boxPath)
	for name, variant := range map[string]string{
		"CRLF":            strings.ReplaceAll(text, "\n", "\r\n"),
		"byte-order mark": "\ufeff" + text,
		"blanks":          strings.ReplaceAll(text, "\n", " \t\n ") + "\n\n",
		"comment lines":   edited(t, "C0", "# note\n\nC0"),
		"long comment":    edited(t, "# edges", "#"+strings.Repeat("long ", 30_000)),
		"short constant":  edited(t, "n0", "s0"),
		"long constant":   edited(t, "n0", "l0"),
		"short header":    edited(t, " 3 2 1 1 0", "3 2 1"),
		"more objectives": edited(t, " 3 2 1 1 0", "3 2 2") + "O1 0\no2\nv3\nv3\nG1 1\n0 5\n",
	} {
		check.Equal(t, name, fmt.Sprint(boxState(t, read(t, variant))), fmt.Sprint(wantedBox))
	}
}

func TestBinaryOnlyItems(t *testing.T) {
	for _, order := range []binary.AppendByteOrder{binary.LittleEndian, binary.BigEndian} {
		seven := order.AppendUint64([]byte("n"), math.Float64bits(7))
		file := model{n: 1, objective: o(times, num(7), v(0))}.encode(order)
		file = bytes.Replace(file, seven, order.AppendUint16([]byte("s"), 0xfffd), 1)
		suffixes := encoder{order: order}
		for _, kind := range []int{0, 4} {
			suffixes.line("S", []int{kind, 1, 4})
			suffixes.line("name", []int{0, 1, 1}[:2+kind/4])
		}
		check.Equal(t, "−3x", read(t, append(file, suffixes.Bytes()...)).Problem().Func([]float64{2}), -6)
	}
}

// A file of many windows is the same in each form, and its errors count from its start.
func TestLongFile(t *testing.T) {
	m := control(2000)
	x := filled(m.n, 0.5)
	want, _ := m.at(x)
	text, packed := m.encode(nil), m.encode(binary.LittleEndian)
	check.Near(t, "f from text", read(t, text).Problem().Func(x), want, 1e-12*want)
	check.Near(t, "f from binary", read(t, packed).Problem().Func(x), want, 1e-12*want)
	_, err := ampl.Read(bytes.NewReader(append(text, "?\n"...)))
	check.Fails(t, err, fmt.Sprintf("line %d:", bytes.Count(text, []byte("\n"))+1))
	_, err = ampl.Read(bytes.NewReader(append(packed, '?')))
	check.Fails(t, err, fmt.Sprintf("byte %d:", len(packed)))
}

func TestRefusals(t *testing.T) {
	for _, c := range []struct{ old, replacement, cause string }{
		{" 0 0 0 0 0\t", " 0 2 0 0 0\t", "line 7: the model has integer and binary variables (2)"},
		{" 1 1\t", " 1 1 1 0 0 0\t", "line 3: the model has complementarity"},
		{"1 15\n", "5 1 2\n", "complementarity"},
		{" 3 2 1 1 0", " 3 2 1 1 0 1", "line 2: the model has logical constraints"},
		{"d1\n", "L0\nn1\nd1\n", "logical constraints"},
		{" 0 0 0 1", " 0 1 0 1", "line 6: the model has imported functions"},
		{"d1\n", "F0 0 1 gamma\nd1\n", "imported functions"},
		{"n0", "f0 1\nv0", "imported functions"},
		{"n0", "h1:a", "strings"},
		{"scaling_factor", "sosno", "SOS"},
		{"scaling_factor", "sos", "SOS"},
		{"o2", "o74", "line 14, in segment V: expressions with operator o74"},
	} {
		_, err := ampl.Read(strings.NewReader(edited(t, c.old, c.replacement)))
		check.Fails(t, err, c.cause)
		check.Equal(t, c.cause+" is unsupported", errors.Is(err, ampl.ErrUnsupported), true)
	}
}

func TestDamageIsNamed(t *testing.T) {
	for _, c := range []struct{ old, replacement, cause string }{
		{"g3", "x3", "line 1: this is not a .nl file"},
		{"g3", "\xff\xfeg3", "UTF-16"},
		{"g3", "g12", "line 1: a header has 0 to 9 options"},
		{" 3 2 1", " 2000000000 2 1", "line 2: the header promises 2000000000 variables"},
		{" 3 2 1", " 3 99999999999 1", "line 2: expected an integer"},
		{" 3 2 1", " 3 -2 1", "line 2: the count -2 is negative"},
		{" 6 3", " 2000000000 3", "line 8: the header promises"},
		{" 1 0 0 0 0", " 2000000000 2000000000 0 0 0", "line 10: the header promises"},
		{"v0", "v4", "line 15, in segment V: there is no variable 4"},
		{"v0", "v3", "line 15, in segment V: variable 3 is used before it is defined"},
		{"V3", "V2", "variable 2 is an unknown"},
		{"C1", "C0", "line 25, in segment C: this segment has come before"},
		{"C1", "C2", "there is no constraint 2"},
		{"O0 1", "O0 2", "the sense of an objective"},
		{"n0", "n0,5", `line 26, in segment C: expected a number, found "0,5"`},
		{"n0", "nNaN", "expected a number"},
		{"n0", "n0 1", "expected the end of the line"},
		{"n0", "o54\n2000000000", "too soon to hold 2000000000"},
		{"n0", "o11\n0", "needs an operand"},
		{"n0", "o64\n0", "needs a slope"},
		{"n0", "o64\n1\nn1\nn1", "the variable of a piecewise-linear term"},
		{"n0", "o16", `line 27, in segment C: no item of an expression that fits here begins with "O"`},
		{"2 0\n0 0 I", "7 0\n0 0 I", "the kind of bound 1 of 3"},
		{"1 15", "1", "expected a number, found the end of the line"},
		{"J1 3\n0", "J1 3\n3", "there is no variable 3"},
		{"k2", "z2", `no segment begins with "z"`},
	} {
		text := edited(t, c.old, c.replacement)
		room := allocated(func() {
			_, err := ampl.Read(strings.NewReader(text))
			check.Fails(t, err, c.cause)
			check.Equal(t, c.cause+" is unsupported", errors.Is(err, ampl.ErrUnsupported), false)
		})
		check.Between(t, c.cause+": bytes allocated", room, 0, 1<<20)
	}
}

var place = regexp.MustCompile(`^(line|byte) \d+[:,]`)

func TestEveryCutNamesThePlace(t *testing.T) {
	cutAt := func(t rapid.TB, file []byte, length int) {
		if _, err := ampl.Read(bytes.NewReader(file[:length])); err == nil || !place.MatchString(err.Error()) {
			t.Fatalf("%q gives the error %v", file[:length], err)
		}
	}
	box := []byte(check.File(t, boxPath))
	for length := range box {
		cutAt(t, box, length)
	}
	check.Property(t, func(t *rapid.T) {
		m, _ := randomModel(t)
		for _, file := range [][]byte{m.encode(nil), m.encode(binary.LittleEndian)} {
			cutAt(t, file, rapid.IntRange(0, len(file)-1).Draw(t, "length"))
			cutAt(t, file, len(file)-1)
		}
	})
}

func TestFailuresOfInput(t *testing.T) {
	_, err := ampl.Open(filepath.Join(t.TempDir(), "absent.nl"))
	check.Equal(t, "a missing file is reported", errors.Is(err, os.ErrNotExist), true)
	_, err = ampl.Open(check.WriteFile(t, "empty.nl", ""))
	check.Fails(t, err, "empty.nl: line 1: the file is empty")
	_, err = ampl.Read(strings.NewReader(strings.ReplaceAll(check.File(t, boxPath), "\n", "\r")))
	check.Fails(t, err, "line 1: the lines end in CR alone")
	_, err = ampl.Read(iotest.ErrReader(io.ErrClosedPipe))
	check.Equal(t, "the reader's error is passed on", errors.Is(err, io.ErrClosedPipe), true)
}

func TestNames(t *testing.T) {
	path := check.WriteFile(t, "model.nl", check.File(t, boxPath))
	stub := strings.TrimSuffix(path, "nl")
	check.OK(t, os.WriteFile(stub+"col", []byte("\ufeffx['a b']\r\n\r\n\x1b[2J\xff\r\n"), 0o600))
	check.OK(t, os.WriteFile(stub+"row", []byte("of another model\n"), 0o600))
	m, err := ampl.Open(path)
	check.OK(t, err)
	got := []string{m.VariableName(0), m.VariableName(1), m.VariableName(2), m.ConstraintName(0), read(t, check.File(t, path)).VariableName(0)}
	if want := []string{"x['a b']", "_svar[2]", "\ufffd[2J\ufffd", "_scon[1]", "_svar[1]"}; !reflect.DeepEqual(got, want) {
		t.Errorf("names = %q, want %q", got, want)
	}
}

// FuzzRead requires any input to give an error that names a place, or a model that
// can be evaluated.
func FuzzRead(f *testing.F) {
	f.Add([]byte(check.File(f, boxPath)))
	m := control(3)
	m.defined = []tree{o(sum, each(7, v)...), o(piecewise, num(1), num(0), num(2), v(7))}
	m.objective = o(ifElse, o(all, v(0), v(8)), o(power, v(7), v(1)), o(greatest, v(2), square(v(8)), num(1)))
	for _, order := range []binary.AppendByteOrder{nil, binary.LittleEndian, binary.BigEndian} {
		f.Add(m.encode(order))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		m, err := ampl.Read(bytes.NewReader(data))
		if err != nil {
			check.Equal(t, err.Error()+" names a place", place.MatchString(err.Error()), true)
		} else if p := m.Problem(); p.Dim+p.NumConstr < 300 {
			evaluate(t, p, m.Start, 1, filled(p.NumConstr, 1))
		}
	})
}
