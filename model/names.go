package model

import (
	"sort"
	"strconv"
	"strings"
	"unicode"

	"github.com/nrlalm/nrlalm/internal/ad/formula"
)

// array is a run of variables, or of parameters, under one name. A single one has no sizes.
type array struct {
	name  string
	first int
	sizes []int
}

// arrays lists them in order.
type arrays []array

// name returns that of item j, such as x or y[2,0].
func (list arrays) name(j int) string {
	a := list[sort.Search(len(list), func(k int) bool { return list[k].first > j })-1]
	if len(a.sizes) == 0 {
		return a.name
	}
	indices, rest := make([]string, len(a.sizes)), j-a.first
	for k := len(indices) - 1; k >= 0; k-- {
		indices[k], rest = strconv.Itoa(rest%a.sizes[k]), rest/a.sizes[k]
	}
	return a.name + "[" + strings.Join(indices, ",") + "]"
}

// family is the constraints that share a name.
type family struct {
	name string
	size int32
}

// member returns the name of one of them.
func (f *family) member(k int32) string {
	if f.size == 1 {
		return f.name
	}
	return f.name + "[" + strconv.Itoa(int(k)) + "]"
}

// names returns the model's names as they are now.
func (m *Model) names() formula.Names {
	rows := m.rows
	return formula.Names{Variable: m.varNames.name, Parameter: m.paramNames.name, Constraint: func(i int) string { return rows[i].name() }}
}

// checkName refuses a name that could not be a line of a file.
func checkName(name string) error {
	if strings.TrimSpace(name) == "" || strings.ContainsFunc(name, func(r rune) bool { return !unicode.IsGraphic(r) }) {
		return newMistake("the name %q is blank or cannot be printed", name)
	}
	return nil
}
