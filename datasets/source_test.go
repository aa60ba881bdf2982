package datasets

import (
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/internal/safefile"
)

var tiny = Entry{Name: "tiny", File: "tiny.bz2", Rows: 4, Dim: 4, Classes: 2, PerRow: 2,
	SHA256: fmt.Sprintf("%x", sha256.Sum256([]byte(clean)))}

func TestOrigins(t *testing.T) {
	for _, c := range []struct {
		file, content string
		origin        Origin
		fault         string
	}{
		{"tiny.bz2", clean, Official, ""},
		{"tiny", "\ufeff" + clean, Unverified, ""},
		{"tiny.gz", compressed(t, "gz", clean), Unverified, ""},
		{"tiny.excerpt", clean, Excerpt, ""},
		{"tiny.excerpt.xz", compressed(t, "xz", clean), Excerpt, ""},
		{"tiny.excerpt", clean + clean, Excerpt, "has 8 rows, but all of tiny has 4"},
		{"tiny.excerpt", "1 1:1\n1 2:1\n", Excerpt, "only one class"},
		{"other", clean, Synthetic, ""},
		{"tiny.bz2", clean + "1 1:1\n", Unverified, "has 5 rows, but tiny has 4"},
	} {
		source, err := Library{Dir: filepath.Dir(check.WriteFile(t, c.file, c.content))}.Find(t.Context(), tiny)
		check.OK(t, err)
		check.Equal(t, c.file, source.Origin, c.origin)
		if set, err := source.Load(t.Context()); c.fault != "" {
			check.Fails(t, err, c.file, c.fault)
		} else if check.OK(t, err); c.origin != Synthetic {
			sameSet(t, c.file, set, cleanSet())
		}
	}
}

func TestAnExcerptHasTheFullDimensionAndYieldsToTheWholeFile(t *testing.T) {
	library := Library{Dir: filepath.Dir(check.WriteFile(t, "tiny.excerpt", "1 1:1\n-1 1:2\n"))}
	source, err := library.Find(t.Context(), tiny)
	check.OK(t, err)
	set, err := source.Load(t.Context())
	check.OK(t, err)
	check.Equal(t, "rows and columns", [2]int{set.Rows(), set.Dim}, [2]int{2, tiny.Dim})
	check.Equal(t, "real rows, but not the real set", source.Origin.RealRows() && !source.Origin.Real(), true)

	check.OK(t, os.WriteFile(filepath.Join(library.Dir, tiny.File), []byte(clean), 0o600))
	source, err = library.Find(t.Context(), tiny)
	check.OK(t, err)
	check.Equal(t, "origin beside the whole file", source.Origin, Official)
}

func TestCacheIsKeyedOnContentAndSeed(t *testing.T) {
	path, cache := check.WriteFile(t, "data", clean), t.TempDir()
	open := func(seed uint64) Source {
		source, err := Library{CacheDir: cache, Seed: seed}.Open(t.Context(), path, Options{MaxRows: 3})
		check.OK(t, err)
		return source
	}
	load := func(source Source) *Set {
		set, err := source.Load(t.Context())
		check.OK(t, err)
		return set
	}
	source := open(1)
	first := load(source)
	check.Equal(t, "another seed has another key", open(2).Identity() != source.Identity(), true)

	cached := cachePath(cache, setVersion, source.Identity(), ".set")
	whole := check.File(t, cached)
	damages := []string{whole[:len(whole)-1], whole[:len(whole)-1] + "x", whole[:16] + "\xff\xff\xff\xff" + whole[20:], ""}
	for _, damaged := range damages {
		check.OK(t, os.WriteFile(cached, []byte(damaged), 0o600))
		sameSet(t, "after damage to the cache", load(source), first)
	}

	check.OK(t, os.WriteFile(path, []byte("1 1:9\n"), 0o600))
	sameSet(t, "the old source, which only the cache still has", load(source), first)
	check.Equal(t, "rows after an edit", load(open(1)).Rows(), 1)
}

// Every later release must still read this file.
func TestCacheVersion1(t *testing.T) {
	library := Library{Dir: filepath.Dir(check.WriteFile(t, tiny.File, clean)), CacheDir: t.TempDir()}
	plant := func(identity string) {
		path := cachePath(library.CacheDir, 1, identity, ".set")
		check.OK(t, safefile.WriteBytes(path, []byte(check.File(t, "testdata/cache-v1.set"))))
	}
	public, err := library.Find(t.Context(), tiny)
	check.OK(t, err)
	plant("tiny official sha256=" + tiny.SHA256 + " dim=4 rows=0 seed=0 binary=true")
	check.OK(t, os.Remove(public.Path))
	set, err := public.Load(t.Context())
	check.OK(t, err)
	sameSet(t, "a public set, which only version 1 still has", set, cleanSet())

	own, err := library.Open(t.Context(), check.WriteFile(t, "own", zeroBased), Options{})
	check.OK(t, err)
	plant(own.Identity())
	for _, from := range []string{"the file", "version 2"} {
		set, err = own.Load(t.Context())
		check.OK(t, err)
		check.Equal(t, "the first index, from "+from, set.SourceIndex(0), 0)
		check.OK(t, os.RemoveAll(own.Path))
	}
}

func TestNamesAreInert(t *testing.T) {
	for path, want := range map[string]string{
		"/data/heart_scale":            "heart_scale",
		"a/My données.svm.tar.xz":      "My_donnees",
		"=cmd|' calc'!A0":              "cmd_calc_A0",
		"<script>alert(1)<_script>.gz": "script_alert_1__script",
		`$(rm -rf x);\input{y}`:        "rm_-rf_x_input_y",
		"a..b":                         "a_b",
		"..":                           "data",
		"2024-01-02":                   "data-2024-01-02",
	} {
		check.Equal(t, path, safeName(path), want)
	}
}

func TestStandInsHaveThePublishedShape(t *testing.T) {
	for _, entry := range append(Binary(), Multiclass()...) {
		entry.Rows = min(entry.Rows, 300)
		set := StandIn(entry, 1)
		check.OK(t, entry.checkShape(set))
		check.Equal(t, entry.Name+" nonzeros", len(set.Index), entry.Rows*entry.PerRow)
		index, _ := set.Row(7)
		check.Equal(t, entry.Name+" columns rise", slices.IsSorted(index) && int(index[len(index)-1]) < entry.Dim, true)
	}
	sparse := Entry{Classes: 2, Rows: 1_000_000, Dim: 100_000, PerRow: 5}
	set, uses := StandIn(sparse, 1), make([]int, sparse.Dim)
	check.Equal(t, "rows kept", set.Rows(), SampleRows)
	for _, column := range set.Index {
		uses[column]++
	}
	check.Between(t, "uses of the busiest column, where the mean is 1", slices.Max(uses), 2000, 8000)
	sameSet(t, "one seed twice", StandIn(sparse, 1), set)
	check.Equal(t, "another seed", slices.Equal(StandIn(sparse, 2).Index, set.Index), false)
}

func TestRealMNIST(t *testing.T) {
	source, err := Library{}.Find(t.Context(), MNIST4v9())
	check.OK(t, err)
	if source.Origin == Synthetic {
		t.Skip(source.Note)
	}
	set, err := source.Load(t.Context())
	check.OK(t, err)
	check.Equal(t, "fours and nines", set.Rows(), 5842+5949)
	check.Equal(t, "brightest pixel", slices.Max(set.Value), 1)

	_, err = Library{Dir: filepath.Dir(check.WriteFile(t, mnistImages.name, "other"))}.Find(t.Context(), MNIST4v9())
	check.Fails(t, err, "not the pinned")
}

func TestCUTEListsEachModelOnce(t *testing.T) {
	names := map[string]bool{}
	for _, model := range CUTE() {
		names[model.Name] = true
		check.Equal(t, model.Name+" is pinned", model.Bytes > 0 && len(model.SHA256) == 2*sha256.Size, true)
	}
	check.Equal(t, "models", len(names), 289)
}
