package plots

import (
	"image/color"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

var (
	ink       = color.Gray{Y: 0x20}
	gridColor = color.Gray{Y: 0xe6}
)

// Reference is the style for bounds and guide lines.
const Reference = -1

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

func styleOf(index int) style {
	if index < 0 {
		return style{color.NRGBA{0x66, 0x66, 0x66, 0xff}, draw.PlusGlyph{}, nil}
	}
	return styles[index%len(styles)]
}

// tint returns a pale form of the colour, for filling an area. It is opaque, because
// gonum's PDF canvas turns a see-through colour grey.
func (s style) tint() color.NRGBA {
	pale := func(channel uint8) uint8 { return 0xff - (0xff-channel)/4 }
	return color.NRGBA{pale(s.color.R), pale(s.color.G), pale(s.color.B), 0xff}
}
