package plots

import (
	"image/color"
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
	{color.NRGBA{0x56, 0xb4, 0xe9, 0xff}, draw.BoxGlyph{}, nil},
	{color.NRGBA{0xe6, 0x9f, 0x00, 0xff}, draw.PyramidGlyph{}, []vg.Length{4, 2}},
}

// styleOf returns one of the styles above and, past those, other pairings of their colours
// and markers, each with dashes of its own.
func styleOf(index int) style {
	const n = len(styles)
	if index < 0 {
		return style{color.NRGBA{0x66, 0x66, 0x66, 0xff}, draw.PlusGlyph{}, nil}
	}
	if index < n {
		return styles[index]
	}
	// The colours run backwards, so that those of the first series come again last.
	colour := n - 1 - index%n
	dashes := []vg.Length{7 + vg.Length(index/n-1)*2, 1.5}
	for range index % n {
		dashes = append(dashes, 0.8, 1.5)
	}
	return style{styles[colour].color, styles[(colour+3*(index/n))%n].marker, dashes}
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
