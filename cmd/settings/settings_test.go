package settings

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
)

var (
	rho    = Positive("rho", 100, "the penalty")
	batch  = Count("batch", 0, 1, 1000, "samples in a step").Derived("√K")
	budget = Count("budget", 1<<18, 10, 1<<30, "gradients")
	table  = slices.Concat(Table{budget}, Table{rho, batch}.Of("a"), Table{rho}.Of("b"))
)

func parse(words string) (grid Grid, err error) {
	for word := range strings.FieldsSeq(words) {
		if err := grid.Set(word); err != nil {
			return nil, err
		}
	}
	return grid, table.Check(grid)
}

func TestBadSettingsAreNamed(t *testing.T) {
	for words, cause := range map[string]string{
		"roh=1":       "-set roh: unknown setting: choose from batch, budget, rho",
		"b.batch=1":   "b has rho",
		"a.budget=50": "a has batch, rho",
		"c.rho=1":     `no method "c"`,
		"rho=1,0":     "rho=0 is out of range",
		"rho=inf":     "out of range",
		"batch=2.5":   "batch=2.5 is out of range: it must be a whole number from 1 to 1000",
		"rho=nan":     "not a number",
		"rho=1,":      "not a number",
		"rho=1,1.0":   "twice",
		"rho":         "name=value",
		"rho=7 rho=1": "rho=7 was already given",
		"rho=1,2,3,4,5,6 a.rho=1,2,3,4,5,6 b.rho=1,2,3,4,5,6 batch=1,2,3,4,5,6": "1296 cells",
	} {
		_, err := parse(words)
		check.Fails(t, err, cause)
	}
}

func TestCells(t *testing.T) {
	grid, err := parse("budget=1e6 rho=1,2 rho=1,2 batch=3,4")
	check.OK(t, err)
	check.Equal(t, "cells", fmt.Sprint(grid.Cells()), "[budget=1000000,rho=1,batch=3 budget=1000000,rho=1,batch=4 "+
		"budget=1000000,rho=2,batch=3 budget=1000000,rho=2,batch=4]")
	check.Equal(t, "varied", grid.Varied().String(), "rho=1,2 batch=3,4")
	check.Equal(t, "cells of no grid", len(Grid{}.Cells()), 1)
}

func TestAnAimedValueWinsInAnyOrder(t *testing.T) {
	for _, words := range []string{"a.rho=100 rho=5", "rho=5 a.rho=100"} {
		grid, err := parse(words)
		check.OK(t, err)
		cell, used := grid.Cells()[0], table.Under(grid)
		check.Equal(t, "what the methods read", [2]float64{rho.In(cell.For("a")), rho.In(cell.For("b"))}, [2]float64{100, 5})
		check.Equal(t, "changes to a", len(used.On("a").Changes()), 0)
		check.Equal(t, "changes to b", fmt.Sprint(used.On("b").Changes()), "[rho=5]")
		check.Equal(t, "key", used.Key(), "b.rho=5")
		check.Equal(t, "a derived setting", batch.In(cell.For("a")), 0)
		check.Equal(t, "the recorded budget", used.Value(budget), 1<<18)
	}
}

func TestTheListing(t *testing.T) {
	check.Equal(t, "listing", table.String(), `Name    Paper's value  Meaning
budget  262144         gradients
rho     100            the penalty (a, b)
batch   √K             samples in a step (a)
`)
}

func TestAnyTakesOnlyWhatIsAimedAtItsMethod(t *testing.T) {
	table := append(Table{Positive("rho", 100, "")}.Of("mine"), Any("mine"))
	grid := Grid{{"mine.rho", []float64{100}}, {"mine.Tol", []float64{-1}}}
	check.OK(t, table.Check(grid))
	check.Equal(t, "changes", table.Under(grid).Key(), "mine.Tol=-1")
	for _, name := range []string{"Tol", "yours.Tol", "mine.../x", "mine.*", "*"} {
		check.Fails(t, table.Check(Grid{{name, []float64{1}}}), "unknown setting")
	}
}
