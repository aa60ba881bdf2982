// Package settings holds the numbers of an experiment that -set can change, and grids of them.
//
// Code reads a number from its [Setting], and -list-settings prints the [Table] of the same
// values, so the two cannot disagree.
package settings

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"sync"
	"text/tabwriter"
)

// Setting is one number of an experiment, or of a method in it.
type Setting struct {
	Name, Meaning string
	// Method is empty for a setting of the whole experiment.
	Method string
	// Default is the paper's value. Where that depends on the data or on other settings,
	// it is 0 and Formula gives it.
	Default float64
	Formula string
	// Min and Max are the least and greatest value allowed.
	Min, Max float64
	Whole    bool
}

// Positive returns a setting that may be any positive number whose square is one too.
func Positive(name string, value float64, meaning string) Setting {
	return Setting{Name: name, Meaning: meaning, Default: value, Min: 1e-150, Max: 1e150}
}

// Count returns a setting that is a whole number in a range.
func Count(name string, value, least, most int, meaning string) Setting {
	return Setting{Name: name, Meaning: meaning, Default: float64(value), Min: float64(least), Max: float64(most), Whole: true}
}

// anyName is the name of the setting that [Any] returns.
const anyName = "*"

// Any returns the setting of an outside program that stands for all that it may have. Each
// must be aimed at it, as method.name.
func Any(method string) Setting {
	return Setting{
		Name: anyName, Method: method, Meaning: "any number, by -set METHOD.NAME=VALUE", Formula: "its own", Min: -math.MaxFloat64, Max: math.MaxFloat64,
	}
}

// Derived returns the setting with a formula in place of its default.
func (s Setting) Derived(formula string) Setting {
	s.Default, s.Formula = 0, formula
	return s
}

// In returns the setting's number among the values, or else its default.
func (s Setting) In(values Values) float64 {
	if i := slices.IndexFunc(values, func(v Value) bool { return v.Name == s.Name }); i >= 0 {
		return values[i].Number
	}
	return s.Default
}

// Given reports whether the values name the setting.
func (s Setting) Given(values Values) bool {
	return slices.ContainsFunc(values, func(v Value) bool { return v.Name == s.Name })
}

// Int is In for a whole number.
func (s Setting) Int(values Values) int { return int(s.In(values)) }

// FullName returns the name that reaches this setting alone.
func (s Setting) FullName() string {
	if s.Method == "" {
		return s.Name
	}
	return s.Method + "." + s.Name
}

// optionName is what an outside program's setting may be called. Compiled at start-up, it would
// take a sixth of the time of a small solve.
var optionName = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^[A-Za-z]\w{0,62}$`) })

func (s Setting) answersTo(name string) bool {
	if s.Name == anyName {
		own, aimed := strings.CutPrefix(name, s.Method+".")
		return aimed && optionName().MatchString(own)
	}
	return name == s.Name || name == s.FullName()
}

// Check returns an error if the setting cannot take the number.
func (s Setting) Check(number float64) error {
	switch {
	case s.Min <= number && number <= s.Max && (!s.Whole || number == math.Trunc(number)):
		return nil
	case s.Whole:
		return fmt.Errorf("it must be a whole number from %s to %s", Format(s.Min), Format(s.Max))
	}
	return fmt.Errorf("it must lie between %s and %s", Format(s.Min), Format(s.Max))
}

// Table is all the settings of an experiment.
type Table []Setting

// Of returns the settings as those of a method.
func (t Table) Of(method string) Table {
	t = slices.Clone(t)
	for i := range t {
		t[i].Method = method
	}
	return t
}

// Has reports whether a name, plain or aimed at a method, is that of a setting.
func (t Table) Has(name string) bool {
	return slices.ContainsFunc(t, func(s Setting) bool { return s.answersTo(name) })
}

// Check returns an error that names the first unknown setting, or value out of range.
func (t Table) Check(grid Grid) error {
	// A name goes into flags, paths and the names of columns.
	plainName := regexp.MustCompile(`^([a-z][a-z0-9_]*|\*)$`)
	for i, s := range t { // a guest's table is written by the user too
		if !plainName.MatchString(s.Name) || slices.ContainsFunc(t[:i], func(o Setting) bool { return o.FullName() == s.FullName() }) {
			return fmt.Errorf("the setting %q needs a name of its own, in lower-case letters, digits and _", s.FullName())
		}
		if err := s.Check(s.Default); err != nil && s.Formula == "" {
			return fmt.Errorf("the default of %s is out of range: %w", s.FullName(), err)
		}
	}
	for _, axis := range grid {
		if !t.Has(axis.Name) {
			return t.Unknown(axis.Name)
		}
		for _, s := range t {
			for _, number := range axis.Numbers {
				if err := s.Check(number); err != nil && s.answersTo(axis.Name) {
					return fmt.Errorf("-set %v is out of range: %w", Value{axis.Name, number}, err)
				}
			}
		}
	}
	return nil
}

// Unknown returns the error for a name that the table does not have.
func (t Table) Unknown(name string) error {
	if len(t) == 0 {
		return fmt.Errorf("-set %s: unknown setting: this experiment has none", name)
	}
	method, _, aimed := strings.Cut(name, ".")
	var names, own []string
	for _, s := range t {
		if s.Name == anyName {
			s.Name = s.Method + ".NAME"
		}
		if names = append(names, s.Name); s.Method == method {
			own = append(own, s.Name)
		}
	}
	switch slices.Sort(names); {
	case aimed && own == nil:
		return fmt.Errorf("-set %s: unknown setting: there is no method %q with settings; see -list-settings", name, method)
	case aimed:
		return fmt.Errorf("-set %s: unknown setting: %s has %s", name, method, strings.Join(slices.Compact(slices.Sorted(slices.Values(own))), ", "))
	}
	return fmt.Errorf("-set %s: unknown setting: choose from %s", name, strings.Join(slices.Compact(names), ", "))
}

// String lists the settings for readers, with one line for those that methods share.
func (t Table) String() string {
	if len(t) == 0 {
		return "This experiment has no settings.\n"
	}
	var lines Table
	var methods [][]string
	for _, s := range t {
		method := s.Method
		if s.Method = ""; !slices.Contains(lines, s) {
			lines, methods = append(lines, s), append(methods, nil)
		}
		i := slices.Index(lines, s)
		methods[i] = append(methods[i], method)
	}
	var text strings.Builder
	out := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	_, _ = fmt.Fprintln(out, "Name\tPaper's value\tMeaning") // to memory
	for i, s := range lines {
		if methods[i][0] != "" {
			s.Meaning += " (" + strings.Join(methods[i], ", ") + ")"
		}
		_, _ = fmt.Fprintf(out, "%s\t%s\t%s\n", s.Name, cmp.Or(s.Formula, Format(s.Default)), s.Meaning)
	}
	_ = out.Flush()
	return text.String()
}
