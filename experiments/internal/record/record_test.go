package record

import (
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
	Value  float64        `csv:"value"`
	Count  *int           `csv:"count"`
	Status solvers.Status `csv:"status"`
}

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
