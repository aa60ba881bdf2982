package datasets

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"reflect"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding/unicode"
	"pgregory.net/rapid"

	"github.com/nrlalm/nrlalm/internal/check"
)

const (
	clean     = "1 1:0.5 3:-2\n-1 2:1e-3\n1\n-1 1:7 2:1 4:0.25\n"
	zeroBased = "1 0:0.5 2:-2\n-1 1:1e-3\n1\n-1 0:7 1:1 3:0.25\n"
)

func cleanSet() *Set {
	return &Set{
		Dim: 4, SourceRows: 4, Labels: []float64{1, -1, 1, -1}, Start: []int{0, 2, 3, 3, 6},
		Index: []int32{0, 2, 1, 0, 1, 3}, Value: []float64{0.5, -2, 1e-3, 7, 1, 0.25},
	}
}

func sameSet(t rapid.TB, what string, got, want *Set) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("%s:\n got %.500s\nwant %.500s", what, fmt.Sprint(got), fmt.Sprint(want))
	}
}

func TestUntidyFilesReadAsCleanOnes(t *testing.T) {
	utf16 := func(order unicode.Endianness, mark unicode.BOMPolicy) string {
		text, err := unicode.UTF16(order, mark).NewEncoder().String(strings.ReplaceAll(clean, "\n", "\r\n"))
		check.OK(t, err)
		return text
	}
	for name, text := range map[string]string{
		"clean":              clean,
		"byte-order mark":    "\ufeff" + clean,
		"UTF-16LE":           utf16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16BE":           utf16(unicode.BigEndian, unicode.UseBOM),
		"UTF-16, unmarked":   utf16(unicode.LittleEndian, unicode.IgnoreBOM),
		"CRLF":               strings.ReplaceAll(clean, "\n", "\r\n"),
		"CR":                 strings.ReplaceAll(clean, "\n", "\r"),
		"tabs":               strings.ReplaceAll(clean, " ", "\t \t"),
		"blank lines":        "\n" + strings.ReplaceAll(clean, "\n", " \n\t\n "),
		"comments":           "# a, b: c\n" + strings.ReplaceAll(clean, "\n", "# 9:9\n"),
		"qid":                strings.ReplaceAll(clean, "1 1:", "1 qid:3 1:"),
		"no final newline":   strings.TrimSpace(clean),
		"unsorted":           "1 3:-2 1:0.5\n-1 2:1e-3\n1\n-1 4:0.25 1:7 2:1\n",
		"zero-based":         zeroBased,
		"other spellings":    "+1 1:.5 03:-2.\n-1.0 2:0.001\n1e0 2:0\n-1 1:+7 2:1.00000000000000000000 4:25E-2\n",
		"typographic minus":  strings.ReplaceAll(clean, "-", "−"),
		"a very long line":   strings.Replace(clean, " ", strings.Repeat(" ", 1<<20), 1),
		"joined, with marks": strings.ReplaceAll(clean, "\n-", "\n\ufeff-"),
	} {
		for _, options := range []Options{{Binary: true}, {MaxRows: 10}, {Dim: 4}} {
			got, err := Read(strings.NewReader(text), options)
			check.OK(t, err)
			want := cleanSet()
			want.ZeroBased = name == "zero-based"
			sameSet(t, name, got, want)
		}
	}
	got, err := Read(strings.NewReader(clean+"1 9:0\n"), Options{Dim: 4})
	check.OK(t, err)
	check.Equal(t, "dimension with a zero past it", got.Dim, 4)
}

func TestFaultsNameTheLineAndCause(t *testing.T) {
	for row, cause := range map[string]string{
		"1 2:1 1:3 2:0":                "index 2 is repeated",
		"1 2:NaN":                      "not finite",
		"1 2:-inf":                     "not finite",
		"1 2:1e999":                    "not finite",
		"nan 2:1":                      "not finite",
		"1 2:0,5":                      "decimal comma",
		"1 2:1, 3:1":                   "separate the fields with spaces",
		"1 2:":                         "is missing",
		"1 2:x":                        "not a number",
		"1 2:1\u00a03":                 `\u00a0`,
		"1,0.5,0.25":                   "CSV",
		"label;a;b":                    "CSV",
		"1\t0.5\t0.25":                 "CSV",
		"1,2 3:1":                      "multilabel",
		"2:3.5 11:26":                  "no label",
		"1:0.5 3:1":                    "label:weight, and weights are not supported, or this is a multilabel",
		"python 2:1":                   "not a number",
		"<html>":                       "HTML",
		"1 -2:1":                       "not a whole number",
		"3 1:1":                        "more than two classes",
		"1 1000001:1":                  "too large for the memory",
		"1 2147483647:1":               "past the limit",
		"1 18446744073709551617:1":     "past the limit",
		"\x00\x00\x00\x00\x00\x00\x00": "not LIBSVM text",
	} {
		for _, maxRows := range []int{0, 100} {
			text := "# first\r\n" + strings.ReplaceAll(clean, "\n", "\r\n") + row + "\r\n"
			_, err := Read(iotest.OneByteReader(strings.NewReader(text)), Options{Binary: true, MemoryDim: 1e6, MaxRows: maxRows})
			check.Fails(t, err, "line 6: ", cause)
		}
	}
	for _, c := range []struct {
		text    string
		options Options
		cause   string
	}{
		{"# nothing\n", Options{}, "too few rows"},
		{"1\n2\n", Options{}, "too few columns"},
		{"0 1:1\n-0 2:1\n", Options{Binary: true}, "only one class"},
		{clean, Options{Dim: 3}, "line 4: index 4 is past the stated dimension 3"},
		{clean + "1 0:1\n", Options{Dim: 4}, "line 4: index 4 is past the stated dimension, because"},
		{clean, Options{Dim: 11, MemoryDim: 10}, "too large for the memory"},
		{clean, Options{Dim: MaxDim + 1}, "limits"},
	} {
		_, err := Read(strings.NewReader(c.text), c.options)
		check.Fails(t, err, c.cause)
	}
}

func TestRoundTrip(t *testing.T) {
	check.Property(t, func(t *rapid.T) {
		want := &Set{Dim: 500, Start: []int{0}}
		nonzero := rapid.Float64().Filter(func(v float64) bool { return v != 0 })
		for range rapid.IntRange(1, 8).Draw(t, "rows") {
			columns := rapid.SliceOfNDistinct(rapid.Int32Range(0, 499), 1, 12, rapid.ID).Draw(t, "columns")
			slices.Sort(columns)
			want.Index = append(want.Index, columns...)
			want.Value = append(want.Value, rapid.SliceOfN(nonzero, len(columns), len(columns)).Draw(t, "values")...)
			want.endRow(float64(rapid.IntRange(-3, 3).Draw(t, "label")))
			want.SourceRows++
		}
		var text bytes.Buffer
		check.OK(t, want.Write(&text, -1))
		got, err := Read(&text, Options{Dim: want.Dim})
		check.OK(t, err)
		sameSet(t, "round trip", got, want)
	})
}

func TestNumbersRoundAsStrconvDoes(t *testing.T) {
	check.Property(t, func(t *rapid.T) {
		for _, text := range rapid.SliceOfN(rapid.StringMatching(`-?[0-9]{1,9}(\.[0-9]{0,12})?`), 30, 30).Draw(t, "numbers") {
			want, _ := strconv.ParseFloat(text, 64)
			got, _, err := cutNumber([]byte(text))
			check.OK(t, err)
			check.Equal(t, text, got, want)
		}
	})
}

func FuzzRead(f *testing.F) {
	for _, seed := range []string{clean, "1 qid:1 3:1 0:2 # c\r-1", "\xff\xfe1\x00 \x002\x00:\x001\x00", "1,2 :", "1 2:1e"} {
		f.Add([]byte(seed), 0, 0)
	}
	f.Fuzz(func(t *testing.T, text []byte, dim, maxRows int) {
		set, err := Read(bytes.NewReader(text), Options{Dim: dim, MaxRows: maxRows})
		if err != nil {
			check.Equal(t, "the message is one line", strings.ContainsAny(err.Error(), "\r\n"), false)
			return
		}
		for i := range set.Rows() {
			index, value := set.Row(i)
			for k, column := range index {
				if column < 0 || int(column) >= set.Dim || k > 0 && column <= index[k-1] || value[k] == 0 || math.IsNaN(value[k]*0) {
					t.Fatalf("row %d is malformed: %v %v", i, index, value)
				}
			}
		}
		var again bytes.Buffer
		check.OK(t, set.Write(&again, -1))
		reread, err := Read(&again, Options{Dim: set.Dim})
		check.OK(t, err)
		reread.SourceRows, reread.ZeroBased = set.SourceRows, set.ZeroBased
		sameSet(t, "written and read again", reread, set)
	})
}

func TestSampleIsUniformOrderedAndSeeded(t *testing.T) {
	var text strings.Builder
	for i := range 20 {
		fmt.Fprintf(&text, "%d 1:1\n\n", i)
	}
	sample := func(seed uint64) *Set {
		set, err := Read(strings.NewReader(text.String()), Options{MaxRows: 5, Seed: seed})
		check.OK(t, err)
		return set
	}
	hits := make([]int, 20)
	for seed := range uint64(800) {
		set := sample(seed)
		check.Equal(t, "five of twenty, in order", set.Rows() == 5 && set.SourceRows == 20 && slices.IsSorted(set.Labels), true)
		for _, label := range set.Labels {
			hits[int(label)]++
		}
	}
	check.Between(t, "the rarest row", slices.Min(hits), 155, 200)
	check.Between(t, "the commonest row", slices.Max(hits), 200, 245)
	sameSet(t, "one seed twice", sample(1), sample(1))
}

// The answer is from NumPy.
func TestTheAuthorsSample(t *testing.T) {
	var text strings.Builder
	for i := range 500 {
		fmt.Fprintf(&text, "%d 1:1\n\n", i)
	}
	set, err := Read(strings.NewReader(text.String()), Options{MaxRows: 30, AuthorsSample: true})
	check.OK(t, err)
	check.Equal(t, "rows", fmt.Sprint(set.Labels),
		"[11 34 59 77 116 133 158 159 194 203 213 216 236 244 249 298 304 353 371 374 396 417 423 437 444 450 458 468 487 498]")
	ours, theirs := Source{Options: Options{MaxRows: 30}}, Source{Options: Options{MaxRows: 30, AuthorsSample: true}}
	check.Equal(t, "the two samples share a place in the cache", ours.Identity() == theirs.Identity(), false)
}

func TestSamplingStreamsAndParsesOnlyWhatItKeeps(t *testing.T) {
	chunk := strings.Repeat("1 1:1 2:1\n", 10_000)
	parts := []io.Reader{strings.NewReader("not a row\n")}
	for range 200 {
		parts = append(parts, strings.NewReader(chunk))
	}
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	set, err := Read(io.MultiReader(parts...), Options{MaxRows: 100})
	runtime.ReadMemStats(&after)
	check.OK(t, err)
	check.Equal(t, "source rows", set.SourceRows, 2_000_001)
	check.Between(t, "bytes allocated for 20 MB of text", int(after.TotalAlloc-before.TotalAlloc), 0, 1<<20)
}

func TestAFailedReadIsNotMistakenForTheEnd(t *testing.T) {
	broken := errors.New("the disk is gone")
	_, err := Read(io.MultiReader(strings.NewReader(clean+"1 2:"), iotest.ErrReader(broken)), Options{})
	check.Fails(t, err, "line 5", broken.Error())
}
