package record

import (
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nrlalm/nrlalm/internal/safefile"
)

// Sheet is a CSV file as text, for when its columns are not known beforehand.
type Sheet struct {
	// About says what one row is.
	About  string
	Fields []Field
	Rows   [][]string
}

// ReadSheet returns the file at path, with what its data package says of it.
func ReadSheet(path string) (Sheet, error) {
	file, err := os.Open(path)
	if err != nil {
		return Sheet{}, err
	}
	defer file.Close()
	lines, err := csv.NewReader(file).ReadAll()
	if err != nil {
		return Sheet{}, fmt.Errorf("%s: %w", path, err)
	}
	if len(lines) == 0 {
		return Sheet{}, fmt.Errorf("%s: the file is empty", path)
	}
	lines[0][0] = strings.TrimPrefix(lines[0][0], "\ufeff") // as a spreadsheet saves it
	described := readPackage(filepath.Dir(path)).sheet(filepath.Base(path))
	return Sheet{About: described.About, Rows: lines[1:], Fields: Column(lines[0], func(name string) Field {
		if i := described.Index(name); i >= 0 {
			return described.Fields[i]
		}
		return Field{Name: name, Type: Text}
	})}, nil
}

// Write replaces the file at path, and its entry in the data package.
func (s Sheet) Write(path string) error {
	err := safefile.Write(path, func(w io.Writer) error {
		return csv.NewWriter(w).WriteAll(append([][]string{s.Names()}, s.Rows...))
	})
	if err != nil {
		return err
	}
	return enter(path, s)
}

// Names returns the header.
func (s Sheet) Names() []string { return Column(s.Fields, func(f Field) string { return f.Name }) }

// Index returns the position of a column, or −1.
func (s Sheet) Index(name string) int {
	return slices.IndexFunc(s.Fields, func(f Field) bool { return f.Name == name })
}

// Cells returns a row's cells in the named columns. A column that is not there is empty.
func (s Sheet) Cells(row []string, names ...string) []string {
	return Column(names, func(name string) string {
		if i := s.Index(name); i >= 0 {
			return row[i]
		}
		return ""
	})
}

// AddConstant appends a column that has the same cell in every row.
func (s *Sheet) AddConstant(field Field, cell string) {
	s.Fields = append(s.Fields, field)
	for r := range s.Rows {
		s.Rows[r] = append(s.Rows[r], cell)
	}
}

// MissingFrom counts the rows that another sheet lacks. That may have more columns.
func (s Sheet) MissingFrom(other Sheet) (missing int) {
	names, there := s.Names(), map[string]int{}
	for _, row := range other.Rows {
		there[strings.Join(other.Cells(row, names...), "\x00")]++
	}
	for _, row := range s.Rows {
		key := strings.Join(row, "\x00")
		if there[key]--; there[key] < 0 {
			missing++
		}
	}
	return missing
}

// FiniteCell returns the cell for a number, which is empty unless that is finite.
func FiniteCell(number float64) string {
	if math.IsNaN(number - number) {
		return ""
	}
	return fmt.Sprint(number)
}
