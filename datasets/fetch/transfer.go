package fetch

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"strings"
	"time"

	"github.com/nrlalm/nrlalm/datasets"
)

func (f Fetcher) request(ctx context.Context, method string, entry datasets.Entry, from int64) (*http.Response, error) {
	request, err := http.NewRequestWithContext(ctx, method, f.url(entry), nil)
	if err != nil || request.URL.Scheme != "http" && request.URL.Scheme != "https" {
		return nil, permanentError{errors.New("the base URL must be a valid http:// or https:// address")}
	}
	// Ranges and checksums are about the file's own bytes.
	request.Header.Set("Accept-Encoding", "identity")
	if from > 0 {
		request.Header.Set("Range", fmt.Sprintf("bytes=%d-", from))
	}
	return http.DefaultClient.Do(request)
}

// try makes one request for the rest of the file, and appends what comes.
func (f Fetcher) try(ctx context.Context, entry datasets.Entry) error {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	watchdog := time.AfterFunc(f.idleLimit(), func() { cancel(errors.New("the server has gone silent")) })
	defer watchdog.Stop()

	part := f.partPath(entry)
	have := sizeOf(part)
	response, err := f.request(ctx, http.MethodGet, entry, have)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	from, total, err := bodyRange(response, have)
	if err != nil || from == total {
		return err
	}

	body := bufio.NewReader(response.Body)
	if head, _ := body.Peek(512); isHTML(response.Header.Get("Content-Type")) || from == 0 && isHTML(http.DetectContentType(head)) {
		return permanentError{errors.New("the server sent an HTML page in place of the data")}
	}
	size, err := appendAt(part, from, body, func(size int64) {
		watchdog.Reset(f.idleLimit())
		if f.Progress != nil {
			f.Progress(size, total)
		}
	})
	if err == nil && total >= 0 && size != total {
		return fmt.Errorf("got %d of %d bytes", size, total)
	}
	return err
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
	case code >= 500, code == http.StatusTooManyRequests, code == http.StatusRequestTimeout:
		return 0, 0, refusal
	}
	return 0, 0, permanentError{refusal}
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
