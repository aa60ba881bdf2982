package plots

import (
	"cmp"
	"fmt"

	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

// outlineCanvas draws text as filled outlines. gonum's PDF text is limited to
// code page 1252, which has no Greek. A character that the font lacks, as in the
// name of someone's file, leaves a gap; the SVG has it.
type outlineCanvas struct {
	vg.CanvasSizer
	err error // from a character that could not be drawn
}

func (c *outlineCanvas) FillString(face font.Face, at vg.Point, text string) {
	var (
		buffer sfnt.Buffer
		path   vg.Path
	)
	em := fixed.Int26_6(face.Face.UnitsPerEm())
	scale := face.Font.Size / vg.Length(em)
	for i, char := range text {
		glyph, err := face.Face.GlyphIndex(&buffer, char)
		segments, loadErr := face.Face.LoadGlyph(&buffer, glyph, em, nil)
		if err = cmp.Or(err, loadErr); err != nil {
			c.err = fmt.Errorf("drawing %q of %q: %w", char, text, err)
			return
		}
		left := at.X + face.Width(text[:i]+string(char)) - face.Width(string(char))
		var current vg.Point
		for _, segment := range segments {
			var p [3]vg.Point
			for k, arg := range segment.Args {
				p[k] = vg.Point{X: left + vg.Length(arg.X)*scale, Y: at.Y - vg.Length(arg.Y)*scale}
			}
			switch segment.Op {
			case sfnt.SegmentOpMoveTo:
				path.Move(p[0])
				current = p[0]
			case sfnt.SegmentOpLineTo:
				path.Line(p[0])
				current = p[0]
			case sfnt.SegmentOpQuadTo: // PDF has only cubic curves
				path.CubeTo(current.Add(p[0].Scale(2)).Scale(1.0/3), p[1].Add(p[0].Scale(2)).Scale(1.0/3), p[1])
				current = p[1]
			case sfnt.SegmentOpCubeTo:
				path.CubeTo(p[0], p[1], p[2])
				current = p[2]
			}
		}
	}
	if len(path) > 0 {
		c.Fill(path)
	}
}
