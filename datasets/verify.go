package datasets

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
)

// origin returns the standing of a file that has the entry's name and this checksum.
func (e Entry) origin(checksum string) Origin {
	if checksum == e.SHA256 {
		return Official
	}
	return Unverified
}

// Verify reports whether the file at path is the entry's official file: it checks
// the size and checksum where they are known, and always the shape.
func (e Entry) Verify(ctx context.Context, path string) error {
	_, err := Library{}.Check(ctx, e, path, nil)
	return err
}

// Checked is a file that has passed [Library.Check].
type Checked struct {
	source Source
	set    *Set
}

// Check is [Entry.Verify] with progress. Its one pass also draws the library's sample.
func (l Library) Check(ctx context.Context, entry Entry, path string, progress Progress) (Checked, error) {
	checksum, err := verifyBytes(ctx, path, entry.Bytes, entry.SHA256)
	if err != nil {
		return Checked{}, err
	}
	source := Source{Entry: entry, Origin: entry.origin(checksum), Path: path, Checksum: checksum, Options: l.options(entry)}
	set, err := source.read(ctx, progress)
	return Checked{source, set}, err
}

// KeepSample stores the sample in the file's folder, where Load will find it, so
// that a large file is decoded only once. It does nothing for a set that is used whole.
func (c Checked) KeepSample() error {
	if c.source.Options.MaxRows == 0 {
		return nil
	}
	return writeCached(c.source.cachePath(filepath.Join(filepath.Dir(c.source.Path), samplesFolder), setVersion), c.set)
}

// verifyBytes checks a file's size and checksum, where they are given, and returns
// the checksum.
func verifyBytes(ctx context.Context, path string, size int64, checksum string) (string, error) {
	info, err := os.Stat(path)
	if err != nil {
		return "", inFile(path, err)
	}
	if size > 0 && info.Size() != size {
		return "", inFile(path, fmt.Errorf("the size is %d bytes, not %d", info.Size(), size))
	}
	found, err := hashFile(ctx, path)
	if err == nil && checksum != "" && found != checksum {
		return "", inFile(path, fmt.Errorf("the SHA-256 checksum is %s, not %s", found, checksum))
	}
	return found, err
}
