package datasets

import (
	"fmt"
	"slices"
	"strings"
)

// SampleRows is the most rows that a binary experiment keeps of a file.
const SampleRows = 20_000

// Entry describes a public data set in the LIBSVM collection.
type Entry struct {
	// Name is the set's name in flags and CSV files, and File its official file.
	Name, File string
	// Rows, Dim and Classes are the file's shape. PerRow is roughly its nonzeros in
	// a row, and OneHot says that they are all equal; only stand-ins use those two.
	Rows, Dim, Classes, PerRow int
	OneHot                     bool
	// Texture shapes the stand-in further. It is zero where no real rows were measured.
	Texture Texture
	// SHA256 and Bytes are those of the official file, where they are known.
	SHA256 string
	Bytes  int64
	// RoughBytes is the size of a small file, for a forecast. It is that of a copy, or is scaled
	// up from an excerpt, and so checks nothing.
	RoughBytes int64
	// Only restricts the set to these labels. Nil means all.
	Only []float64
	// Credit names who made and labelled the data, where that is recorded here.
	Credit string
}

// BinarySize is that of all the files of [Binary].
const BinarySize = "9.6 GiB"

// Binary returns the 15 sets of the paper's Table 5.1, in its order.
func Binary() []Entry {
	sets := []Entry{
		{Name: "avazu-app", File: "avazu-app.bz2", Rows: 14_596_137, Dim: 1_000_000, PerRow: 15, OneHot: true},
		{Name: "avazu-site", File: "avazu-site.bz2", Rows: 25_832_830, Dim: 1_000_000, PerRow: 15, OneHot: true},
		{Name: "criteo", File: "criteo.kaggle2014.svm.tar.xz", Rows: 45_840_617, Dim: 1_000_000, PerRow: 39, OneHot: true},
		{Name: "duke", File: "duke.bz2", Rows: 44, Dim: 7_129, PerRow: 7_129, RoughBytes: 1.6e6, Credit: "West et al. 2001"},
		{Name: "gisette", File: "gisette_scale.bz2", Rows: 6_000, Dim: 5_000, PerRow: 4_955, RoughBytes: 20e6},
		{Name: "kdda", File: "kdda.bz2", Rows: 8_407_752, Dim: 20_216_830, PerRow: 36},
		{Name: "kddb", File: "kddb.bz2", Rows: 19_264_097, Dim: 29_890_095, PerRow: 29},
		{Name: "kddb-raw", File: "kddb-raw-libsvm.bz2", Rows: 19_264_097, Dim: 1_163_024, PerRow: 9, OneHot: true},
		{Name: "kdd2012", File: "kdd12.xz", Rows: 149_639_105, Dim: 54_686_452, PerRow: 11, OneHot: true},
		{
			Name: "leukemia", File: "leu.bz2", Rows: 38, Dim: 7_129, PerRow: 7_129, RoughBytes: 1.4e6, Credit: "Golub et al. 1999",
			SHA256: "2f7dc1c8ea4343b17038e27ff777dad0a87d79a5fa29de54765055cc841cb75b", Bytes: 1_423_727,
		},
		{Name: "news20", File: "news20.binary.bz2", Rows: 19_996, Dim: 1_355_191, PerRow: 455, RoughBytes: 27e6},
		{Name: "rcv1", File: "rcv1_train.binary.bz2", Rows: 20_242, Dim: 47_236, PerRow: 74, RoughBytes: 14e6},
		{Name: "real-sim", File: "real-sim.bz2", Rows: 72_309, Dim: 20_958, PerRow: 51, RoughBytes: 31e6, Credit: "McCallum"},
		{Name: "url", File: "url_combined_normalized.bz2", Rows: 2_396_130, Dim: 3_231_961, PerRow: 116},
		{Name: "webspam", File: "webspam_wc_normalized_trigram.svm.xz", Rows: 350_000, Dim: 16_609_143, PerRow: 3_728},
	}
	for i := range sets {
		sets[i].Classes, sets[i].Texture = 2, textures[sets[i].Name]
	}
	return sets
}

// Multiclass returns the two sets of the paper's Figure 5.2.
func Multiclass() []Entry {
	return []Entry{{
		Name: "covtype", File: "covtype.scale.bz2", Rows: 581_012, Dim: 54, Classes: 7, PerRow: 12, RoughBytes: 9e6,
		SHA256: "c0a2544b2740b435d0d51934116c7d4762f4154fa0c032fe9f9b4180717c4acf",
		Credit: "Blackard, Dean and Anderson",
	}, mnist()}
}

func mnist() Entry {
	return Entry{
		Name: "mnist", File: "mnist.scale.bz2", Rows: 60_000, Dim: 780, Classes: 10, PerRow: 150, RoughBytes: 16e6,
		SHA256: "32664896e8c00cdf18cdc319311a4326551410443460805ef92ae2b313132f37", Bytes: 15_793_541,
		Credit: "LeCun, Cortes and Burges",
	}
}

// MNIST4v9 returns the fours and nines of MNIST: a binary set that is real on any
// machine. It is not in the paper.
func MNIST4v9() Entry {
	e := mnist()
	e.Name, e.Only = "mnist-4v9", []float64{4, 9}
	return e
}

// Select returns the entries with the given names, in the order of entries.
func Select(entries []Entry, names []string) ([]Entry, error) {
	var known []string
	for _, e := range entries {
		known = append(known, e.Name)
	}
	for _, name := range names {
		if !slices.Contains(known, name) {
			return nil, fmt.Errorf("unknown data set %q: choose from %s", name, strings.Join(known, ", "))
		}
	}
	return slices.DeleteFunc(slices.Clone(entries), func(e Entry) bool { return !slices.Contains(names, e.Name) }), nil
}

// Small reports whether the whole file has fewer than 50 million nonzeros.
func (e Entry) Small() bool { return int64(e.Rows)*int64(e.PerRow) < 50e6 }

// options returns how the experiments read the entry's file.
func (l Library) options(e Entry) Options {
	options := Options{Dim: e.Dim, Binary: e.Classes == 2}
	if options.Binary && e.Rows > SampleRows {
		options.MaxRows, options.Seed, options.AuthorsSample = SampleRows, l.Seed, l.AuthorsSample
	}
	return options
}

// checkShape reports a set, read from a file, that cannot be this entry.
func (e Entry) checkShape(set *Set) error {
	// A sample need not reach the last column, but it does pass the middle.
	switch highest := int(slices.Max(set.Index)) + 1; {
	case set.SourceRows != e.Rows:
		return fmt.Errorf("the file has %d rows, but %s has %d", set.SourceRows, e.Name, e.Rows)
	case highest < e.Dim/2:
		return fmt.Errorf("the file's highest index is %d, but %s has dimension %d", highest, e.Name, e.Dim)
	case len(set.Classes()) != e.Classes:
		return fmt.Errorf("the file has %d classes, but %s has %d", len(set.Classes()), e.Name, e.Classes)
	}
	return nil
}

// localNames lists the names under which the entry's file is recognised: the
// official one, and that with another compression or none.
func (e Entry) localNames() []string {
	stem := e.File
	for _, suffix := range []string{".bz2", ".xz", ".tar"} {
		stem = strings.TrimSuffix(stem, suffix)
	}
	return append([]string{e.File}, packedNames(stem)...)
}

// packedNames lists a name as it is and with each packing that is read.
func packedNames(stem string) (names []string) {
	for _, suffix := range []string{"", ".bz2", ".xz", ".gz", ".tar", ".tar.xz", ".tar.gz", ".tar.bz2"} {
		names = append(names, stem+suffix)
	}
	return names
}
