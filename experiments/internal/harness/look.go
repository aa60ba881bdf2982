package harness

import (
	"cmp"
	"errors"
	"flag"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/plots"
)

// Look is how the user wants the figures. It changes no measurement and no claim.
type Look struct {
	// Width and FontSize are those of [plots.Figure].
	Width, FontSize float64
	// Show lists the methods to draw, in order. Nil means all.
	Show []Shown
}

// Shown is a method with the user's label for it, which may be empty.
type Shown struct{ Method, Label string }

func (l *Look) define(flags *flag.FlagSet) {
	sizeFlag := func(value *float64, name, usage string, least, most float64) {
		flags.Func(name, usage, func(text string) (err error) {
			if *value, err = strconv.ParseFloat(text, 64); err != nil || !(least <= *value && *value <= most) {
				return fmt.Errorf("it must be a number from %v to %v", least, most)
			}
			return nil
		})
	}
	sizeFlag(&l.Width, "width", "the width of each figure, in `centimetres`", 5, 50)
	sizeFlag(&l.FontSize, "font-size", "the size of the figures' labels, in `points` (default 9)", 5, 24)
	flags.Var(Repeatable(l.show), "show", "draw only these `methods`, in this order; name=label renames one, as in auto=Ours,ipopt")
}

func (l *Look) show(list string) error {
	for entry := range strings.SplitSeq(list, ",") {
		method, label, _ := strings.Cut(entry, "=")
		if method = strings.TrimSpace(method); method == "" || l.place(method) >= 0 {
			return errors.New("name each method once, as in auto=Ours,ipopt")
		}
		l.Show = append(l.Show, Shown{method, strings.TrimSpace(label)})
	}
	return nil
}

func (l Look) place(method string) int {
	return slices.IndexFunc(l.Show, func(s Shown) bool { return s.Method == method })
}

// Arrange returns the series of the methods that are shown, in order and with their labels.
// Those of no method follow.
func (l Look) Arrange(all []plots.Series) (shown []plots.Series) {
	if l.Show == nil {
		return all
	}
	for _, s := range l.Show {
		for _, series := range all {
			if series.Of == s.Method {
				series.Name = cmp.Or(s.Label, series.Name)
				shown = append(shown, series)
			}
		}
	}
	return append(shown, record.Where(all, func(s plots.Series) bool { return s.Of == "" })...)
}

// apply gives a page's figures the look. The error is for a method that the page does not have.
func (l Look) apply(page *Page) error {
	known := record.Column(page.Outcomes, func(o Outcome) string { return o.Method })
	for i := range page.Sections {
		figure := &page.Sections[i].Figure
		figure.Width, figure.FontSize, figure.Panels = l.Width, l.FontSize, slices.Clone(figure.Panels)
		for k, panel := range figure.Panels {
			known = append(known, record.Column(panel.Series, func(s plots.Series) string { return s.Of })...)
			figure.Panels[k].Series = l.Arrange(panel.Series)
		}
	}
	known = slices.Compact(slices.Sorted(slices.Values(record.Where(known, func(name string) bool { return name != "" }))))
	for _, s := range l.Show {
		if !slices.Contains(known, s.Method) {
			return fmt.Errorf("-show: these results have no method %q; they have %s", s.Method, cmp.Or(strings.Join(known, ", "), "none"))
		}
	}
	return nil
}
