package experiments

import (
	"html"
	"net/url"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/internal/check"
)

// numbers returns a CSV file's cells under one heading, none of which may be empty.
func (u user) numbers(name, heading string) []float64 {
	return record.Column(strings.Split(u.column(name, heading), " "), func(cell string) float64 {
		number, err := strconv.ParseFloat(cell, 64)
		check.OK(u, err)
		return number
	})
}

var link = regexp.MustCompile(`<a href="([^#"][^"]*)"`)

// everythingIsDescribed requires each CSV file to be as its data package says, and each figure
// and table of the report to link to files that are there.
func (u user) everythingIsDescribed() {
	u.Helper()
	files, err := filepath.Glob(u.path("results/*/*.csv"))
	check.OK(u, err)
	check.Between(u, "CSV files", len(files), 2, 100)
	for _, file := range files {
		sheet, err := record.ReadSheet(file)
		check.OK(u, err)
		check.Equal(u, file+" says what a row is", sheet.About != "", true)
		for i, field := range sheet.Fields {
			numeric := field.Type == record.Number || field.Type == record.Integer
			if field.Description == "" || numeric != (field.Unit != "") || sheet.Index(field.Name) != i {
				u.Errorf("%s: the column %+v needs a meaning, a unit and a name of its own", file, field)
			}
			check.Equal(u, "text among the numbers of "+field.Name, slices.ContainsFunc(sheet.Rows, func(row []string) bool {
				_, err := strconv.ParseFloat(row[i], 64)
				return numeric && row[i] != "" && err != nil
			}), false)
		}
	}

	body, _, _ := strings.Cut(u.read("results/report.html"), `<h2 id="data">`)
	for _, section := range strings.Split(body, "<h3 ")[1:] {
		var kinds []string
		for _, match := range link.FindAllStringSubmatch(section, -1) {
			path, err := url.PathUnescape(html.UnescapeString(match[1]))
			check.OK(u, err)
			check.Equal(u, path+" is there", u.has("results/"+path), true)
			kinds = append(kinds, filepath.Ext(path))
		}
		title, _, _ := strings.Cut(section, "\n")
		if strings.Contains(section, "<img ") {
			check.Mentions(u, title+strings.Join(kinds, ""), ".csv", ".pdf")
		}
		if strings.Contains(section, `<table class="numbers">`) {
			check.Mentions(u, title+strings.Join(kinds, ""), ".csv", ".tex")
		}
	}
}
