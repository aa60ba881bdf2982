package plots

import (
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Legends go below the axes, where they cannot cover data.
const (
	legendRowHeight vg.Length = 12
	sampleWidth     vg.Length = 16
	entryGap        vg.Length = 16
)

type legendEntry struct {
	name   string
	sample func(c draw.Canvas, middle vg.Point)
}

type legend []legendEntry

// legendOf lists the named regions and series of the panels, each name once.
func legendOf(panels ...Panel) (l legend) {
	add := func(name string, sample func(draw.Canvas, vg.Point)) {
		if name != "" && !slices.ContainsFunc(l, func(e legendEntry) bool { return e.name == name }) {
			l = append(l, legendEntry{name, sample})
		}
	}
	for _, p := range panels {
		for _, region := range p.Regions {
			add(region.Name, func(c draw.Canvas, middle vg.Point) {
				half := vg.Point{X: sampleWidth / 2, Y: 3.5}
				region.paint(c, rectangle(middle.Sub(half), middle.Add(half)))
			})
		}
		for _, series := range p.Series {
			add(series.Name, func(c draw.Canvas, middle vg.Point) {
				half := vg.Point{X: sampleWidth / 2}
				series.drawLine(c, []vg.Point{middle.Sub(half), middle.Add(half)})
				if series.Stroke != Solid && series.Stroke != Dashed {
					series.mark(c, middle)
				}
			})
		}
	}
	return l
}

func (e legendEntry) width() vg.Length { return sampleWidth + textStyle(8).Width(e.name) + entryGap }

// rows breaks the legend into rows of at most the given width.
func (l legend) rows(width vg.Length) (rows []legend) {
	used := width
	for _, entry := range l {
		if used += entry.width(); used > width {
			rows, used = append(rows, nil), entry.width()
		}
		rows[len(rows)-1] = append(rows[len(rows)-1], entry)
	}
	return rows
}

func (l legend) height(width vg.Length) vg.Length {
	return vg.Length(len(l.rows(width))) * legendRowHeight
}

// draw centres the rows at the top of c.
func (l legend) draw(c draw.Canvas) {
	style := textStyle(8)
	style.YAlign = draw.YCenter
	at := vg.Point{Y: c.Max.Y + legendRowHeight/2}
	for _, row := range l.rows(c.Size().X) {
		at.X, at.Y = c.Center().X+entryGap/3, at.Y-legendRowHeight
		for _, entry := range row {
			at.X -= entry.width() / 2
		}
		for _, entry := range row {
			entry.sample(c, at.Add(vg.Point{X: sampleWidth / 2}))
			c.FillText(style, at.Add(vg.Point{X: sampleWidth + 4}), entry.name)
			at.X += entry.width()
		}
	}
}
