package settings

import (
	"slices"
	"strings"
)

// Use is a setting as a run had it.
type Use struct {
	Name   string `json:"name"`
	Method string `json:"method,omitempty"`
	// Values has one number, or those of a grid. It is empty if the setting was left to its Formula.
	Values  []float64 `json:"values,omitempty"`
	Paper   float64   `json:"paper,omitempty"`
	Formula string    `json:"formula,omitempty"`
	// ChangedBy is the -set that made it differ from the paper's, or empty.
	ChangedBy string `json:"changed_by,omitempty"`
}

// Used is every setting of a run, for its manifest.
type Used []Use

// Under returns what the settings come to on a grid.
func (t Table) Under(grid Grid) (used Used) {
	for _, s := range t.named(grid) {
		u := Use{Name: s.Name, Method: s.Method, Paper: s.Default, Formula: s.Formula}
		if s.Formula == "" {
			u.Values = []float64{s.Default}
		}
		i := slices.IndexFunc(grid, func(a Axis) bool { return a.Name == s.FullName() })
		if i < 0 {
			i = slices.IndexFunc(grid, func(a Axis) bool { return a.Name == s.Name })
		}
		if i >= 0 && !slices.Equal(u.Values, grid[i].Numbers) {
			u.Values, u.ChangedBy = grid[i].Numbers, grid[i].String()
		}
		used = append(used, u)
	}
	return used
}

// named returns the table with, in place of each [Any], the settings that a grid gives it.
func (t Table) named(grid Grid) Table {
	named := slices.DeleteFunc(slices.Clone(t), func(s Setting) bool { return s.Name == anyName })
	for _, s := range t {
		for _, axis := range grid {
			if own := s; s.Name == anyName && s.answersTo(axis.Name) && !named.Has(axis.Name) {
				own.Name = strings.TrimPrefix(axis.Name, s.Method+".")
				named = append(named, own)
			}
		}
	}
	return named
}

// On returns the settings that the results of some methods rest on: theirs, and the experiment's.
func (used Used) On(methods ...string) Used {
	return slices.DeleteFunc(slices.Clone(used), func(u Use) bool { return u.Method != "" && !slices.Contains(methods, u.Method) })
}

// Changes returns each -set that changed one of the settings, once.
func (used Used) Changes() (changes []string) {
	for _, u := range used {
		if u.ChangedBy != "" && !slices.Contains(changes, u.ChangedBy) {
			changes = append(changes, u.ChangedBy)
		}
	}
	return changes
}

// Key returns a text that differs between runs whose changed settings differ, however
// those were written.
func (used Used) Key() string {
	var words []string
	for _, u := range used {
		if u.ChangedBy != "" {
			words = append(words, Axis{u.FullName(), u.Values}.String())
		}
	}
	return strings.Join(words, " ")
}

// Value returns what a setting of the whole experiment was. A run that recorded none had
// the default.
func (used Used) Value(s Setting) float64 {
	for _, u := range used {
		if u.FullName() == s.Name && len(u.Values) == 1 {
			return u.Values[0]
		}
	}
	return s.Default
}

// FullName returns the name that reaches this setting alone.
func (u Use) FullName() string { return Setting{Name: u.Name, Method: u.Method}.FullName() }
