package plots

import (
	"cmp"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// between returns the outline of the area between two curves.
func (s surface) between(x, low, high []float64) []vg.Point {
	upper := s.points(x, high)
	slices.Reverse(upper)
	return s.ClipPolygonXY(append(s.points(x, low), upper...))
}

func (series Series) drawBand(s surface) {
	s.FillPolygon(styleOf(series.Style).tint(), s.between(series.X, series.YLow, series.YHigh))
}

func (series Series) draw(s surface) {
	bar := draw.LineStyle{Color: styleOf(series.Style).color, Width: 1}
	for i := range series.XLow {
		ends := s.points([]float64{series.XLow[i], series.XHigh[i]}, []float64{series.Y[i], series.Y[i]})
		s.StrokeLines(bar, s.ClipLinesXY(ends)...)
	}
	series.trace(s.Canvas, s.points(series.X, series.Y))
}

// drawLine draws the series' line through the given points.
func (series Series) drawLine(c draw.Canvas, points []vg.Point) {
	style := styleOf(series.Style)
	line, path := draw.LineStyle{Color: style.color, Width: 1.1, Dashes: style.dashes}, points
	switch series.Stroke {
	case Solid:
		line.Dashes = nil
	case Dashed:
		line.Dashes, line.Width = []vg.Length{2.5, 2}, 0.8
	case Points:
		path = nil
	case Stairs:
		path = nil
		for i, p := range points {
			path = append(path, vg.Point{X: p.X, Y: points[max(0, i-1)].Y}, p)
		}
	case Joined:
	}
	c.StrokeLines(line, c.ClipLinesXY(thinned(path))...)
}

func (series Series) mark(c draw.Canvas, at vg.Point) {
	style := styleOf(series.Style)
	c.DrawGlyph(draw.GlyphStyle{Color: style.color, Radius: 2.2, Shape: style.marker}, at)
}

// trace draws the series' line and markers through the given points.
func (series Series) trace(c draw.Canvas, points []vg.Point) {
	series.drawLine(c, points)
	if series.Stroke == Stairs {
		points = series.alongStairs(points)
	} else if series.Stroke != Joined && series.Stroke != Points {
		return
	}
	var last vg.Point
	for _, p := range points {
		if series.Stroke == Points || distance(p, last) > 8 { // crowded markers would hide the line
			series.mark(c, p)
			last = p
		}
	}
}

// alongStairs returns evenly spaced points on a step curve. Each style has its own, since such
// curves often coincide.
func (series Series) alongStairs(corners []vg.Point) (points []vg.Point) {
	const spacing = 42
	for i := 1; i < len(corners); i++ {
		first := corners[0].X + 4 + vg.Length(max(series.Style, 0)*17%spacing)
		for x := first + spacing*vg.Length(len(points)); x < corners[i].X; x += spacing {
			points = append(points, vg.Point{X: x, Y: corners[i-1].Y})
		}
	}
	return points
}

func distance(p, q vg.Point) float64 { return math.Hypot(float64(p.X-q.X), float64(p.Y-q.Y)) }

// thinned drops points too close together to see, which keeps files small.
func thinned(path []vg.Point) (kept []vg.Point) {
	for i, p := range path {
		if i == 0 || i == len(path)-1 || distance(p, kept[len(kept)-1]) > 0.7 {
			kept = append(kept, p)
		}
	}
	return kept
}

func (r Region) draw(s surface) {
	r.paint(s.Canvas, s.between(r.X, r.Low, r.High))
}

// paint fills an outline, or hatches it.
func (r Region) paint(c draw.Canvas, outline []vg.Point) {
	if len(outline) < 3 {
		return
	}
	style := styleOf(r.Style)
	outline = thinned(append(outline, outline[0]))
	if r.Hatched {
		c.StrokeLines(draw.LineStyle{Color: style.color, Width: 0.5}, hatching(outline)...)
	} else {
		c.FillPolygon(style.tint(), outline)
	}
	c.StrokeLines(draw.LineStyle{Color: style.color, Width: 0.8}, outline)
}

// hatching returns the parts of the lines x + y = constant inside a closed outline.
func hatching(outline []vg.Point) (lines [][]vg.Point) {
	const spacing = 4.5
	low, high := vg.Length(math.Inf(1)), vg.Length(math.Inf(-1))
	for _, p := range outline {
		low, high = min(low, p.X+p.Y), max(high, p.X+p.Y)
	}
	for level := low + spacing/2; level < high; level += spacing {
		var crossings []vg.Point
		for i, q := range outline[1:] {
			p := outline[i]
			if a, b := p.X+p.Y-level, q.X+q.Y-level; (a < 0) != (b < 0) {
				crossings = append(crossings, p.Add(q.Sub(p).Scale(a/(a-b))))
			}
		}
		slices.SortFunc(crossings, func(p, q vg.Point) int { return cmp.Compare(p.X, q.X) })
		lines = slices.AppendSeq(lines, slices.Chunk(crossings, 2))
	}
	return lines
}

func rectangle(lo, hi vg.Point) []vg.Point {
	return []vg.Point{lo, {X: hi.X, Y: lo.Y}, hi, {X: lo.X, Y: hi.Y}}
}

func (h *Heat) draw(s surface) {
	for i, row := range h.Values {
		for j, value := range row {
			at := func(offset float64) vg.Point {
				return vg.Point{X: s.x(float64(j) + offset), Y: s.y(float64(i) + offset)}
			}
			style := textStyle(7.5)
			style.XAlign, style.YAlign = draw.XCenter, draw.YCenter
			fill, label := color.NRGBA{0xd8, 0xd8, 0xd8, 0xff}, "–"
			if value > 0 {
				depth := min(max(math.Log(value/h.Min)/math.Log(h.Max/h.Min), 0), 1)
				shade := func(light, dark float64) uint8 { return uint8(light + depth*(dark-light)) }
				fill, label = color.NRGBA{shade(0xf7, 0x08), shade(0xfb, 0x45), shade(0xff, 0x94), 0xff}, plainNumber(value)
				if depth > 0.6 {
					style.Color = color.White
				}
			}
			s.FillPolygon(fill, rectangle(at(-0.48), at(0.48)))
			s.FillText(style, at(0), label)
		}
	}
}
