package plots

import (
	"bytes"
	"cmp"
	"errors"
	"image/color"
	"io"
	"slices"
	"sync"
	"time"

	"codeberg.org/go-pdf/fpdf"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/nrlalm/nrlalm/internal/safefile"
)

// grid is a figure's layout. Two panels fill the text width of a printed page.
type grid struct {
	columns, rows int
	cell          vg.Point // a panel, without any legend
	// Regions and curves of one name look different, so a figure with regions has
	// a legend under each panel. Any other has one, at the foot.
	ownLegends   bool
	legendHeight vg.Length
	size         vg.Point
}

// A smaller panel has no room for the labels of its axes.
const narrowestPanel, lowestPanel = 175, 145

// zoom is the size of a unit of the layout, in points.
func (f Figure) zoom() vg.Length { return vg.Length(cmp.Or(f.FontSize, 9) / 9) }

func (f Figure) grid() grid {
	g := grid{columns: cmp.Or(f.Columns, min(2, len(f.Panels)))}
	g.cell = vg.Point{X: 250, Y: 195}
	if g.columns > 2 {
		g.cell = vg.Point{X: 180, Y: 145}
	} else if g.columns == 1 {
		g.cell = vg.Point{X: 320, Y: 220}
	}
	if f.Width > 0 {
		width := vg.Length(f.Width) * vg.Centimeter / f.zoom()
		g.columns = max(1, min(g.columns, int(width/narrowestPanel)))
		g.cell.X = width / vg.Length(g.columns)
		g.cell.Y = max(0.72*g.cell.X, lowestPanel)
	}
	g.rows = (len(f.Panels) + g.columns - 1) / g.columns
	g.cell.Y *= vg.Length(cmp.Or(f.Height, 1))
	g.size = vg.Point{X: g.cell.X * vg.Length(g.columns), Y: g.cell.Y * vg.Length(g.rows)}
	if g.ownLegends = slices.ContainsFunc(f.Panels, func(p Panel) bool { return p.Regions != nil }); !g.ownLegends {
		g.legendHeight = legendOf(f.Panels...).height(g.size.X)
		g.size.Y += g.legendHeight + 3
		return g
	}
	for _, p := range f.Panels {
		g.legendHeight = max(g.legendHeight, legendOf(p).height(g.cell.X))
	}
	g.size.Y += g.legendHeight*vg.Length(g.rows) + 3
	return g
}

func (f Figure) drawOn(canvas vg.Canvas, zoom vg.Length, g grid) {
	if f = f.styled(); zoom != 1 {
		canvas.Scale(float64(zoom), float64(zoom))
	}
	page := draw.NewCanvas(canvas, g.size.X, g.size.Y)
	page.FillPolygon(color.White, rectangle(page.Min, page.Max))
	below := func(corner, size vg.Point) draw.Canvas {
		return draw.Canvas{Canvas: canvas, Rectangle: vg.Rectangle{
			Min: vg.Point{X: corner.X, Y: corner.Y - size.Y}, Max: vg.Point{X: corner.X + size.X, Y: corner.Y},
		}}
	}
	pitch := g.cell.Y
	if g.ownLegends {
		pitch += g.legendHeight
	} else {
		legendOf(f.Panels...).draw(below(vg.Point{Y: g.legendHeight + 3}, vg.Point{X: g.size.X, Y: g.legendHeight}))
	}
	for i, panel := range f.Panels {
		corner := vg.Point{X: g.cell.X * vg.Length(i%g.columns), Y: g.size.Y - pitch*vg.Length(i/g.columns)}
		panel.draw(draw.Crop(below(corner, g.cell), 5, -10, 4, -5))
		if g.ownLegends {
			legendOf(panel).draw(below(corner.Sub(vg.Point{Y: g.cell.Y}), vg.Point{X: g.cell.X, Y: g.legendHeight}))
		}
	}
}

// Save writes the figure to stem.pdf, stem.svg and stem.png.
func (f Figure) Save(stem string) error {
	if len(f.Panels) == 0 {
		return errors.New("a figure needs a panel")
	}
	if err := safefile.Write(stem+".pdf", f.writePDF); err != nil {
		return err
	}
	if err := safefile.Write(stem+".svg", f.writeSVG); err != nil {
		return err
	}
	return safefile.Write(stem+".png", f.writePNG)
}

// fixPDFDates keeps the time of day out of PDFs. gonum offers no way to do so for
// one document, so this sets fpdf's defaults.
var fixPDFDates = sync.OnceFunc(func() {
	fpdf.SetDefaultCreationDate(time.Unix(0, 0).UTC())
	fpdf.SetDefaultModificationDate(time.Unix(0, 0).UTC())
	fpdf.SetDefaultCatalogSort(true)
})

func (f Figure) writePDF(w io.Writer) error {
	fixPDFDates()
	g := f.grid()
	pdf := vgpdf.New(g.size.X*f.zoom(), g.size.Y*f.zoom())
	outlined := &outlineCanvas{CanvasSizer: pdf}
	f.drawOn(outlined, f.zoom(), g)
	_, err := pdf.WriteTo(w)
	return cmp.Or(outlined.err, err)
}

func (f Figure) writeSVG(w io.Writer) error {
	g := f.grid()
	svg := vgsvg.New(g.size.X*f.zoom(), g.size.Y*f.zoom())
	f.drawOn(svg, f.zoom(), g)
	var out bytes.Buffer
	if _, err := svg.WriteTo(&out); err != nil {
		return err
	}
	// Arial and Helvetica have the same metrics. Spaces beside a script must stay.
	text := bytes.ReplaceAll(out.Bytes(),
		[]byte("font-family:Liberation Sans;font-variant:normal;font-weight:normal;font-style:normal"),
		[]byte("font-family:Liberation Sans,Arial,Helvetica,sans-serif;white-space:pre"))
	_, err := w.Write(text)
	return err
}

func (f Figure) writePNG(w io.Writer) error {
	g := f.grid()
	image := vgimg.NewWith(vgimg.UseWH(g.size.X, g.size.Y), vgimg.UseDPI(int(300*f.zoom()))) // scaling would blur its text
	f.drawOn(image, 1, g)
	_, err := vgimg.PngCanvas{Canvas: image}.WriteTo(w)
	return err
}
