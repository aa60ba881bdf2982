package plots

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

var (
	ink       = color.Gray{Y: 0x20}
	gridColor = color.Gray{Y: 0xe6}
)

const (
	// Reference is the style for bounds and guide lines.
	Reference = -1
	// Unused stands for a style that no series of another name has in the figure.
	Unused = -2
)

// style tells series apart three ways, so that they survive greyscale printing.
type style struct {
	color  color.NRGBA
	marker draw.GlyphDrawer
	dashes []vg.Length
}

// The colours are Okabe and Ito's, which suit every common colour blindness.
var styles = [...]style{
	{color.NRGBA{0x00, 0x72, 0xb2, 0xff}, draw.RingGlyph{}, nil},
	{color.NRGBA{0xd5, 0x5e, 0x00, 0xff}, draw.CrossGlyph{}, []vg.Length{4, 2}},
	{color.NRGBA{0x00, 0x9e, 0x73, 0xff}, draw.TriangleGlyph{}, []vg.Length{1.2, 1.6}},
	{color.NRGBA{0xcc, 0x79, 0xa7, 0xff}, draw.SquareGlyph{}, []vg.Length{5, 1.5, 1, 1.5}},
	{color.NRGBA{0x00, 0x00, 0x00, 0xff}, draw.CircleGlyph{}, nil},
	{color.NRGBA{0x56, 0xb4, 0xe9, 0xff}, draw.BoxGlyph{}, []vg.Length{9, 2}},
	{color.NRGBA{0xe6, 0x9f, 0x00, 0xff}, draw.PyramidGlyph{}, []vg.Length{2.2, 2.2}},
}

// polygon is a regular one, turned by a share of the angle between its corners. Every other
// corner of a star is drawn in.
type polygon struct {
	corners      int
	turn         float64
	filled, star bool
}

// laterMarkers are those of the styles past the first seven.
var laterMarkers = [len(styles)]polygon{
	{4, 0, true, false}, {3, 0.5, false, false}, {10, 0, true, true}, {4, 0, false, false},
	{3, 0.5, true, false}, {3, 0.25, false, false}, {3, 0.75, true, false},
}

// DrawGlyph implements draw.GlyphDrawer.
func (p polygon) DrawGlyph(c *draw.Canvas, style draw.GlyphStyle, at vg.Point) {
	var outline []vg.Point
	for i := range p.corners {
		radius := 1.3 * style.Radius
		if p.star && i%2 == 1 {
			radius /= 2.2
		}
		sin, cos := math.Sincos(2 * math.Pi * (float64(i) + p.turn) / float64(p.corners))
		outline = append(outline, at.Add(vg.Point{X: radius * vg.Length(sin), Y: radius * vg.Length(cos)}))
	}
	if p.filled {
		c.FillPolygon(style.Color, outline)
	} else {
		c.StrokeLines(draw.LineStyle{Color: style.Color, Width: 0.5}, append(outline, outline[0]))
	}
}

// styleOf returns one of the styles above and, past those, their colours with other markers
// and dashes.
func styleOf(index int) style {
	const n = len(styles)
	if index < 0 {
		return style{color.NRGBA{0x66, 0x66, 0x66, 0xff}, draw.PlusGlyph{}, nil}
	}
	if index < n {
		return styles[index]
	}
	round, place := index/n-1, index%n
	dashes := []vg.Length{7 + 2*vg.Length(round), 1.5}
	for range place {
		dashes = append(dashes, 0.8, 1.5)
	}
	// The colours run backwards, so that those of the first series come again last.
	return style{styles[n-1-place].color, laterMarkers[(place+round)%n], dashes}
}

// styled returns the figure with a style in place of each Unused.
func (f Figure) styled() Figure {
	taken, given := map[int]bool{}, map[string]int{}
	for _, panel := range f.Panels {
		for _, series := range panel.Series {
			taken[series.Style] = true
		}
	}
	next := len(styles) // in other figures, the lower ones stand for other things
	f.Panels = slices.Clone(f.Panels)
	for p := range f.Panels {
		f.Panels[p].Series = slices.Clone(f.Panels[p].Series)
		for i, series := range f.Panels[p].Series {
			if series.Style != Unused {
				continue
			}
			if _, ok := given[series.Name]; !ok {
				for taken[next] {
					next++
				}
				given[series.Name], taken[next] = next, true
			}
			f.Panels[p].Series[i].Style = given[series.Name]
		}
	}
	return f
}

// tint returns a pale form of the colour, for filling an area. It is opaque, because
// gonum's PDF canvas turns a see-through colour grey.
func (s style) tint() color.NRGBA {
	pale := func(channel uint8) uint8 { return 0xff - (0xff-channel)/4 }
	return color.NRGBA{pale(s.color.R), pale(s.color.G), pale(s.color.B), 0xff}
}
