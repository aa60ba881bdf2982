package plots

import (
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// markerRoom is the distance that a label keeps from the middle of a marker.
const markerRoom vg.Length = 3.2

// drawLabels writes each point's label where it covers least of the markers and of
// the labels before it. A label that has to stand off gets a line to its point.
func (s surface) drawLabels(all []Series) {
	var taken []vg.Rectangle
	for _, series := range all {
		if series.Stroke == Points || series.Labels != nil {
			half := vg.Point{X: markerRoom, Y: markerRoom}
			for _, p := range s.points(series.X, series.Y) {
				taken = append(taken, vg.Rectangle{Min: p.Sub(half), Max: p.Add(half)})
			}
		}
	}
	style := textStyle(6.5)
	for _, series := range all {
		for i := range min(len(series.Labels), len(series.X), len(series.Y)) {
			label, at := series.Labels[i], s.points(series.X[i:i+1], series.Y[i:i+1])
			if label == "" || len(at) == 0 || !s.Contains(at[0]) {
				continue
			}
			box := placeLabel(at[0], vg.Point{X: style.Width(label), Y: style.Height("x")}, s.Rectangle, taken)
			taken = append(taken, box)
			nearest := vg.Point{X: min(max(at[0].X, box.Min.X), box.Max.X), Y: min(max(at[0].Y, box.Min.Y), box.Max.Y)}
			if distance(nearest, at[0]) > 2*float64(markerRoom) {
				s.StrokeLines(draw.LineStyle{Color: styleOf(Reference).color, Width: 0.3}, []vg.Point{at[0], nearest})
			}
			s.FillText(style, box.Min, label)
		}
	}
}

// placeLabel returns the nearest free box of the given size around a point, or failing
// that the one that overlaps least.
func placeLabel(at, size vg.Point, frame vg.Rectangle, taken []vg.Rectangle) (best vg.Rectangle) {
	sides := []vg.Point{{X: 1}, {X: -1}, {Y: 1}, {Y: -1}, {X: 1, Y: 1}, {X: 1, Y: -1}, {X: -1, Y: 1}, {X: -1, Y: -1}}
	least := math.Inf(1)
	for gap := markerRoom; gap < 12*markerRoom; gap += 2 * markerRoom {
		for _, side := range sides {
			corner := at.Add(vg.Point{X: side.X*(gap+size.X/2) - size.X/2, Y: side.Y*(gap+size.Y/2) - size.Y/2})
			box := vg.Rectangle{Min: corner, Max: corner.Add(size)}
			hidden := 2 * (float64(size.X*size.Y) - overlap(box, frame))
			for _, other := range taken {
				hidden += overlap(box, other)
			}
			if hidden < least-1e-6 {
				best, least = box, hidden
			}
		}
	}
	return best
}

// overlap returns the area that two rectangles share.
func overlap(a, b vg.Rectangle) float64 {
	width, height := min(a.Max.X, b.Max.X)-max(a.Min.X, b.Min.X), min(a.Max.Y, b.Max.Y)-max(a.Min.Y, b.Min.Y)
	return float64(max(0, width) * max(0, height))
}
