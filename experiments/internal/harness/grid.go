package harness

import (
	"context"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nrlalm/nrlalm/cmd/settings"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
)

// A grid is the whole experiment once for each cell. A cell has a folder like any run's,
// below gridDir. The program's own folder joins their rows, and holds the tasks of all.

const gridDir = "grid"

// SetColumn begins the name of a column that holds the value of a -set.
const SetColumn = "set_"

// IsGrid reports whether the folder joins the cells of a grid.
func (f Folder) IsGrid() bool { return len(f.Manifest.Settings.Set.Varied()) > 0 }

// cellDirs returns the folder of each cell of a grid.
func (f Folder) cellDirs() []string {
	return record.Column(f.Manifest.Settings.Set.Varied().Cells(), func(cell settings.Values) string {
		return filepath.Join(f.Dir, gridDir, cell.String())
	})
}

// planCells has the program plan each cell, or the plan itself if that is no grid.
func (p Program) planCells(ctx context.Context, whole *Plan) error {
	cells := whole.Set.Cells()
	if !whole.IsGrid() {
		whole.Values = cells[0]
		return p.Plan(ctx, whole)
	}
	blank := whole.Manifest
	for i, dir := range whole.cellDirs() {
		cell := &Plan{Options: whole.Options, Folder: Folder{Dir: dir, Manifest: blank}, Values: cells[i], whole: whole}
		cell.Set, cell.Manifest.Cuts = cells[i].Grid(), slices.Clone(blank.Cuts)
		cell.Manifest.Settings, cell.Manifest.Used = cell.Options, p.settings().Under(cell.Set)
		if err := p.Plan(ctx, cell); err != nil {
			return err
		}
		whole.include(cell)
	}
	return nil
}

// include adds a planned cell to a grid.
func (p *Plan) include(cell *Plan) {
	p.cells = append(p.cells, cell)
	p.Manifest.Data, p.Manifest.IPOPT, p.Manifest.Guests = cell.Manifest.Data, cell.Manifest.IPOPT, cell.Manifest.Guests
	p.Manifest.Settings.Draws = cell.Manifest.Settings.Draws
	for _, cut := range cell.Manifest.Cuts {
		if !slices.Contains(p.Manifest.Cuts, cut) {
			p.Manifest.Cuts = append(p.Manifest.Cuts, cut)
		}
	}
	if p.forecast == "" && cell.forecast != "" {
		p.forecast = cell.forecast + "That is for one cell of the grid.\n"
	}
}

// writeRows writes the CSV files of finished tasks, each row with the values of -set.
func (p *Plan) writeRows() error {
	if p.IsGrid() {
		return p.joinCells()
	}
	for _, write := range p.writers {
		if err := write(); err != nil {
			return err
		}
	}
	if len(p.Values) == 0 {
		return nil
	}
	for _, file := range record.Described(p.Dir) {
		sheet, err := record.ReadSheet(p.Path(file))
		if err != nil {
			return err
		}
		if err := withValues(sheet, p.Values).Write(p.Path(file)); err != nil {
			return err
		}
	}
	return nil
}

func withValues(sheet record.Sheet, values settings.Values) record.Sheet {
	for _, v := range values {
		field := record.Field{Name: SetColumn + v.Name, Type: record.Number, Description: "The value given by -set " + v.Name + ".", Unit: record.Pure}
		if strings.HasSuffix(v.Name, "_s") {
			field.Unit = "s"
		}
		sheet.AddConstant(field, settings.Format(v.Number))
	}
	return sheet
}

func (p *Plan) joinCells() error {
	for _, cell := range p.cells {
		if err := cell.writeRows(); err != nil {
			return err
		}
	}
	for _, file := range record.Described(p.cells[0].Dir) {
		var joined record.Sheet
		for _, cell := range p.cells {
			sheet, err := record.ReadSheet(cell.Path(file))
			if err != nil {
				return err
			}
			sheet.Rows = append(joined.Rows, sheet.Rows...)
			joined = sheet
		}
		if err := joined.Write(p.Path(file)); err != nil {
			return err
		}
	}
	return nil
}
