package harness

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/nrlalm/nrlalm/cmd/settings"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/plots"
)

const gridFile = "grid.csv"

// Quantity is one way to sum up a method's result, which a grid shows over its settings.
type Quantity struct {
	// Column is its name in grid.csv, and Label that on an axis.
	Column, Label, Unit string
	Log                 bool
}

// Outcome sums up one method on one set.
type Outcome struct {
	// On is zero in an experiment without data.
	On     DataSet
	Method string
	// Series gives the method's label and style.
	Series plots.Series
	// Numbers has one for each of the page's quantities. One that is not finite means failure.
	Numbers []float64
}

// point is an outcome in one cell.
type point struct {
	Outcome
	cell settings.Values
}

// drawGrid draws each cell in its own folder, and returns the page that joins them.
func (p Program) drawGrid(folder Folder) (page Page, _ error) {
	varied, cells := folder.Manifest.Settings.Set.Varied(), folder.Manifest.Settings.Set.Cells()
	var points, shown []point
	var verdicts []Claim
	for i, dir := range folder.cellDirs() {
		cell, err := OpenDir(dir)
		if cell.Look = folder.Look; err == nil {
			page, err = p.drawFolder(cell)
		}
		if err != nil {
			return page, err
		}
		verdicts = append(verdicts, page.Claims...)
		for _, outcome := range page.Outcomes {
			points = append(points, point{outcome, cells[i]})
			for _, outcome.Series = range folder.Look.Arrange([]plots.Series{outcome.Series}) {
				shown = append(shown, point{outcome, cells[i]})
			}
		}
	}
	page.Claims, page.Sections, page.Failure = claimsOverCells(verdicts), nil, nil
	for _, q := range page.Quantities {
		page.Sections = append(page.Sections, Section{
			Part: page.Part, Title: fmt.Sprintf("%s over %v", q.Label, varied), Data: []string{gridFile},
			FigureName: "grid-" + q.Column, Figure: gridFigure(varied, shown, q, len(page.Sections)),
			Caption: "A missing point or a dash is a failure, a zero, or a time that no run took on a quiet machine. Each cell has its own tables, figures and " +
				"claims in a folder below " + gridDir + "/.",
		})
	}
	if len(shown) == 0 {
		page.Sections = nil
	} else {
		page.Sections[0].Finding = fmt.Sprintf("The grid has %d cells. %s sums up each, and %s.pdf draws it.",
			len(cells), gridFile, page.Sections[0].FigureName)
	}
	return page, gridSheet(points, page.Quantities).Write(folder.Path(gridFile))
}

func gridSheet(points []point, quantities []Quantity) (joined record.Sheet) {
	fields := append(record.FieldsOf[DataSet](), record.Field{Name: "method", Type: record.Text, Description: "The method."})
	for _, q := range quantities {
		fields = append(fields, record.Field{Name: q.Column, Type: record.Number, Description: q.Label + ". Empty for a failure, and for a time if every run was busy.", Unit: q.Unit})
	}
	joined.Fields = fields
	for _, p := range points {
		row := append([]string{p.On.Name, string(p.On.Origin), p.Method}, record.Column(p.Numbers, record.FiniteCell)...)
		sheet := withValues(record.Sheet{Fields: slices.Clip(fields), Rows: [][]string{row}}, p.cell)
		joined.Fields, joined.Rows = sheet.Fields, append(joined.Rows, sheet.Rows...)
	}
	joined.About = "One method on one data set, in one cell of the grid."
	return joined
}

// gridFigure draws the quantity with index k: as curves over one setting, or as a heat map
// of each method over two. Any further settings get panels of their own.
func gridFigure(varied settings.Grid, points []point, q Quantity, k int) (figure plots.Figure) {
	at := func(p point, axes settings.Grid) (values settings.Values) {
		return record.Where(p.cell, func(v settings.Value) bool {
			return slices.ContainsFunc(axes, func(a settings.Axis) bool { return a.Name == v.Name })
		})
	}
	drawn := varied[:min(2, len(varied))]
	title := func(p point) string {
		words := []string{p.On.Title(), p.Series.Name, at(p, varied[len(drawn):]).String()}
		if len(drawn) == 1 {
			words = words[:1]
		}
		return strings.Join(record.Where(words, func(word string) bool { return word != "" }), ", ")
	}
	number := func(p point) float64 { return p.Numbers[k] }
	shown := record.Where(record.Column(points, number), func(v float64) bool { return v > 0 && record.Finite(v) })
	for _, group := range record.GroupBy(points, title) {
		var panel plots.Panel
		if len(drawn) == 1 {
			panel = curves(drawn[0], group.Rows, func(p point) (x, y float64) { return at(p, drawn)[0].Number, number(p) })
			panel.Y = plots.Axis{Label: q.Label, Log: q.Log}
		} else {
			panel = HeatMap(drawn, group.Rows, func(p point) (settings.Values, float64) { return at(p, drawn), threeDigits(number(p)) })
			panel.Heat.Min, panel.Heat.Max = record.Least(shown)/2, record.Greatest(shown)*2
			panel.X.Label += " (cells: " + q.Label + ")"
			figure.Height = 0.8
		}
		panel.Title = group.Key
		figure.Panels = append(figure.Panels, panel)
	}
	if len(figure.Panels) > 6 {
		figure.Columns = 4
	}
	return figure
}

func curves(axis settings.Axis, points []point, place func(point) (x, y float64)) plots.Panel {
	least := slices.Min(axis.Numbers)
	panel := plots.Panel{X: plots.Axis{Label: axis.Name, Log: least > 0 && slices.Max(axis.Numbers) >= 8*least}}
	for _, method := range record.GroupBy(points, func(p point) string { return p.Method }) {
		series := method.Rows[0].Series
		for _, x := range slices.Sorted(slices.Values(axis.Numbers)) {
			for _, p := range method.Rows {
				if px, y := place(p); px == x {
					series.Add(x, y)
				}
			}
		}
		panel.Series = append(panel.Series, series)
	}
	return panel
}

// HeatMap draws rows over a grid of two axes, the first upwards. place gives a row's cell and
// its number. The caller sets the ends of the colour scale.
func HeatMap[Row any](grid settings.Grid, rows []Row, place func(Row) (settings.Values, float64)) plots.Panel {
	up, across := grid[0], grid[1]
	heat := &plots.Heat{}
	for range up.Numbers {
		heat.Values = append(heat.Values, slices.Repeat([]float64{math.NaN()}, len(across.Numbers)))
	}
	for _, row := range rows {
		cell, number := place(row)
		i, j := slices.Index(up.Numbers, cell[0].Number), slices.Index(across.Numbers, cell[1].Number)
		if i >= 0 && j >= 0 && record.Finite(number) {
			heat.Values[i][j] = number
		}
	}
	return plots.Panel{X: plots.Axis{Label: across.Name, Names: across.Labels()}, Y: plots.Axis{Label: up.Name, Names: up.Labels()}, Heat: heat}
}

// threeDigits rounds a number so that it fits in a cell. A count stays whole.
func threeDigits(v float64) float64 {
	if v >= 100 || !(v > 0) {
		return math.Round(v)
	}
	scale := math.Pow10(2 - int(math.Floor(math.Log10(v))))
	return math.Round(v*scale) / scale
}
