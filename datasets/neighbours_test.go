package datasets

import (
	"fmt"
	"strings"
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
)

// rowsOf returns 90 lines.
func rowsOf(line func(i int) string) (text string) {
	for i := range 90 {
		text += line(i) + "\n"
	}
	return text
}

func TestNeighbouringKindsAreNamed(t *testing.T) {
	plain := rowsOf(func(i int) string { return fmt.Sprintf("%d 1:%d 2:0.5", i%2, i+1) })
	for text, phrases := range map[string][]string{
		"90\n" + plain:                            {"line 1", "count of the rows", "delete"},
		"# head\n5000 \r\n" + plain:               {"line 2", "count of the rows"},
		"90 14 2\n" + plain:                       {"line 1", "header", "rows, features and labels", "delete"},
		"90 14\n" + plain:                         {"line 1", "header"},
		"1 14 2\n0 3 5\n":                         {"line 1", "CSV or other table"},
		"1 14 2\n":                                {"line 1", "CSV or other table"},
		strings.ReplaceAll(plain, " 1:", " 0:"):   {"precomputed kernel", "give the features"},
		strings.ReplaceAll(plain, " 1:", " 0:1:"): {"LIBFFM", "remove the field"},
	} {
		for _, options := range []Options{{}, {Binary: true}, {Binary: true, MaxRows: 10}, {MaxRows: 1000}} {
			_, err := Read(strings.NewReader(text), options)
			check.Fails(t, err, phrases...)
		}
	}
	_, err := Read(strings.NewReader("23.71 1:1\n8.05 1:2\n9 1:3\n"), Options{Binary: true})
	check.Fails(t, err, "line 3", "23.71 and 8.05", "regression")
}

func TestLookalikesOfThemAreRead(t *testing.T) {
	for _, text := range []string{
		"2\n1 1:1\n2 1:3\n",            // a row without features, whose label happens to count the others
		"4\n1 1:1\n2 1:3\n3 1:1\n",     // the only row of its class
		"24\n1.5 1:1\n2 1:3\n",         // a regression set
		"1 0:1\n0 0:2\n1 0:2\n0 0:3\n", // a feature of small whole numbers
		"1 0:31\n0 0:47\n1 0:52\n",     // one of larger ones
	} {
		set, err := Read(strings.NewReader(text), Options{})
		check.OK(t, err)
		check.Equal(t, "rows of "+text, set.Rows(), strings.Count(text, "\n"))
	}
}

func TestCheckClasses(t *testing.T) {
	for name, c := range map[string]struct {
		label   func(i int) float64
		classes bool
	}{
		"prices":           {func(i int) float64 { return 23.71 + float64(i%40)/10 }, false},
		"years":            {func(i int) float64 { return float64(1900 + i) }, false},
		"letters":          {func(i int) float64 { return float64(i % 26) }, true},
		"half-step grades": {func(i int) float64 { return float64(i%9) / 2 }, true},
	} {
		set, err := Read(strings.NewReader(rowsOf(func(i int) string { return fmt.Sprint(c.label(i), " 1:1") })), Options{})
		check.OK(t, err)
		check.Equal(t, name+" are classes", set.CheckClasses() == nil, c.classes)
	}
}
