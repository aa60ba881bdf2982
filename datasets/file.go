package datasets

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
)

// withFile hands use the bytes of a file, until ctx ends. Its errors name the file.
func withFile(ctx context.Context, path string, progress Progress, use func(io.Reader) error) error {
	file, err := os.Open(path)
	if err != nil {
		return inFile(path, err)
	}
	defer file.Close()
	info, err := file.Stat()
	if err == nil {
		err = use(&watchedReader{ctx: ctx, r: file, size: info.Size(), progress: progress})
	}
	if err != nil {
		return inFile(path, err)
	}
	return nil
}

// watchedReader can be canceled, and reports its progress if that is set.
type watchedReader struct {
	ctx        context.Context
	r          io.Reader
	done, size int64
	progress   Progress
}

func (w *watchedReader) Read(p []byte) (int, error) {
	if err := w.ctx.Err(); err != nil {
		return 0, err
	}
	n, err := w.r.Read(p)
	if w.done += int64(n); w.progress != nil {
		w.progress(w.done, w.size)
	}
	return n, err
}

// inFile puts the file's name before an error, once.
func inFile(file string, err error) error {
	if inner := (*fs.PathError)(nil); errors.As(err, &inner) && inner.Path == file {
		err = inner.Err
	}
	return fmt.Errorf("%s: %w", file, err)
}
