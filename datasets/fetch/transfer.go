package fetch

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"
	"time"

	"github.com/cenkalti/backoff/v5"
)

// maxFruitless is how many tries in a row may fail to get further into a file.
const maxFruitless = 6

// permanentError is a failure that another try would only repeat.
type permanentError struct{ error }

func (p permanentError) Unwrap() error { return p.error }

// retry repeats try, with growing waits, for as long as it moves the position on.
func (f Fetcher) retry(ctx context.Context, position func() int64, try func() error) error {
	delays := backoff.NewExponentialBackOff()
	delays.InitialInterval, delays.Multiplier = cmp.Or(f.FirstDelay, time.Second), 2
	furthest := position()
	for fruitless := 1; ; fruitless++ {
		err := try()
		if err == nil || errors.As(err, new(permanentError)) || ctx.Err() != nil {
			return err
		}
		if now := position(); now > furthest {
			furthest, fruitless = now, 0
			delays.Reset()
		}
		if fruitless == maxFruitless {
			return fmt.Errorf("%w after %d tries: %w", ErrGaveUp, maxFruitless, err)
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(delays.NextBackOff()):
		}
	}
}

// span is the bytes from ≤ i < to of a file. A to of zero is the file's end.
type span struct{ from, to int64 }

func request(ctx context.Context, method, url string, wanted span) (*http.Response, error) {
	request, err := http.NewRequestWithContext(ctx, method, url, nil)
	if err != nil || request.URL.Scheme != "http" && request.URL.Scheme != "https" {
		return nil, permanentError{errors.New("the base URL must be a valid http:// or https:// address")}
	}
	// Ranges and checksums are about the file's own bytes.
	request.Header.Set("Accept-Encoding", "identity")
	if wanted.to > 0 {
		request.Header.Set("Range", fmt.Sprintf("bytes=%d-%d", wanted.from, wanted.to-1))
	} else if wanted.from > 0 {
		request.Header.Set("Range", fmt.Sprintf("bytes=%d-", wanted.from))
	}
	return http.DefaultClient.Do(request)
}

// get makes one request. It hands receive the body, where in the file that starts,
// which may be before the span, and the file's size or −1.
func (f Fetcher) get(ctx context.Context, url string, wanted span, receive func(body io.Reader, from, total int64) error) error {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	watchdog := time.AfterFunc(f.idleLimit(), func() { cancel(errors.New("the server has gone silent")) })
	defer watchdog.Stop()

	response, err := request(ctx, http.MethodGet, url, wanted)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	from, total, err := bodyRange(response, wanted.from)
	if err != nil {
		return err
	}
	if from == total {
		return receive(http.NoBody, from, total)
	}
	body := bufio.NewReader(&watchedBody{r: response.Body, watchdog: watchdog, limit: f.idleLimit()})
	if head, _ := body.Peek(512); isHTML(response.Header.Get("Content-Type")) || from == 0 && isHTML(http.DetectContentType(head)) {
		return permanentError{errors.New("the server sent an HTML page in place of the data")}
	}
	return receive(body, from, total)
}

// watchedBody runs the watchdog only while it waits for the server. It repeats its
// first error, so that peeking cannot swallow it.
type watchedBody struct {
	r        io.Reader
	watchdog *time.Timer
	limit    time.Duration
	err      error
}

func (w *watchedBody) Read(p []byte) (n int, err error) {
	if w.err == nil {
		w.watchdog.Reset(w.limit)
		n, w.err = w.r.Read(p)
		w.watchdog.Stop()
	}
	return n, w.err
}

func isHTML(contentType string) bool { return strings.HasPrefix(contentType, "text/html") }

// bodyRange returns where in the file the response's body starts, and the file's
// size, or −1 if that is not told.
func bodyRange(response *http.Response, have int64) (from, total int64, err error) {
	refusal := fmt.Errorf("the server answered %s", response.Status)
	switch code := response.StatusCode; {
	case code == http.StatusOK: // also from a server that ignores Range
		if response.ContentLength == 0 {
			return 0, 0, permanentError{errors.New("the server sent an empty file")}
		}
		return 0, response.ContentLength, nil
	case code == http.StatusPartialContent:
		var last int64
		header := response.Header.Get("Content-Range")
		total = -1
		if n, _ := fmt.Sscanf(header, "bytes %d-%d/%d", &from, &last, &total); n < 2 || from < 0 || from > have {
			return 0, 0, permanentError{fmt.Errorf("the server sent the range %q when asked to start at %d", header, have)}
		}
		return from, total, nil
	case code == http.StatusRequestedRangeNotSatisfiable && have > 0:
		return have, have, nil // there is no more, and verifying will tell if that is right
	case code == http.StatusNotFound:
		return 0, 0, permanentError{ErrNotFound}
	case code >= 500, code == http.StatusTooManyRequests, code == http.StatusRequestTimeout:
		return 0, 0, refusal
	}
	return 0, 0, permanentError{refusal}
}
