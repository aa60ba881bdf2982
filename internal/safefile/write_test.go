package safefile

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
)

func TestAFailedWriteKeepsTheOldFile(t *testing.T) {
	path := check.WriteFile(t, "rows.csv", "old")
	dir := filepath.Dir(path)
	check.OK(t, WriteBytes(filepath.Join(dir, ".notes.txt"), nil))
	files := func() int {
		entries, err := os.ReadDir(dir)
		check.OK(t, err)
		return len(entries)
	}
	err := Write(path, func(w io.Writer) error {
		_, err := w.Write(make([]byte, 1<<16))
		check.Equal(t, "files during a write", files(), 3)
		check.OK(t, RemoveLeftovers(dir)) // as the next run would, had this one been killed
		check.Equal(t, "files after a clean-up", files(), 2)
		return errors.Join(err, errors.New("no space"))
	})
	check.Fails(t, err, "cannot write "+path)
	check.Equal(t, "content", check.File(t, path), "old")
}
