// Package fetch downloads the official LIBSVM files, whole or their heads, and the
// CUTE models. It is tested only against local servers, and has not been run against
// the live sites.
package fetch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/internal/safefile"
)

// OfficialSite is the home of the LIBSVM data sets.
const OfficialSite = "https://www.csie.ntu.edu.tw/~cjlin/libsvmtools/datasets"

var (
	// ErrNotFound says that the server does not have a file.
	ErrNotFound = errors.New("the server answered 404 Not Found")
	// ErrGaveUp says that try after try has got no further into a file.
	ErrGaveUp = errors.New("giving up")
)

// Fetcher downloads files into a folder.
type Fetcher struct {
	// BaseURL has the folders binary/ and multiclass/, or cute/ for models. It is required.
	BaseURL string
	// Dir receives the files.
	Dir string
	// FirstDelay is the wait before the first retry; later waits grow. Zero means 1 s.
	FirstDelay time.Duration
	// IdleLimit is how long a server may be silent. Zero means a minute.
	IdleLimit time.Duration
	// Progress, if set, is told the bytes so far and in all; the latter may be −1.
	Progress func(done, total int64)
	// Checking, if set, follows the check of a whole data set that has arrived.
	Checking datasets.Progress
	// Seed fixes the sample that is kept beside a large file, so that a
	// [datasets.Library] with that seed need not decode the file again.
	Seed uint64
	// AuthorsSample keeps the paper's own sample instead, for a library that asks for it.
	AuthorsSample bool
	// ExcerptBytes is the most that an excerpt reads of a file. Zero means
	// [DefaultExcerptBytes].
	ExcerptBytes int64
}

// target is a file to fetch, and its place.
type target struct{ url, path string }

// part is where the file grows until it has been verified.
func (t target) part() string { return t.path + ".part" }

// doubtful is where a download that fails its check is kept.
func (t target) doubtful() string { return t.path + ".doubtful" }

func (f Fetcher) url(path string) string { return strings.TrimRight(f.BaseURL, "/") + path }

func (f Fetcher) target(entry datasets.Entry) target {
	folder := "/multiclass/"
	if entry.Classes == 2 {
		folder = "/binary/"
	}
	return target{f.url(folder + entry.File), filepath.Join(f.Dir, entry.File)}
}

func (f Fetcher) idleLimit() time.Duration { return cmp.Or(f.IdleLimit, time.Minute) }

func sizeOf(path string) int64 {
	if info, err := os.Stat(path); err == nil {
		return info.Size()
	}
	return 0
}

// Remaining returns how many bytes Fetch has yet to get, or −1 if that is not known
// and the server will not say.
func (f Fetcher) Remaining(ctx context.Context, entry datasets.Entry) int64 {
	t, total := f.target(entry), entry.Bytes
	if total == 0 {
		ctx, cancel := context.WithTimeout(ctx, f.idleLimit())
		defer cancel()
		response, err := request(ctx, http.MethodHead, t.url, span{})
		if err != nil {
			return -1
		}
		defer response.Body.Close()
		if total = response.ContentLength; response.StatusCode != http.StatusOK || total < 0 {
			return -1
		}
	}
	return max(0, total-sizeOf(t.part()))
}

// Fetch downloads one file, resuming an earlier part if there is one. The file
// gets its official name only after it has been verified. One that fails is kept,
// with ".doubtful" after that name.
func (f Fetcher) Fetch(ctx context.Context, entry datasets.Entry) error {
	return f.locked(ctx, func() error {
		t := f.target(entry)
		if sizeOf(t.path) > 0 { // another process fetched it while this one waited
			return nil
		}
		var checked datasets.Checked
		err := f.fetch(ctx, t, func(ctx context.Context, path string) (err error) {
			checked, err = datasets.Library{Seed: f.Seed, AuthorsSample: f.AuthorsSample}.Check(ctx, entry, path, f.Checking)
			return err
		})
		if err != nil {
			return err
		}
		return checked.KeepSample()
	})
}

// locked does work while no other process fetches into the folder.
func (f Fetcher) locked(ctx context.Context, work func() error) error {
	if err := os.MkdirAll(f.Dir, 0o777); err != nil {
		return err
	}
	release, err := safefile.LockFolder(ctx, f.Dir, safefile.Exclusive, func() {})
	if err != nil {
		return err
	}
	return errors.Join(work(), release())
}

// fetch downloads the target, and gives it its name if verify, whose errors wrap
// their cause in the path, accepts it.
func (f Fetcher) fetch(ctx context.Context, t target, verify func(ctx context.Context, path string) error) error {
	for retried := false; ; retried = true {
		inherited := sizeOf(t.part()) > 0
		if err := f.download(ctx, t); err != nil {
			return fmt.Errorf("%s: %w", t.url, err)
		}
		wrong := verify(ctx, t.part())
		switch {
		case wrong == nil && retried:
			return errors.Join(os.Rename(t.part(), t.path), os.Remove(t.doubtful()))
		case wrong == nil:
			return os.Rename(t.part(), t.path)
		case ctx.Err() != nil:
			return ctx.Err()
		}
		if err := os.Rename(t.part(), t.doubtful()); err != nil {
			return err
		}
		// The fault may lie in an old part, so that case gets one clean try.
		if !inherited {
			return fmt.Errorf("%s does not pass for the official file, and is kept as %s: %w",
				t.url, t.doubtful(), cmp.Or(errors.Unwrap(wrong), wrong))
		}
	}
}

// download completes the target's part.
func (f Fetcher) download(ctx context.Context, t target) error {
	return f.retry(ctx, func() int64 { return sizeOf(t.part()) }, func() error {
		return f.get(ctx, t.url, span{from: sizeOf(t.part())}, func(body io.Reader, from, total int64) error {
			size, err := appendAt(t.part(), from, body, func(size int64) { f.report(size, total) })
			if err == nil && total >= 0 && size != total {
				return fmt.Errorf("got %d of %d bytes", size, total)
			}
			return err
		})
	})
}

func (f Fetcher) report(done, total int64) {
	if f.Progress != nil {
		f.Progress(done, total)
	}
}

// appendAt cuts the file to the given length and appends body. It returns the new size.
func appendAt(path string, size int64, body io.Reader, onGrowth func(size int64)) (int64, error) {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o666)
	if err != nil {
		return 0, permanentError{err}
	}
	defer file.Close()
	if err := file.Truncate(size); err != nil {
		return 0, permanentError{err}
	}
	chunk := make([]byte, 256<<10)
	for {
		n, readErr := body.Read(chunk)
		if _, err := file.Write(chunk[:n]); err != nil {
			return size, permanentError{err}
		}
		size += int64(n)
		onGrowth(size)
		if errors.Is(readErr, io.EOF) {
			return size, file.Sync()
		} else if readErr != nil {
			return size, readErr
		}
	}
}
