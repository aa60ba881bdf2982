package plots

import "slices"

// BarChart builds a panel with one line of text for each row, and on it a point with
// a horizontal bar for each series. The zero value is ready.
type BarChart struct {
	rows   []string
	series []Series
}

// Add puts a point on a row. The series gives only its name and style.
func (b *BarChart) Add(row string, series Series, value, low, high float64) {
	if !slices.Contains(b.rows, row) {
		b.rows = append(b.rows, row)
	}
	i := slices.IndexFunc(b.series, func(s Series) bool { return s.Name == series.Name })
	if i < 0 {
		i, b.series = len(b.series), append(b.series, series)
	}
	s := &b.series[i]
	s.Add(value, float64(slices.Index(b.rows, row)))
	s.XLow, s.XHigh = append(s.XLow, low), append(s.XHigh, high)
}

// Panel returns the chart, with its first row at the top.
func (b *BarChart) Panel(title string, x Axis) Panel {
	panel := Panel{Title: title, X: x, Y: Axis{Names: slices.Clone(b.rows)}}
	slices.Reverse(panel.Y.Names)
	for i, series := range b.series {
		nudge := 0.6 * ((float64(i)+0.5)/float64(len(b.series)) - 0.5) // keeps the bars of a row apart
		series.Y = slices.Clone(series.Y)
		for k, row := range series.Y {
			series.Y[k] = float64(len(b.rows)-1) - row - nudge
		}
		panel.Series = append(panel.Series, series)
	}
	return panel
}

// BarFigure returns bar charts side by side, as tall as their rows need.
func BarFigure(panels ...Panel) Figure {
	rows := 0
	for _, p := range panels {
		rows = max(rows, len(p.Y.Names))
	}
	return Figure{Panels: panels, Height: 0.3 + 0.085*float64(rows)}
}
