// Package plots draws figures and tables from plain numbers. The same input gives
// the same bytes.
package plots

import (
	"fmt"
	"slices"
)

// Figure is a grid of panels.
type Figure struct {
	Panels []Panel
	// Columns is the number of panels in a row. Zero means at most two.
	Columns int
	// Height scales the height of a panel. Zero means 1.
	Height float64
	// Width is that of the whole figure, in centimetres. Panels go below each other if they
	// do not fit abreast. Zero means what the panels need.
	Width float64
	// FontSize is that of the axes' labels, in points, and all else is in proportion. Zero means 9.
	FontSize float64
}

// Panel is one pair of axes and what is drawn on them.
type Panel struct {
	Title   string
	X, Y    Axis
	Regions []Region
	Series  []Series
	Heat    *Heat
}

// Axis describes one axis. A logarithmic one leaves out values that are not positive.
type Axis struct {
	Label string
	Log   bool
	// Min and Max are the range. If they are equal, it is fitted to the data.
	Min, Max float64
	// Names makes the axis categorical, with Names[i] at position i.
	Names []string
}

// Stroke is how a series is drawn.
type Stroke int

const (
	// Joined is markers joined by a line.
	Joined Stroke = iota
	// Solid is a line alone.
	Solid
	// Dashed is a dashed line alone.
	Dashed
	// Points is markers alone.
	Points
	// Stairs is a line that keeps each value until the next x, with a few markers along it.
	Stairs
)

// Series is one curve or set of points. NaN marks a missing value.
type Series struct {
	// Name is its entry in the legend. Empty means none.
	Name string
	// Of names the method, or the like, that it belongs to. It may be empty.
	Of string
	// Style picks the colour, marker and dashes. No two styles look alike.
	Style  int
	Stroke Stroke
	X, Y   []float64
	// YLow and YHigh, if given, bound a shaded band.
	YLow, YHigh []float64
	// XLow and XHigh, if given, are the ends of horizontal bars.
	XLow, XHigh []float64
}

// Add appends a point.
func (s *Series) Add(x, y float64) { s.X, s.Y = append(s.X, x), append(s.Y, y) }

// AddBand appends a point with the limits of the band there.
func (s *Series) AddBand(x, y, low, high float64) {
	s.Add(x, y)
	s.YLow, s.YHigh = append(s.YLow, low), append(s.YHigh, high)
}

// Styled is something that always has one label and one style. A negative style means [Unused].
type Styled interface {
	Label() string
	Style() int
}

// SeriesOf returns an empty series for it.
func SeriesOf(s Styled, stroke Stroke) Series {
	series := Series{Name: s.Label(), Of: fmt.Sprint(s), Style: s.Style(), Stroke: stroke}
	if series.Style < 0 {
		series.Style = Unused
	}
	return series
}

// Cumulative returns the series as a step curve over [from, to], whose height at x is
// the share of the values that are at most x. NaN and +Inf are never reached. Given each
// problem's cost over the best solver's, it is the performance profile of Dolan and Moré.
func (s Series) Cumulative(values []float64, from, to float64) Series {
	s.Stroke, s.X, s.Y = Stairs, []float64{from}, []float64{0}
	reached := slices.DeleteFunc(slices.Clone(values), func(v float64) bool { return !(v <= to) })
	slices.Sort(reached)
	for i, v := range reached {
		if v > s.X[len(s.X)-1] {
			s.Add(v, 0)
		}
		s.Y[len(s.Y)-1] = float64(i+1) / float64(len(values))
	}
	s.Add(to, s.Y[len(s.Y)-1])
	return s
}

// ProfilePanel returns an empty panel for performance profiles, whose cost has the given label.
func ProfilePanel(title, label string) Panel {
	return Panel{Title: title, X: Axis{Label: label, Log: true, Min: 1, Max: 1000}, Y: Axis{Label: "Share solved", Max: 1.03}}
}

// AddProfile draws a solver's cost on each problem over the least, which is +Inf where it fails.
func (p *Panel) AddProfile(s Series, ratios []float64) {
	p.Series = append(p.Series, s.Cumulative(ratios, p.X.Min, p.X.Max))
}

// Region is the area between two curves over a rising X, on linear axes.
type Region struct {
	Name         string
	Style        int
	Hatched      bool
	X, Low, High []float64
}

// Heat is a grid of positive numbers on two categorical axes. Each cell shows its
// value, on a colour that darkens with its logarithm. NaN is a grey dash.
type Heat struct {
	// Values[i][j] belongs to Y.Names[i] and X.Names[j].
	Values [][]float64
	// Min and Max are the ends of the colour scale.
	Min, Max float64
}

// Guide returns a dashed grey line, for a bound or a reference value.
func Guide(name string, x, y []float64) Series {
	return Series{Name: name, Style: Reference, Stroke: Dashed, X: x, Y: y}
}
