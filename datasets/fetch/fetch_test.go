package fetch_test

import (
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"reflect"
	"testing"
	"time"

	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/internal/check"
)

func archive(t *testing.T, entry datasets.Entry, seed uint64) []byte {
	t.Helper()
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	check.OK(t, datasets.StandIn(entry, seed).Write(w, 6))
	check.OK(t, w.Close())
	return out.Bytes()
}

func TestFetch(t *testing.T) {
	plain := datasets.Entry{Name: "set", File: "set.gz", Rows: 200, Dim: 50, Classes: 2, PerRow: 10}
	file, pinned := archive(t, plain, 1), plain
	pinned.SHA256 = fmt.Sprintf("%x", sha256.Sum256(file))
	short, wide, sized := plain, plain, plain
	short.Rows, wide.Dim, sized.Bytes = 199, 60, 12

	cut := cutAt(file, 1000)
	page := func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "application/octet-stream")
		_, _ = fmt.Fprint(w, "<!DOCTYPE html><p>Please log in")
	}

	for _, c := range []struct {
		name    string
		entry   datasets.Entry
		part    []byte  // left by an earlier run
		replies []reply // the last one repeats
		ranges  string  // asked for, in order
		fault   string
	}{
		{"all is well", pinned, nil, []reply{serving(file)}, "0-", ""},
		{"a cut connection", pinned, nil, []reply{cut, serving(file)}, "0- 1000-", ""},
		{"Range ignored", pinned, nil, []reply{cut, ignoringRange(file)}, "0- 1000-", ""},
		{"an earlier part", pinned, file[:77], []reply{serving(file)}, "77-", ""},
		{"an earlier whole", pinned, file, []reply{serving(file)}, fmt.Sprint(len(file), "-"), ""},
		{"a wrong earlier part", plain, []byte("junk"), []reply{serving(file)}, "4- 0-", ""},
		{"503 twice", pinned, nil, []reply{status(503), status(503), serving(file)}, "0- 0- 0-", ""},
		{"503 always", pinned, nil, []reply{status(503)}, "0- 0- 0- 0- 0- 0-", "503"},
		{"always cut", pinned, nil, []reply{cut}, "0- 1000- 1000- 1000- 1000- 1000- 1000-", "giving up"},
		{"404", pinned, nil, []reply{status(404)}, "0-", "404"},
		{"an HTML page", pinned, nil, []reply{page}, "0-", "HTML"},
		{"an HTML page on resuming", pinned, file[:77], []reply{page}, "77-", "HTML"},
		{"wrong bytes", pinned, nil, []reply{serving(archive(t, plain, 2))}, "0-", "checksum"},
		{"wrong size", sized, nil, []reply{serving(file)}, "0-", "bytes, not 12"},
		{"wrong rows", plain, nil, []reply{serving(archive(t, short, 1))}, "0-", "199 rows"},
		{"wrong dimension", plain, nil, []reply{serving(archive(t, wide, 1))}, "0-", "past the stated dimension"},
		{"truncated on the server", plain, nil, []reply{serving(file[:len(file)-3])}, "0-", "truncated"},
	} {
		t.Run(c.name, func(t *testing.T) {
			fetcher, asked := serve(t, "/binary/set.gz", c.replies...)
			final := filepath.Join(fetcher.Dir, "set.gz")
			check.OK(t, os.WriteFile(final+".part", c.part, 0o600))
			err := fetcher.Fetch(t.Context(), c.entry)

			check.Equal(t, "ranges", asked(), c.ranges)
			if c.fault != "" {
				check.Fails(t, err, "set.gz", c.fault)
				_, err := os.Stat(final)
				check.Equal(t, "nothing has the final name", os.IsNotExist(err), true)
				if c.part != nil {
					check.Equal(t, "the earlier part", check.File(t, final+".part"), string(c.part))
				}
				return
			}
			check.OK(t, err)
			check.Equal(t, "the file is whole", check.File(t, final) == string(file), true)
			check.Equal(t, "the files left", names(t, fetcher.Dir), "set.gz")
		})
	}
}

func TestASilentServerIsGivenUpOn(t *testing.T) {
	for _, midway := range []bool{false, true} {
		fetcher, _ := serve(t, "/binary/set.gz", func(w http.ResponseWriter, r *http.Request) {
			if midway {
				cutAt(rows(200), 1000)(w, r)
				_ = http.NewResponseController(w).Flush()
			}
			<-r.Context().Done()
		})
		fetcher.IdleLimit = 20 * time.Millisecond
		check.Fails(t, fetcher.Fetch(t.Context(), large), "giving up", "gone silent")
	}
}

func TestADoubtfulDownloadIsKept(t *testing.T) {
	file := archive(t, datasets.Entry{Rows: 9, Dim: large.Dim, Classes: 2, PerRow: 3}, 1)
	fetcher, _ := serve(t, "/binary/set.gz", serving(file))
	kept := filepath.Join(fetcher.Dir, "set.gz.doubtful")
	check.Fails(t, fetcher.Fetch(t.Context(), large), "kept as "+kept+": the file has 9 rows")
	check.Equal(t, "the files left", names(t, fetcher.Dir), "set.gz.doubtful")
	check.Equal(t, "its bytes", check.File(t, kept), string(file))
}

func TestALargeFileIsDecodedOnceAndShowsProgress(t *testing.T) {
	file := rows(large.Rows)
	fetcher, _ := serve(t, "/binary/set.gz", serving(file))
	var checked int64
	fetcher.Seed, fetcher.Checking = 7, func(done, _ int64) { checked = done }
	check.OK(t, fetcher.Fetch(t.Context(), large))
	check.Equal(t, "bytes shown as checked", checked, int64(len(file)))

	for seed, wantDecoded := range map[uint64]bool{7: false, 8: true} {
		source, err := datasets.Library{Dir: fetcher.Dir, Seed: seed}.Find(t.Context(), large)
		check.OK(t, err)
		decoded := false
		set, err := source.LoadWithProgress(t.Context(), func(_, _ int64) { decoded = true })
		check.OK(t, err)
		check.Equal(t, fmt.Sprint("decoded again for seed ", seed), decoded, wantDecoded)
		want, err := datasets.Read(bytes.NewReader(file), source.Options)
		check.OK(t, err)
		check.Equal(t, "the sample is that seed's", reflect.DeepEqual(set, want), true)
	}
}

func TestFetchModel(t *testing.T) {
	file := []byte("g3 1 1 0\n a made-up model\n")
	model := datasets.Model{Name: "toy", Bytes: int64(len(file)), SHA256: fmt.Sprintf("%x", sha256.Sum256(file))}
	fetcher, asked := serve(t, "/cute/toy.ampl.nl", serving(bytes.ToUpper(file)), cutAt(file, 9), serving(file))
	path := model.Path(fetcher.Dir)
	check.Fails(t, fetcher.FetchModel(t.Context(), model), "checksum", "toy.nl.doubtful")
	for range 2 {
		check.OK(t, fetcher.FetchModel(t.Context(), model))
	}
	check.Equal(t, "a wrong file, a cut one and its rest, and no more", asked(), "0- 0- 9-")

	check.OK(t, os.WriteFile(path, []byte("edited"), 0o600))
	check.OK(t, fetcher.FetchModel(t.Context(), model))
	check.Equal(t, "the model", check.File(t, path), string(file))
	check.Equal(t, "the edited file", check.File(t, path+".doubtful"), "edited")
}
