// Package record stores slices of structs as tidy CSV: one header, one observation
// a row, floats that read back exactly, and an empty cell for "none".
//
// A field's column is its `csv` tag. Fields may be strings, booleans, integers,
// floats (NaN is none), pointers to those (nil is none), or text marshalers. A
// struct field without a tag adds its own columns. A column tagged
// `csv:"name,optional"` may be missing from a file, as from one of an earlier format;
// it then reads as none, or else as the zero value.
//
// The tags `doc` and `unit` describe a column, and a method About() string says what one
// row is. Writing a file enters these in the datapackage.json beside it.
//
// The package also groups rows and filters them, and has the statistics that the experiments
// report. Each of those is NaN on no data.
package record

import (
	"cmp"
	"encoding"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"
)

// column is a column of a CSV file, and the index of its field.
type column struct {
	Field
	optional bool
	field    []int
}

func columnsOf(row reflect.Type) (columns []column) {
	for field := range row.Fields() {
		if name, optional := strings.CutSuffix(field.Tag.Get("csv"), ",optional"); name != "" {
			columns = append(columns, column{describe(name, field), optional, field.Index})
		} else if field.Type.Kind() == reflect.Struct {
			for _, inner := range columnsOf(field.Type) {
				inner.field = slices.Concat(field.Index, inner.field)
				columns = append(columns, inner)
			}
		}
	}
	return columns
}

// FieldsOf describes the columns of a row type.
func FieldsOf[Row any]() []Field {
	return Column(columnsOf(reflect.TypeFor[Row]()), func(c column) Field { return c.Field })
}

// Write replaces the file at path with the rows.
func Write[Row any](path string, rows []Row) (err error) {
	columns := columnsOf(reflect.TypeFor[Row]())
	sheet := Sheet{Fields: FieldsOf[Row](), Rows: make([][]string, len(rows))}
	if row, ok := reflect.TypeAssert[interface{ About() string }](reflect.New(reflect.TypeFor[Row]())); ok {
		sheet.About = row.About()
	}
	for r := range rows {
		sheet.Rows[r] = make([]string, len(columns))
		for i, c := range columns {
			if sheet.Rows[r][i], err = format(reflect.ValueOf(&rows[r]).Elem().FieldByIndex(c.field)); err != nil {
				return err
			}
		}
	}
	return sheet.Write(path)
}

// Read returns the rows of the file at path. Columns may come in any order, and
// those that Row lacks are ignored.
func Read[Row any](path string) ([]Row, error) {
	sheet, err := ReadSheet(path)
	if err != nil {
		return nil, err
	}
	rows := make([]Row, len(sheet.Rows))
	for _, c := range columnsOf(reflect.TypeFor[Row]()) {
		position := sheet.Index(c.Name)
		if position < 0 && !c.optional {
			return nil, fmt.Errorf("%s: the column %q is missing from the comma-separated UTF-8 header", path, c.Name)
		}
		for r, line := range sheet.Rows {
			field := reflect.ValueOf(&rows[r]).Elem().FieldByIndex(c.field)
			if position >= 0 {
				err = parse(field, line[position])
			} else if field.CanFloat() {
				field.SetFloat(math.NaN())
			}
			if err != nil {
				return nil, fmt.Errorf("%s: line %d, column %s: %w", path, r+2, c.Name, err)
			}
		}
	}
	return rows, nil
}

func format(v reflect.Value) (string, error) {
	if marshaler, ok := reflect.TypeAssert[encoding.TextMarshaler](v); ok {
		text, err := marshaler.MarshalText()
		return string(text), err
	}
	switch {
	case v.Kind() == reflect.Pointer && v.IsNil(), v.CanFloat() && math.IsNaN(v.Float()):
		return "", nil
	case v.Kind() == reflect.Pointer:
		return format(v.Elem())
	}
	return fmt.Sprint(v), nil // for a float, the shortest text that reads back exactly
}

func parse(v reflect.Value, text string) error {
	if unmarshaler, ok := reflect.TypeAssert[encoding.TextUnmarshaler](v.Addr()); ok {
		return unmarshaler.UnmarshalText([]byte(text))
	}
	switch {
	case v.Kind() == reflect.Pointer:
		if text == "" {
			return nil
		}
		v.Set(reflect.New(v.Type().Elem()))
		return parse(v.Elem(), text)
	case v.CanFloat():
		value, err := strconv.ParseFloat(cmp.Or(text, "NaN"), 64)
		v.SetFloat(value)
		return err
	case v.CanInt():
		value, err := strconv.ParseInt(text, 10, 64)
		v.SetInt(value)
		return err
	case v.CanUint():
		value, err := strconv.ParseUint(text, 10, 64)
		v.SetUint(value)
		return err
	case v.Kind() == reflect.Bool:
		value, err := strconv.ParseBool(text)
		v.SetBool(value)
		return err
	}
	v.SetString(text)
	return nil
}
