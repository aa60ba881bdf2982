// Package fetch downloads the official LIBSVM files. It is tested only against
// local servers, and has not been run against the live site.
package fetch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/cenkalti/backoff/v5"
	"github.com/gofrs/flock"

	"github.com/nrlalm/nrlalm/datasets"
)

// OfficialSite is the home of the LIBSVM data sets.
const OfficialSite = "https://www.csie.ntu.edu.tw/~cjlin/libsvmtools/datasets"

// maxFruitless is how many tries in a row may fail to get further into a file.
const maxFruitless = 6

// Fetcher downloads files into a folder.
type Fetcher struct {
	// BaseURL has the folders binary/ and multiclass/. It is required.
	BaseURL string
	// Dir receives the files.
	Dir string
	// FirstDelay is the wait before the first retry; later waits grow. Zero means 1 s.
	FirstDelay time.Duration
	// IdleLimit is how long a server may be silent. Zero means a minute.
	IdleLimit time.Duration
	// Progress, if set, is told the bytes so far and in all; the latter may be −1.
	Progress func(done, total int64)
}

// permanentError is a failure that another try would only repeat.
type permanentError struct{ error }

func (p permanentError) Unwrap() error { return p.error }

func (f Fetcher) url(entry datasets.Entry) string {
	folder := "/multiclass/"
	if entry.Classes == 2 {
		folder = "/binary/"
	}
	return strings.TrimRight(f.BaseURL, "/") + folder + entry.File
}

func (f Fetcher) idleLimit() time.Duration { return cmp.Or(f.IdleLimit, time.Minute) }

// partPath is where a file grows until it has been verified.
func (f Fetcher) partPath(entry datasets.Entry) string {
	return filepath.Join(f.Dir, entry.File+".part")
}

func sizeOf(path string) int64 {
	if info, err := os.Stat(path); err == nil {
		return info.Size()
	}
	return 0
}

// Remaining returns how many bytes Fetch has yet to get, or −1 if that is not known
// and the server will not say.
func (f Fetcher) Remaining(ctx context.Context, entry datasets.Entry) int64 {
	total := entry.Bytes
	if total == 0 {
		ctx, cancel := context.WithTimeout(ctx, f.idleLimit())
		defer cancel()
		response, err := f.request(ctx, http.MethodHead, entry, 0)
		if err != nil {
			return -1
		}
		defer response.Body.Close()
		if total = response.ContentLength; response.StatusCode != http.StatusOK || total < 0 {
			return -1
		}
	}
	return max(0, total-sizeOf(f.partPath(entry)))
}

// Fetch downloads one file, resuming an earlier part if there is one. The file
// gets its official name only after it has been verified.
func (f Fetcher) Fetch(ctx context.Context, entry datasets.Entry) (err error) {
	if err := os.MkdirAll(f.Dir, 0o777); err != nil {
		return err
	}
	lock := flock.New(filepath.Join(f.Dir, ".lock"))
	if _, err := lock.TryLockContext(ctx, 100*time.Millisecond); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, lock.Unlock()) }()
	part, final := f.partPath(entry), filepath.Join(f.Dir, entry.File)
	if sizeOf(final) > 0 { // another process fetched it while this one waited
		return nil
	}

	for {
		inherited := sizeOf(part) > 0
		if err := f.download(ctx, entry); err != nil {
			return fmt.Errorf("%s: %w", f.url(entry), err)
		}
		wrong := entry.Verify(ctx, part)
		if wrong == nil {
			return os.Rename(part, final)
		}
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if err := os.Remove(part); err != nil {
			return err
		}
		// The fault may lie in an old part, so that case gets one clean try.
		if !inherited {
			return fmt.Errorf("%s is not the official file, and was discarded: %w", f.url(entry), wrong)
		}
	}
}

// download retries, with growing waits, for as long as tries make progress.
func (f Fetcher) download(ctx context.Context, entry datasets.Entry) error {
	delays := backoff.NewExponentialBackOff()
	delays.InitialInterval, delays.Multiplier = cmp.Or(f.FirstDelay, time.Second), 2
	furthest := sizeOf(f.partPath(entry))
	for fruitless := 1; ; fruitless++ {
		err := f.try(ctx, entry)
		if err == nil || errors.As(err, new(permanentError)) || ctx.Err() != nil {
			return err
		}
		if size := sizeOf(f.partPath(entry)); size > furthest {
			furthest, fruitless = size, 0
			delays.Reset()
		}
		if fruitless == maxFruitless {
			return fmt.Errorf("giving up after %d tries: %w", maxFruitless, err)
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(delays.NextBackOff()):
		}
	}
}
