package fetch_test

import (
	"bytes"
	"errors"
	"io"
	"net/http"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/internal/check"
)

func TestFetchExcerpt(t *testing.T) {
	file, short, head := rows(large.Rows), rows(500), rows(datasets.SampleRows)
	capped := file[:bytes.LastIndexByte(file[:5000], '\n')+1]
	for _, c := range []struct {
		name    string
		limit   int64
		replies []reply
		want    []byte
		fault   string
	}{
		{"ranges", 0, []reply{serving(file)}, head, ""},
		{"no ranges", 0, []reply{ignoringRange(file)}, head, ""},
		{"cut, and ranges", 0, []reply{cutAt(file, 999), status(503), serving(file)}, head, ""},
		{"cut, and no ranges", 0, []reply{cutAt(file, 999), ignoringRange(file)}, head, ""},
		{"a short file", 0, []reply{serving(short)}, short, ""},
		{"a short file of untold size", 0, []reply{ignoringRange(short)}, short, ""},
		{"the cap", 5000, []reply{serving(file)}, capped, ""},
		{"the cap, and no ranges", 5000, []reply{ignoringRange(file)}, capped, ""},
		{"one class", 0, []reply{serving(bytes.ReplaceAll(file, []byte("\n1 "), []byte("\n0 ")))}, nil, "one class only"},
		{"always cut", 0, []reply{cutAt(archive(t, datasets.Entry{Rows: 900, Dim: 9, Classes: 2, PerRow: 3}, 1), 999)},
			nil, "set.gz: giving up"},
		{"404", 0, []reply{status(404)}, nil, "set.gz: the server answered 404"},
		{"an HTML page", 0, []reply{serving([]byte("<html>"))}, nil, "HTML"},
	} {
		t.Run(c.name, func(t *testing.T) {
			fetcher, _ := serve(t, "/binary/set.gz", c.replies...)
			fetcher.ExcerptBytes = c.limit
			excerpt, err := fetcher.FetchExcerpt(t.Context(), large)
			if c.fault != "" {
				check.Fails(t, err, c.fault)
				check.Equal(t, "the head is at fault", errors.Is(err, datasets.ErrNoExcerpt), c.name == "one class")
				check.Equal(t, "the files left", names(t, fetcher.Dir), "")
				return
			}
			check.OK(t, err)
			check.Equal(t, "the files left", names(t, fetcher.Dir), "set.excerpt")
			check.Equal(t, "rows", excerpt.Rows, bytes.Count(c.want, []byte("\n")))
			check.Equal(t, "the rows are the file's first", check.File(t, excerpt.Path) == string(c.want), true)
		})
	}
}

// countingWriter counts what a server gets rid of, read by the client or not.
type countingWriter struct {
	http.ResponseWriter
	sent *atomic.Int64
}

func (c countingWriter) Write(p []byte) (int, error) {
	n, err := c.ResponseWriter.Write(p)
	c.sent.Add(int64(n))
	return n, err
}

// repeated reads as its text, over and over.
type repeated []byte

func (r repeated) ReadAt(p []byte, at int64) (n int, _ error) {
	for n < len(p) {
		n += copy(p[n:], r[(at+int64(n))%int64(len(r)):])
	}
	return n, nil
}

func TestAnExcerptOfEightMillionRowsTransfersUnderATenth(t *testing.T) {
	entry, thousand := large, rows(1000)
	entry.Rows = 8_000_000
	size := int64(len(thousand) * entry.Rows / 1000)
	for _, honoursRanges := range []bool{true, false} {
		var sent atomic.Int64
		var busy sync.RWMutex
		fetcher, _ := serve(t, "/binary/set.gz", func(w http.ResponseWriter, r *http.Request) {
			busy.RLock()
			defer busy.RUnlock()
			if !honoursRanges {
				r.Header.Del("Range")
			}
			http.ServeContent(countingWriter{w, &sent}, r, "", time.Time{}, io.NewSectionReader(repeated(thousand), 0, size))
		})
		excerpt, err := fetcher.FetchExcerpt(t.Context(), entry)
		check.OK(t, err)
		check.Equal(t, "rows", excerpt.Rows, datasets.SampleRows)
		busy.Lock() // the server has noticed that the client is gone
		check.Between(t, "the share sent", float64(sent.Load())/float64(size), 20_000/8e6, 0.1)
		busy.Unlock()
	}
}
