package record

import (
	"cmp"
	"encoding"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"sync"
)

// PackageFile describes the CSV files of its folder, as a Frictionless Tabular Data Package.
const PackageFile = "datapackage.json"

// Type is a column's type, by its name in a Frictionless Table Schema.
type Type string

// The types of columns.
const (
	Text    Type = "string"
	Integer Type = "integer"
	Number  Type = "number"
	Boolean Type = "boolean"
)

// Pure is the unit of a count or other number that has none.
const Pure = "1"

// Field describes a column.
type Field struct {
	Name        string `json:"name"`
	Type        Type   `json:"type"`
	Description string `json:"description"`
	// Unit is empty unless the column holds numbers.
	Unit string `json:"unit,omitempty"`
}

func describe(name string, field reflect.StructField) Field {
	f, value := Field{Name: name, Type: Text, Description: field.Tag.Get("doc")}, reflect.Zero(field.Type)
	if field.Type.Kind() == reflect.Pointer {
		value = reflect.Zero(field.Type.Elem())
	}
	switch unit := cmp.Or(field.Tag.Get("unit"), Pure); {
	case value.Type().Implements(reflect.TypeFor[encoding.TextMarshaler]()):
	case value.CanFloat():
		f.Type, f.Unit = Number, unit
	case value.CanInt(), value.CanUint():
		f.Type, f.Unit = Integer, unit
	case value.Kind() == reflect.Bool:
		f.Type = Boolean
	}
	return f
}

type dataPackage struct {
	Profile   string     `json:"profile"`
	Resources []resource `json:"resources"`
}

type resource struct {
	Name        string `json:"name"`
	Path        string `json:"path"`
	Profile     string `json:"profile"`
	Encoding    string `json:"encoding"`
	Description string `json:"description"`
	Schema      schema `json:"schema"`
}

type schema struct {
	Fields []Field `json:"fields"`
}

// readPackage returns an empty package for one that is missing or damaged: the next run
// writes it again, and no result depends on it.
func readPackage(dir string) (p dataPackage) {
	if ReadJSON(filepath.Join(dir, PackageFile), &p) != nil {
		return dataPackage{}
	}
	p.Resources = Where(p.Resources, func(r resource) bool { return r.Path == filepath.Base(r.Path) && filepath.Ext(r.Path) == ".csv" })
	return p
}

// sheet returns the description of a file, without rows.
func (p dataPackage) sheet(file string) Sheet {
	for _, r := range p.Resources {
		if r.Path == file {
			return Sheet{About: r.Description, Fields: r.Schema.Fields}
		}
	}
	return Sheet{}
}

// Described returns the CSV files that a folder's data package lists.
func Described(dir string) []string {
	return Column(readPackage(dir).Resources, func(r resource) string { return r.Path })
}

// entering keeps two writers of one process from losing each other's entries.
var entering sync.Mutex

func enter(path string, s Sheet) error {
	entering.Lock()
	defer entering.Unlock()
	dir, file := filepath.Dir(path), filepath.Base(path)
	resources := append(Where(readPackage(dir).Resources, func(r resource) bool { return r.Path != file }), resource{
		Name: strings.TrimSuffix(file, ".csv"), Path: file, Profile: "tabular-data-resource",
		Encoding: "utf-8", Description: s.About, Schema: schema{s.Fields},
	})
	slices.SortFunc(resources, func(a, b resource) int { return cmp.Compare(a.Path, b.Path) })
	return WriteJSON(filepath.Join(dir, PackageFile), dataPackage{"tabular-data-package", resources})
}
