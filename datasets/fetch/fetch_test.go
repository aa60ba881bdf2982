package fetch_test

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"crypto/sha256"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/datasets/fetch"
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

	type reply = http.HandlerFunc
	serving := func(content []byte) reply {
		return func(w http.ResponseWriter, r *http.Request) {
			http.ServeContent(w, r, "", time.Time{}, bytes.NewReader(content))
		}
	}
	status := func(code int) reply { return func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(code) } }
	ignoringRange := func(w http.ResponseWriter, _ *http.Request) { _, _ = w.Write(file) }
	cutAt := func(size int, then func(*http.Request)) reply {
		return func(w http.ResponseWriter, r *http.Request) {
			w.Header().Set("Content-Length", fmt.Sprint(len(file)))
			_, _ = w.Write(file[:size])
			_ = http.NewResponseController(w).Flush()
			then(r)
		}
	}
	cut, silent := cutAt(1000, func(*http.Request) {}), cutAt(1000, func(r *http.Request) { <-r.Context().Done() })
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
		{"a silent server", pinned, nil, []reply{silent, serving(file)}, "0- 1000-", ""},
		{"Range ignored", pinned, nil, []reply{cut, ignoringRange}, "0- 1000-", ""},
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
			var mu sync.Mutex
			var ranges []string
			server := httptest.NewServer(reply(func(w http.ResponseWriter, r *http.Request) {
				check.Equal(t, "path", r.URL.Path, "/binary/set.gz")
				mu.Lock()
				next := c.replies[min(len(ranges), len(c.replies)-1)]
				ranges = append(ranges, strings.TrimPrefix(cmp.Or(r.Header.Get("Range"), "0-"), "bytes="))
				mu.Unlock()
				next(w, r)
			}))
			final := filepath.Join(t.TempDir(), "set.gz")
			check.OK(t, os.WriteFile(final+".part", c.part, 0o600))
			fetcher := fetch.Fetcher{BaseURL: server.URL + "/", Dir: filepath.Dir(final),
				FirstDelay: time.Millisecond, IdleLimit: 2 * time.Second}
			err := fetcher.Fetch(t.Context(), c.entry)
			server.Close()

			check.Equal(t, "ranges", strings.Join(ranges, " "), c.ranges)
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
		})
	}
}
