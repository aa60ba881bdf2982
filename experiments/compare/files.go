package main

import (
	"cmp"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
)

var (
	// summaries are made from the other files, and from times.
	summaries = []string{"claims.csv", "grid.csv", "ratios.csv", "table-5.1.csv", "solved.csv", "table-problems.csv", "table-variants.csv"}
	// headlines are compared contestant by contestant, and other files as a whole.
	headlines = []string{"runs.csv", "curves.csv", "fits.csv", "summary.csv"}
	// A contestant is the rows that agree in these columns.
	contestant = []string{"dataset", "problem", "method"}
	// These columns say which row it is, within a contestant.
	rowKey = []string{"repeat", "checkpoint", "direction"}
	// These depend on the machine or on the rest of the race, as does any column of seconds.
	circumstances = []string{"seconds", "busy", "cpu", "solver", "detail", "position"}
)

func (f *findings) compareFiles(a, b harness.Folder, allowed limits) error {
	entries, err := os.ReadDir(a.Dir)
	if err != nil {
		return err
	}
	for _, entry := range entries {
		file := entry.Name()
		if _, err := os.Stat(b.Path(file)); filepath.Ext(file) != ".csv" || slices.Contains(summaries, file) {
			continue
		} else if err != nil {
			f[ofResults].differ("%s: %s is only in A", a.Manifest.Program, file)
			continue
		}
		inA, errA := record.ReadSheet(a.Path(file))
		inB, errB := record.ReadSheet(b.Path(file))
		if err := cmp.Or(errA, errB); err != nil {
			return err
		}
		if !slices.Contains(headlines, file) {
			f[ofResults].compareRows(a.Manifest.Program+": "+file, inA, inB, allowed)
			continue
		}
		pairs := pairUp(contestantsOf(inA, a), contestantsOf(inB, b))
		for _, pair := range pairs {
			f[ofResults].compareContestant(a.Manifest.Program+": "+pair.name, pair.a, pair.b, allowed)
		}
		f[ofTimes].compareTimes(a.Manifest.Program, pairs, allowed)
	}
	return nil
}

// entrant is the rows of one contestant in one cell of a grid.
type entrant struct {
	name, cell string
	rows       record.Sheet
}

func contestantsOf(sheet record.Sheet, folder harness.Folder) []entrant {
	// Formats before 4 have no row where a method is not applicable, and do not name the original.
	tried := record.Where(sheet.Rows, func(row []string) bool { return sheet.Cells(row, "status")[0] != "not-applicable" })
	groups := record.GroupBy(tried, func(row []string) (key [2]string) {
		key[0] = strings.Join(strings.Fields(strings.Join(sheet.Cells(row, contestant...), " ")), " ")
		if variant := sheet.Cells(row, "variant")[0]; !slices.Contains([]string{"", "original", "standard"}, variant) {
			key[0] += " (" + variant + ")"
		}
		for _, axis := range folder.Manifest.Settings.Set.Varied() {
			key[1] += fmt.Sprintf(" %s=%s", axis.Name, sheet.Cells(row, harness.SetColumn+axis.Name)[0])
		}
		return key
	})
	return record.Column(groups, func(g record.Group[[2]string, []string]) entrant {
		return entrant{g.Key[0], g.Key[1], record.Sheet{Fields: sheet.Fields, Rows: g.Rows}}
	})
}

// pair is a contestant in both folders. One that lacks it has no rows.
type pair struct {
	name string
	a, b record.Sheet
}

// pairUp matches contestants by name and cell. A run that is no grid meets every cell of one that is.
func pairUp(a, b []entrant) (pairs []pair) {
	matched := make([]bool, len(b))
	for _, x := range a {
		before := len(pairs)
		for j, y := range b {
			if x.name == y.name && (x.cell == y.cell || x.cell == "" || y.cell == "") {
				pairs, matched[j] = append(pairs, pair{x.name + cmp.Or(x.cell, y.cell), x.rows, y.rows}), true
			}
		}
		if len(pairs) == before {
			pairs = append(pairs, pair{name: x.name + x.cell, a: x.rows})
		}
	}
	for j, y := range b {
		if !matched[j] {
			pairs = append(pairs, pair{name: y.name + y.cell, b: y.rows})
		}
	}
	return pairs
}

// results returns the columns that both sheets have, and that the same run would repeat.
func results(a, b record.Sheet) []string {
	return record.Where(a.Names(), func(name string) bool {
		return b.Index(name) >= 0 && !slices.Contains(circumstances, name) &&
			!strings.HasSuffix(name, "_s") && !strings.HasPrefix(name, harness.SetColumn)
	})
}

// keyOf says which of a contestant's rows it is. A file without repeats has only the first.
func keyOf(sheet record.Sheet, row []string) string {
	return fmt.Sprint(record.Column(sheet.Cells(row, rowKey...), func(cell string) string { return cmp.Or(cell, "0") }))
}

// compareContestant compares the repeats that both folders have, and shows the last that differs.
func (p *part) compareContestant(name string, a, b record.Sheet, allowed limits) {
	if p.compared++; len(b.Rows) == 0 {
		p.differ("%s: only in A", name)
		return
	} else if len(a.Rows) == 0 {
		p.differ("%s: only in B", name)
		return
	}
	columns, inB := results(a, b), map[string][]string{}
	for _, row := range b.Rows {
		inB[keyOf(b, row)] = row
	}
	var shown []string
	shared, unequal := 0, 0
	for _, row := range a.Rows {
		if other, ok := inB[keyOf(a, row)]; ok {
			shared++
			if changed := allowed.changed(columns, a.Cells(row, columns...), b.Cells(other, columns...)); changed != nil {
				shown, unequal = changed, unequal+1
			}
		}
	}
	if unequal > 0 {
		p.differ("%s: %s (%d of %d rows differ)", name, strings.Join(shown[:min(3, len(shown))], ", "), unequal, shared)
	}
	if len(a.Rows) != shared || len(b.Rows) != shared {
		p.differ("%s: %d rows → %d", name, len(a.Rows), len(b.Rows))
	}
}

// compareRows compares two files row by row.
func (p *part) compareRows(name string, a, b record.Sheet, allowed limits) {
	if p.compared++; len(a.Rows) != len(b.Rows) {
		p.differ("%s: %d rows → %d", name, len(a.Rows), len(b.Rows))
		return
	}
	columns, unequal, first := results(a, b), 0, ""
	for r := range a.Rows {
		if changed := allowed.changed(columns, a.Cells(a.Rows[r], columns...), b.Cells(b.Rows[r], columns...)); changed != nil {
			unequal, first = unequal+1, cmp.Or(first, fmt.Sprintf("line %d, %s", r+2, changed[0]))
		}
	}
	if unequal > 0 {
		p.differ("%s: %d of %d rows differ, first at %s", name, unequal, len(a.Rows), first)
	}
}

// changed describes each cell that differs between two rows.
func (l limits) changed(columns, a, b []string) (changes []string) {
	for i, column := range columns {
		x, errX := strconv.ParseFloat(a[i], 64)
		y, errY := strconv.ParseFloat(b[i], 64)
		counts := x == math.Trunc(x) && y == math.Trunc(y)
		switch numbers := errX == nil && errY == nil && record.Finite(x-y); {
		case a[i] == b[i], numbers && !counts && math.Abs(x-y) <= l.rounding*max(math.Abs(x), math.Abs(y)):
		case numbers && !counts && fmt.Sprintf("%.4g", x) != fmt.Sprintf("%.4g", y):
			changes = append(changes, fmt.Sprintf("%s %.4g → %.4g", column, x, y))
		default:
			changes = append(changes, fmt.Sprintf("%s %s → %s", column, cmp.Or(a[i], "none"), cmp.Or(b[i], "none")))
		}
	}
	return changes
}
