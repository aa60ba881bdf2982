package plots

import (
	"strings"
	"unicode"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/font/liberation"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
)

// Scripts are marked by private-use characters, so that no ordinary text, such as a
// data set's name, is ever taken for markup.
const (
	markSup, markSub, markEnd = "\ue000", "\ue001", "\ue002"
	scriptScale               = 0.72
)

// Sup returns s as a superscript, for use in a figure's text.
func Sup(s string) string { return markSup + s + markEnd }

// Sub returns s as a subscript, for use in a figure's text.
func Sub(s string) string { return markSub + s + markEnd }

// printable returns text as one line of valid UTF-8 without control characters, which
// XML forbids and which would end a row of a table.
func printable(text string) string {
	return strings.Map(func(char rune) rune {
		if unicode.IsControl(char) || char == 0xfffe || char == 0xffff {
			return ' '
		}
		return char
	}, text)
}

// scriptText is a text.Handler for one line with sub- and superscripts. gonum's own
// LaTeX handler can panic on those.
type scriptText struct{ text.Plain }

var typesetter = scriptText{text.Plain{Fonts: font.NewCache(liberation.Collection())}}

func textStyle(size vg.Length) text.Style {
	return text.Style{Color: ink, Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}, Handler: typesetter}
}

// textRun is a stretch of text in one size, placed from the start of the baseline.
type textRun struct {
	text   string
	face   font.Face
	offset vg.Point
}

func (h scriptText) layout(line string, fnt font.Font) (runs []textRun, width vg.Length) {
	add := func(s string, scale, rise vg.Length) {
		if s != "" {
			face := h.Fonts.Lookup(fnt, fnt.Size*scale)
			runs = append(runs, textRun{s, face, vg.Point{X: width, Y: rise * fnt.Size}})
			width += face.Width(s)
		}
	}
	for part := range strings.SplitSeq(printable(line), markEnd) {
		part, raised, _ := strings.Cut(part, markSup)
		part, lowered, _ := strings.Cut(part, markSub)
		add(part, 1, 0)
		add(raised, scriptScale, 0.38)
		add(lowered, scriptScale, -0.2)
	}
	return runs, width
}

func (h scriptText) Box(line string, fnt font.Font) (width, height, depth vg.Length) {
	_, width = h.layout(line, fnt)
	extents := h.Extents(fnt)
	return width, extents.Ascent, extents.Descent
}

func (h scriptText) Draw(c vg.Canvas, line string, style text.Style, at vg.Point) {
	runs, width := h.layout(line, style.Font)
	extents := h.Extents(style.Font)
	origin := vg.Point{
		X: vg.Length(style.XAlign) * width,
		Y: vg.Length(style.YAlign)*(extents.Ascent+extents.Descent) + extents.Descent,
	}
	if style.Rotation != 0 {
		c.Push()
		defer c.Pop()
		c.Translate(at)
		c.Rotate(style.Rotation)
		at = vg.Point{}
	}
	c.SetColor(style.Color)
	for _, run := range runs {
		c.FillString(run.face, at.Add(origin).Add(run.offset), run.text)
	}
}
