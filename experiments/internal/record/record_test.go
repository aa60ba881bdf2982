package record

import (
	"fmt"
	"math"
	"path/filepath"
	"testing"

	"pgregory.net/rapid"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/solvers"
)

type Key struct {
	Name string `csv:"name"`
	Seed uint64 `csv:"seed"`
}

type row struct {
	Key
	Value  float64        `csv:"value" unit:"s" doc:"The time."`
	Count  *int           `csv:"count"`
	Status solvers.Status `csv:"status"`
}

func (row) About() string { return "A run." }

func TestRoundTrip(t *testing.T) {
	path := filepath.Join(t.TempDir(), "rows.csv")
	check.Property(t, func(t *rapid.T) {
		want := row{
			Key:   Key{rapid.StringMatching(`[a-z,"\n β]*`).Draw(t, "name"), rapid.Uint64().Draw(t, "seed")},
			Value: rapid.Float64().Draw(t, "value"), Status: solvers.TimeLimit,
		}
		check.OK(t, Write(path, []row{want}))
		got, err := Read[row](path)
		check.OK(t, err)
		check.Equal(t, "row", got[0], want)
	})
}

func TestNoneIsEmpty(t *testing.T) {
	path := filepath.Join(t.TempDir(), "rows.csv")
	check.OK(t, Write(path, []row{{Value: math.NaN()}, {Value: 1e-8, Count: new(0)}}))
	check.Equal(t, "file", check.File(t, path), "name,seed,value,count,status\n,0,,,failed\n,0,1e-08,0,failed\n")
	got, err := Read[row](path)
	check.OK(t, err)
	check.Equal(t, "read back", math.IsNaN(got[0].Value) && got[0].Count == nil && *got[1].Count == 0, true)
}

func TestBadFiles(t *testing.T) {
	for content, cause := range map[string]string{
		"":                       "empty",
		"name;seed\n":            `"name" is missing`,
		"\ufeffseed,name\nx,a\n": "line 2, column seed",
		"name,seed\na\n":         "wrong number of fields",
	} {
		_, err := Read[Key](check.WriteFile(t, "keys.csv", content))
		check.Fails(t, err, "keys.csv", cause)
	}
}

func TestOptionalColumns(t *testing.T) {
	type later struct {
		Key
		Seconds float64 `csv:"seconds,optional"`
		Busy    bool    `csv:"busy,optional"`
	}
	path := check.WriteFile(t, "old.csv", "name,seed\na,1\n")
	rows, err := Read[later](path)
	check.OK(t, err)
	check.OK(t, Write(path, rows))
	check.Equal(t, "file", check.File(t, path), "name,seed,seconds,busy\na,1,,false\n")
}

func TestFilesAreDescribedBesideThem(t *testing.T) {
	dir := filepath.Dir(check.WriteFile(t, PackageFile, "damaged"))
	for _, name := range []string{"b.csv", "a.csv", "b.csv"} {
		check.OK(t, Write(filepath.Join(dir, name), []row{{}}))
	}
	check.Equal(t, "files", fmt.Sprint(Described(dir)), "[a.csv b.csv]")
	sheet, err := ReadSheet(filepath.Join(dir, "b.csv"))
	check.OK(t, err)
	check.Equal(t, "description", fmt.Sprint(sheet.About, sheet.Fields),
		"A run.[{name string  } {seed integer  1} {value number The time. s} {count integer  1} {status string  }]")
}

func TestASheetHoldsAnother(t *testing.T) {
	read := func(content string) Sheet {
		sheet, err := ReadSheet(check.WriteFile(t, "a.csv", content))
		check.OK(t, err)
		return sheet
	}
	old := read("a,b\n1,2\n1,2\n3,4\n")
	for content, lost := range map[string]int{
		"b,c,a\n4,0,3\n2,0,1\n2,0,1\n9,9,9\n": 0, "a,b\n1,2\n3,4\n": 1, "a\n1\n1\n3\n": 3,
	} {
		check.Equal(t, "rows missing from "+content, old.MissingFrom(read(content)), lost)
	}
}
