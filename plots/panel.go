package plots

import (
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// draw fills c with the panel. It sets the title and the axis labels itself: gonum
// takes a label to lie at the middle value, which distorts a logarithmic axis.
func (p Panel) draw(c draw.Canvas) {
	const textRoom = 14
	inner := draw.Crop(c, textRoom, 0, textRoom, 0)
	if p.Title != "" {
		inner.Max.Y -= textRoom
	}
	axes := p.axes()
	axes.Draw(inner)

	middle := axes.DataCanvas(inner)
	label := func(text string, size vg.Length, align draw.YAlignment, rotation float64, at vg.Point) {
		style := textStyle(size)
		style.XAlign, style.YAlign, style.Rotation = draw.XCenter, align, rotation
		c.FillText(style, at, text)
	}
	title := min(middle.Center().X, c.Max.X-textStyle(9.5).Width(p.Title)/2) // a long one must stay inside
	label(p.Title, 9.5, draw.YTop, 0, vg.Point{X: title, Y: c.Max.Y})
	label(p.X.Label, 9, draw.YBottom, 0, vg.Point{X: middle.Center().X, Y: c.Min.Y})
	label(p.Y.Label, 9, draw.YTop, math.Pi/2, vg.Point{X: c.Min.X, Y: middle.Center().Y})
}

// axes returns gonum's plot of the axes and their content.
func (p Panel) axes() *plot.Plot {
	var xs, ys [][]float64
	for _, s := range p.Series {
		xs, ys = append(xs, s.X, s.XLow, s.XHigh), append(ys, s.Y, s.YLow, s.YHigh)
	}
	for _, r := range p.Regions {
		xs, ys = append(xs, r.X), append(ys, r.Low, r.High)
	}
	p.X, p.Y = p.X.fitted(xs...), p.Y.fitted(ys...)

	out := plot.New()
	p.X.configure(&out.X)
	p.Y.configure(&out.Y)
	out.X.Tick.Label.YAlign = -1.2 // clear of the tick marks
	if p.Heat == nil {
		line := draw.LineStyle{Color: gridColor, Width: 0.4}
		out.Add(&plotter.Grid{Vertical: line, Horizontal: line})
	}
	out.Add(content(p))
	return out
}

// content is the plot.Plotter for a panel whose axes have been fitted.
type content Panel

func (p content) Plot(c draw.Canvas, out *plot.Plot) {
	s := surface{Canvas: c, xAxis: p.X, yAxis: p.Y}
	s.x, s.y = out.Transforms(&c)
	if p.Heat != nil {
		p.Heat.draw(s)
	}
	for _, region := range slices.Backward(p.Regions) { // the first is on top
		region.draw(s)
	}
	for _, series := range p.Series {
		series.drawBand(s)
	}
	for _, series := range p.Series {
		series.draw(s)
	}
}

// surface is a canvas with the map from data to it.
type surface struct {
	draw.Canvas
	xAxis, yAxis Axis
	x, y         func(float64) vg.Length
}

// points places the pairs that both axes can show.
func (s surface) points(x, y []float64) (points []vg.Point) {
	for i := range min(len(x), len(y)) {
		if s.xAxis.shows(x[i]) && s.yAxis.shows(y[i]) {
			points = append(points, vg.Point{X: s.x(x[i]), Y: s.y(y[i])})
		}
	}
	return points
}
