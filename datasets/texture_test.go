package datasets

import (
	"encoding/csv"
	"flag"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/nrlalm/nrlalm/internal/check"
)

var refit = flag.Bool("refit", false, "fit the textures to testdata/real-rows.csv, and print them")

// statistics are shares: of the rows, of the columns, and of the nonzeros.
type statistics struct{ largerClass, touched, top100 float64 }

func statisticsOf(set *Set) statistics {
	uses := map[int32]float64{}
	for _, column := range set.Index {
		uses[column]++
	}
	counts, ones := slices.Sorted(maps.Values(uses)), floats.Sum(set.Labels)/float64(set.Rows())
	return statistics{
		max(ones, 1-ones), float64(len(counts)) / float64(set.Dim),
		floats.Sum(counts[max(0, len(counts)-100):]) / float64(len(set.Index)),
	}
}

// measured is the statistics of so many real rows of a set.
type measured struct {
	entry Entry
	rows  int
	statistics
}

func realRows(t *testing.T) (all []measured) {
	t.Helper()
	table, err := csv.NewReader(strings.NewReader(check.File(t, "testdata/real-rows.csv"))).ReadAll()
	check.OK(t, err)
	for _, row := range table[1:] {
		entries, err := Select(Binary(), row[:1])
		check.OK(t, err)
		m, perRow := measured{entry: entries[0]}, 0.0
		_, err = fmt.Sscan(strings.Join(row[1:], " "), &m.rows, &perRow, &m.largerClass, &m.touched, &m.top100)
		check.OK(t, err)
		all = append(all, m)
	}
	return all
}

func TestStandInsHaveTheStatisticsOfRealRows(t *testing.T) {
	all := realRows(t)
	check.Equal(t, "textures", len(textures), len(all))
	for _, want := range all {
		got, name := statisticsOf(generate(want.entry, want.rows, 2)), want.entry.Name // the fit uses seed 1
		check.Near(t, name+" larger class", got.largerClass, want.largerClass, 0.025)
		check.Near(t, name+" columns touched", got.touched, want.touched, 0.05*want.touched)
		check.Near(t, name+" top 100", got.top100, want.top100, 0.03*want.top100)
	}
}

// root finds where a falling function crosses zero.
func root(low, high float64, f func(float64) float64) float64 {
	for range 14 {
		if middle := (low + high) / 2; f(middle) > 0 {
			low = middle
		} else {
			high = middle
		}
	}
	return (low + high) / 2
}

func TestRefit(t *testing.T) {
	if !*refit {
		t.Skip("needs -refit")
	}
	for _, want := range realRows(t) {
		texture, ok := fit(want)
		check.Equal(t, want.entry.Name+" is fitted", ok, true)
		t.Logf("%q: {%.3f, %.4g, %.4g, %d},", want.entry.Name, texture.LargerClass, texture.Exponent, texture.Offset, texture.Spread)
	}
}

// fit returns the texture of least spread that has the statistics, to 2%.
func fit(want measured) (_ Texture, ok bool) {
	entry := want.entry
	for spread := range 4 {
		with := func(exponent, logOffset float64) statistics {
			entry.Texture = Texture{want.largerClass, exponent, math.Exp(logOffset), spread}
			return statisticsOf(generate(entry, want.rows, 1))
		}
		// The offset sets the concentration, and then the exponent the columns touched.
		offsetFor := func(exponent float64) float64 {
			return root(-20, 8, func(logOffset float64) float64 { return with(exponent, logOffset).top100 - want.top100 })
		}
		exponent := root(0.5, 4, func(exponent float64) float64 { return with(exponent, offsetFor(exponent)).touched - want.touched })
		got := with(exponent, offsetFor(exponent))
		if math.Abs(got.top100/want.top100-1) < 0.02 && math.Abs(got.touched/want.touched-1) < 0.02 {
			return entry.Texture, true
		}
	}
	return Texture{}, false
}

func TestAChangedStandInHasANewIdentity(t *testing.T) {
	entries, err := Select(Binary(), []string{"kdda", "url"})
	check.OK(t, err)
	for _, entry := range entries {
		source, err := Library{Seed: 1}.Find(t.Context(), entry)
		check.OK(t, err)
		untextured := fmt.Sprintf("%s synthetic sha256= dim=%d rows=20000 seed=1 binary=true", entry.Name, entry.Dim)
		check.Equal(t, entry.Name+" keeps its stored results", source.Identity() == untextured, entry.Name == "kdda")
	}
}
