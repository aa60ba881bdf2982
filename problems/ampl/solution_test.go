package ampl_test

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/problems/ampl"
)

// boxSolution is the largest box. More surface or more height would give more volume,
// so the file has both duals positive.
var boxSolution = ampl.Solution{
	Message: "solved\nin 5 steps", Code: 1,
	X: []float64{3, 3, 1}, Lambda: []float64{0.75, 0}, UpperMult: []float64{0, 0, 4.5},
}

const boxSolutionText = "solved\nin 5 steps\n\nOptions\n3\n1\n1\n0\n2\n2\n3\n3\n0.75\n0\n3\n3\n1\nobjno 0 1\n" +
	"suffix 4 1 13 0 0\nipopt_zU_out\n2 4.5\n"

func written(t rapid.TB, m *ampl.Model, s ampl.Solution) string {
	t.Helper()
	var text strings.Builder
	check.OK(t, m.WriteSolution(&text, s))
	return text.String()
}

func checkRead(t rapid.TB, m *ampl.Model, file string, want ampl.Solution) {
	t.Helper()
	got, err := m.ReadSolution(strings.NewReader(file))
	check.OK(t, err)
	check.Equal(t, "solution", fmt.Sprintf("%#v", got), fmt.Sprintf("%#v", want))
}

func TestSolutionSigns(t *testing.T) {
	m := read(t, check.File(t, boxPath))
	s := evaluate(t, m.Problem(), boxSolution.X, 1, boxSolution.Lambda)
	for j, upper := range boxSolution.UpperMult {
		check.Equal(t, "stationarity", s.lagrangianSlope(j, 1, boxSolution.Lambda)+upper, 0)
	}
	check.Equal(t, "file", written(t, m, boxSolution), boxSolutionText)
	checkRead(t, m, boxSolutionText, boxSolution)

	minimum := boxSolution
	minimum.LowerMult = []float64{2, 0, 0}
	check.Mentions(t, written(t, read(t, edited(t, "O0 1", "O0 0")), minimum), "\n-0.75\n0\n",
		"zU_out\n2 -4.5\nsuffix 4 3 13 0 0\nipopt_zL_out\n0 2\n1 0\n2 0\n")
}

func TestSolutionsSurviveAFile(t *testing.T) {
	var models []*ampl.Model
	for _, edit := range [][2]string{{"O0 1", "O0 0"}, {"g3 1 1 0", "g3 1 3 0 1e-7"}, {"g3 1 1 0", "g0"}} {
		models = append(models, read(t, edited(t, edit[0], edit[1])))
	}
	check.Mentions(t, written(t, models[1], boxSolution), "Options\n5\n1\n3\n0\n2\n2\n3\n3\n1e-07\n0.75\n")
	check.Property(t, func(t *rapid.T) {
		vector := func(n int) []float64 {
			if rapid.Bool().Draw(t, "absent") {
				return nil
			}
			return rapid.SliceOfN(rapid.Float64Range(math.Inf(-1), math.Inf(1)).Filter(func(v float64) bool { return v != 0 }), n, n).Draw(t, "values")
		}
		s := ampl.Solution{Message: "done", Code: rapid.IntRange(0, 599).Draw(t, "code"), X: vector(3), Lambda: vector(2), LowerMult: vector(3), UpperMult: vector(3)}
		m := models[rapid.IntRange(0, len(models)-1).Draw(t, "model")]
		checkRead(t, m, written(t, m, s), s)
	})
}

func TestMessageCannotEndEarly(t *testing.T) {
	m := read(t, check.File(t, boxPath))
	for message, want := range map[string]string{"": "no message", "a\r\n\n \nOptions\n3\x00": "a\nOptions:\n3\ufffd"} {
		checkRead(t, m, written(t, m, ampl.Solution{Message: message, Code: 500}), ampl.Solution{Message: want, Code: 500})
	}
}

type brokenWriter struct{}

func (brokenWriter) Write([]byte) (int, error) { return 0, io.ErrShortWrite }

func TestWriteSolutionReportsFailure(t *testing.T) {
	m := read(t, check.File(t, boxPath))
	var text strings.Builder
	check.Fails(t, m.WriteSolution(&text, ampl.Solution{Lambda: []float64{1}}), "Lambda has length 1", "needs 2")
	check.Equal(t, "written", text.String(), "")
	check.Fails(t, m.WriteSolution(brokenWriter{}, boxSolution), io.ErrShortWrite.Error())
}

// binaryBoxSolution returns boxSolution as the AMPL Solver Library writes it in binary.
func binaryBoxSolution(order binary.AppendByteOrder) []byte {
	var file []byte
	e := encoder{order: order}
	endRecord := func() {
		file = order.AppendUint32(append(order.AppendUint32(file, uint32(e.Len())), e.Bytes()...), uint32(e.Len()))
		e.Reset()
	}
	for _, r := range []struct {
		text     string
		integers []int
		reals    []float64
	}{
		{text: "binary"}, {text: "solved"}, {text: "in 5 steps"}, {},
		{text: "Options", integers: []int{3, 1, 1, 0, 2, 2, 3, 3}},
		{reals: boxSolution.Lambda}, {reals: boxSolution.X}, {integers: []int{0, 1}},
	} {
		e.line(r.text, r.integers, r.reals...)
		endRecord()
	}
	e.line("\nSuffix\n", []int{4, 1, 13, 0})
	e.line("ipopt_zU_out\x00", []int{2}, 4.5)
	endRecord()
	return file
}

func TestSolutionsOfOtherSolvers(t *testing.T) {
	m := read(t, check.File(t, boxPath))
	checkRead(t, m, "\n"+strings.ReplaceAll(boxSolutionText, "\n", "\r\n"), boxSolution)
	checkRead(t, m, boxSolutionText+"suffix 1 1 7 12 2\nstatus\n1 low\n2 upp\n0 2\n", boxSolution)
	checkRead(t, m, string(binaryBoxSolution(binary.LittleEndian)), boxSolution)
	checkRead(t, m, string(binaryBoxSolution(binary.BigEndian)), boxSolution)
	checkRead(t, read(t, edited(t, "g3 1 1 0", "g0")), "bare\n\n0.75\n0\n3\n3\n1\n",
		ampl.Solution{Message: "bare", Code: -1, X: boxSolution.X, Lambda: boxSolution.Lambda})
}

func TestDamagedSolutions(t *testing.T) {
	m := read(t, check.File(t, boxPath))
	for _, c := range []struct{ old, replacement, cause string }{
		{"2\n2\n3\n3\n0.75", "2\n2\n4\n4\n0.75", "line 12: the solution is for 4 variables"},
		{"2\n2\n3\n3\n0.75", "2\n1\n3\n3\n0.75", "1 of 2 duals"},
		{"0.75", "much", `line 13: expected a number, found "much"`},
		{"objno", "7\nobjno", "line 18: expected objno or suffix"},
		{"2 4.5", "3 4.5", "there is no variable 3"},
		{"2 4.5\n", "2 4.", "line 21: the file ends too soon"},
		{"Options", "", "the file ends too soon"},
	} {
		_, err := m.ReadSolution(strings.NewReader(strings.Replace(boxSolutionText, c.old, c.replacement, 1)))
		check.Fails(t, err, c.cause)
	}
	packed := binaryBoxSolution(binary.LittleEndian)
	_, err := m.ReadSolution(bytes.NewReader(packed[:len(packed)-1]))
	check.Fails(t, err, "byte ", "the file ends too soon")
}

// FuzzReadSolution requires any input to give an error that names a place, or a
// solution that fits the model.
func FuzzReadSolution(f *testing.F) {
	m := read(f, check.File(f, boxPath))
	f.Add([]byte(boxSolutionText))
	f.Add(binaryBoxSolution(binary.LittleEndian))
	f.Fuzz(func(t *testing.T, data []byte) {
		if s, err := m.ReadSolution(bytes.NewReader(data)); err != nil {
			check.Equal(t, err.Error()+" names a place", place.MatchString(err.Error()), true)
		} else {
			written(t, m, s)
		}
	})
}
