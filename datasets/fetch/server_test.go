package fetch_test

import (
	"bytes"
	"cmp"
	"fmt"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"os"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/datasets/fetch"
	"github.com/nrlalm/nrlalm/internal/check"
)

// large is just long enough to be sampled.
var large = datasets.Entry{Name: "set", File: "set.gz", Rows: 30_000, Dim: 1_000_000, Classes: 2}

// rows returns the first n of one sequence of synthetic rows.
func rows(n int) (text []byte) {
	rng := rand.New(rand.NewPCG(1, 1))
	for i := range n {
		text = strconv.AppendInt(text, int64(i%2), 10)
		for k := range int64(2) {
			text = append(strconv.AppendInt(append(text, ' '), 1+k*500_000+rng.Int64N(500_000), 10), ":1"...)
		}
		text = append(text, '\n')
	}
	return text
}

type reply = http.HandlerFunc

func serving(content []byte) reply {
	return func(w http.ResponseWriter, r *http.Request) {
		http.ServeContent(w, r, "", time.Time{}, bytes.NewReader(content))
	}
}

// ignoringRange does not tell the size of a long file either.
func ignoringRange(content []byte) reply {
	return func(w http.ResponseWriter, _ *http.Request) { _, _ = w.Write(content) }
}

func status(code int) reply {
	return func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(code) }
}

func cutAt(content []byte, size int) reply {
	return func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Length", fmt.Sprint(len(content)))
		_, _ = w.Write(content[:size])
	}
}

// serve starts a server that gives the replies in turn, and repeats the last. It
// returns a fetcher from there into a new folder, and the ranges asked for so far.
func serve(t *testing.T, path string, replies ...reply) (fetcher fetch.Fetcher, asked func() string) {
	t.Helper()
	var mu sync.Mutex
	var ranges []string
	server := httptest.NewServer(reply(func(w http.ResponseWriter, r *http.Request) {
		check.Equal(t, "path", r.URL.Path, path)
		mu.Lock()
		next := replies[min(len(ranges), len(replies)-1)]
		ranges = append(ranges, strings.TrimPrefix(cmp.Or(r.Header.Get("Range"), "0-"), "bytes="))
		mu.Unlock()
		next(w, r)
	}))
	t.Cleanup(server.Close)
	return fetch.Fetcher{BaseURL: server.URL + "/", Dir: t.TempDir(), FirstDelay: time.Millisecond, IdleLimit: time.Hour},
		func() string {
			mu.Lock()
			defer mu.Unlock()
			return strings.Join(ranges, " ")
		}
}

// names lists a folder's files, but for hidden ones.
func names(t *testing.T, dir string) string {
	t.Helper()
	entries, err := os.ReadDir(dir)
	check.OK(t, err)
	var visible []string
	for _, entry := range entries {
		if entry.Name()[0] != '.' {
			visible = append(visible, entry.Name())
		}
	}
	return strings.Join(visible, " ")
}
