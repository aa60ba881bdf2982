package plots

import (
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// plot lays the panel out for gonum.
func (p Panel) plot() *plot.Plot {
	var xs, ys [][]float64
	for _, s := range p.Series {
		xs, ys = append(xs, s.X, s.XLow, s.XHigh), append(ys, s.Y, s.YLow, s.YHigh)
	}
	for _, r := range p.Regions {
		xs, ys = append(xs, r.X), append(ys, r.Low, r.High)
	}
	p.X, p.Y = p.X.fitted(xs...), p.Y.fitted(ys...)

	out := plot.New()
	out.Title.Text, out.Title.Padding = p.Title, 5
	out.Title.TextStyle.Font, out.Title.TextStyle.Handler = textStyle(9.5).Font, typesetter
	p.X.configure(&out.X)
	p.Y.configure(&out.Y)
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
	for _, region := range p.Regions {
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
