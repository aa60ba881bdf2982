package settings

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// MaxCells limits a grid from the command line, since each cell is a whole experiment.
const MaxCells = 1000

// Format writes a number so that it reads back exactly, and a count without an exponent.
func Format(number float64) string {
	if number == math.Trunc(number) && math.Abs(number) <= 1<<31 {
		return strconv.FormatFloat(number, 'f', -1, 64)
	}
	return strings.NewReplacer("e-0", "e-", "e+0", "e", "e+", "e").Replace(fmt.Sprint(number))
}

// Value is a number for a setting. The name is plain, or else method.name.
type Value struct {
	Name   string
	Number float64
}

// String returns name=number.
func (v Value) String() string { return v.Name + "=" + Format(v.Number) }

// Values is one cell of a grid. What it does not name keeps its default.
type Values []Value

// For returns the values as a method reads them: under plain names, with those that are
// aimed at it first, and without those aimed at others.
func (values Values) For(method string) (own Values) {
	for _, v := range values {
		if name, aimed := strings.CutPrefix(v.Name, method+"."); aimed {
			own = slices.Insert(own, 0, Value{name, v.Number})
		} else if !strings.Contains(name, ".") {
			own = append(own, v)
		}
	}
	return own
}

// AimedAt returns, under plain names, only the values that name the method.
func (values Values) AimedAt(method string) (own Values) {
	for _, v := range values {
		if name, aimed := strings.CutPrefix(v.Name, method+"."); aimed && optionName().MatchString(name) {
			own = append(own, Value{name, v.Number})
		}
	}
	return own
}

// Grid returns the grid that has only this cell.
func (values Values) Grid() (grid Grid) {
	for _, v := range values {
		grid = append(grid, Axis{v.Name, []float64{v.Number}})
	}
	return grid
}

// String returns the values, separated by commas.
func (values Values) String() string { return strings.Join(values.Grid().words(), ",") }

// Axis is the numbers that one setting takes.
type Axis struct {
	Name    string    `json:"name"`
	Numbers []float64 `json:"values"`
}

// Labels returns the numbers as text.
func (a Axis) Labels() []string {
	labels := make([]string, len(a.Numbers))
	for i, number := range a.Numbers {
		labels[i] = Format(number)
	}
	return labels
}

// String returns the axis as -set takes it.
func (a Axis) String() string { return a.Name + "=" + strings.Join(a.Labels(), ",") }

// Grid is every combination of its axes. It is the value of the flag -set.
type Grid []Axis

// Cells returns the combinations, with the last axis changing fastest. A grid without axes
// has one, in which every setting has its default.
func (g Grid) Cells() []Values {
	cells := []Values{nil}
	for _, axis := range g {
		var longer []Values
		for _, cell := range cells {
			for _, number := range axis.Numbers {
				longer = append(longer, append(slices.Clip(cell), Value{axis.Name, number}))
			}
		}
		cells = longer
	}
	return cells
}

// Varied returns the axes that have more than one number.
func (g Grid) Varied() Grid {
	return slices.DeleteFunc(slices.Clone(g), func(a Axis) bool { return len(a.Numbers) < 2 })
}

// Set adds the axis name=number,number,…. A name may have only one axis.
func (g *Grid) Set(text string) error {
	name, list, _ := strings.Cut(text, "=")
	axis := Axis{Name: strings.TrimSpace(name)}
	if axis.Name == "" || list == "" {
		return errors.New("write name=value or name=value,value, such as rho=1,10,100")
	}
	for word := range strings.SplitSeq(list, ",") {
		number, err := strconv.ParseFloat(strings.TrimSpace(word), 64)
		if err != nil || math.IsNaN(number) {
			return fmt.Errorf("%q is not a number", word)
		}
		if slices.Contains(axis.Numbers, number) {
			return fmt.Errorf("%s is listed twice", word)
		}
		axis.Numbers = append(axis.Numbers, number)
	}
	if i := slices.IndexFunc(*g, func(a Axis) bool { return a.Name == axis.Name }); i < 0 {
		*g = append(*g, axis)
	} else if old := (*g)[i]; !slices.Equal(old.Numbers, axis.Numbers) {
		return fmt.Errorf("%v was already given; to run several values, list them with commas", old)
	}
	cells := 1
	for _, a := range *g {
		cells *= len(a.Numbers)
	}
	if cells > MaxCells {
		return fmt.Errorf("the grid would have %d cells, and the limit is %d", cells, MaxCells)
	}
	return nil
}

// String returns the axes, separated by spaces.
func (g Grid) String() string { return strings.Join(g.words(), " ") }

func (g Grid) words() (words []string) {
	for _, axis := range g {
		words = append(words, axis.String())
	}
	return words
}
