package libsvmtiming

import (
	"slices"

	"github.com/nrlalm/nrlalm/cmd/methods"
)

// paperMethods are the columns of the paper's Table 5.1.
var paperMethods = [4]methods.Name{methods.NRLALM, methods.SOC, methods.LAL, methods.IPOPT}

// column is a position in paperMethods.
type column int

const (
	nrLALM column = iota
	soc
	lAL
	ipoptColumn
)

var everyColumn = []column{nrLALM, soc, lAL, ipoptColumn}

func (c column) label() string { return paperMethods[c].Label() }

// publishedRow is a row of the paper's Table 5.1. It is only ever compared with.
type publishedRow struct {
	name  string
	times times
}

var published = []publishedRow{
	{"avazu-app", seconds(0.71, 0.88, 0.93, 9.05)},
	{"avazu-site", seconds(0.78, 0.52, 1.11, 9.24)},
	{"criteo", seconds(0.75, 0.38, 0.88, 9.09)},
	{"duke", seconds(0.047, 0.03, 0.055, 0.22)},
	{"gisette", seconds(3.86, 2.43, 3.98, 2.3)},
	{"kdda", seconds(33.6, 22.1, 39.9, 379.9)},
	{"kddb", seconds(53.3, 29.3, 61.9, 574.4)},
	{"kddb-raw", seconds(0.79, 0.75, 1.12, 11.2)},
	{"kdd2012", seconds(57.0, 33.2, 78.7, 807.5)},
	{"leukemia", seconds(0.038, 0.036, 0.051, 0.23)},
	{"news20", seconds(3.23, 1.22, 3.95, 22.9)},
	{"rcv1", seconds(0.25, 0.16, 0.29, 0.97)},
	{"real-sim", seconds(0.17, 0.12, 0.2, 0.45)},
	{"url", seconds(4.09, 5.77, 3.38, 33.5)},
	{"webspam", seconds(42.0, 26.0, 48.5, 201.0)},
}

// publishedRowOf returns the paper's row for a set, or nil.
func publishedRowOf(name string) *publishedRow {
	if i := slices.IndexFunc(published, func(row publishedRow) bool { return row.name == name }); i >= 0 {
		return &published[i]
	}
	return nil
}

func seconds(nrLALM, soc, lAL, ipopt float64) times {
	return times{exactly(nrLALM), exactly(soc), exactly(lAL), exactly(ipopt)}
}

// fourLargest are the sets of highest dimension, on which the paper remarks.
var fourLargest = []string{"kdda", "kddb", "kdd2012", "webspam"}
