package datasets

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/internal/safefile"
)

// The versions of the cache's formats. A cached set is a cacheHeader and then the
// set's four arrays, all in the machine's own byte order. From version 2 one more
// byte follows, which is 1 if the source numbers its columns from 0.
const (
	setVersion      = 2
	checksumVersion = 1
)

type cacheHeader struct {
	Version, Dim, Rows, Entries, SourceRows int64
	CRC                                     int64 // CRC-32C of the other fields and the arrays
}

func cachePath(dir string, version int, key, suffix string) string {
	sum := sha256.Sum256([]byte(key))
	return filepath.Join(dir, fmt.Sprintf("v%d", version), hex.EncodeToString(sum[:12])+suffix)
}

func (s Source) cachePath(dir string, version int) string {
	return cachePath(dir, version, s.Identity(), ".set")
}

// samplesFolder, in a data folder, is a cache of the samples that were drawn while
// downloads were checked.
const samplesFolder = ".samples"

// cached returns the source's rows from the first cache that has them.
func (s Source) cached() (*Set, error) {
	paths := []string{s.cachePath(filepath.Join(filepath.Dir(s.Path), samplesFolder), setVersion)}
	if s.CacheDir != "" {
		paths = append(paths, s.cachePath(s.CacheDir, setVersion))
		// Version 1 does not say where the indices start, which matters in a user's file.
		if s.Origin != User {
			paths = append(paths, s.cachePath(s.CacheDir, 1))
		}
	}
	for _, path := range paths {
		if set, err := readCached(path); err == nil {
			return set, nil
		}
	}
	return nil, fs.ErrNotExist
}

// arrays returns the memory that follows the header in the given version.
func (s *Set) arrays(version int64, zeroBased []byte) [][]byte {
	arrays := [][]byte{kernels.Bytes(s.Labels), kernels.Bytes(s.Start), kernels.Bytes(s.Index), kernels.Bytes(s.Value)}
	if version >= 2 {
		arrays = append(arrays, zeroBased)
	}
	return arrays
}

func (s *Set) header(version int64, arrays [][]byte) cacheHeader {
	table := crc32.MakeTable(crc32.Castagnoli)
	crc := crc32.Checksum(kernels.Bytes([]int{s.Dim, s.SourceRows}), table)
	for _, array := range arrays {
		crc = crc32.Update(crc, table, array)
	}
	return cacheHeader{version, int64(s.Dim), int64(s.Rows()), int64(len(s.Index)), int64(s.SourceRows), int64(crc)}
}

func writeCached(path string, set *Set) error {
	zeroBased := []byte{0}
	if set.ZeroBased {
		zeroBased[0] = 1
	}
	arrays := set.arrays(setVersion, zeroBased)
	return safefile.Write(path, func(w io.Writer) error {
		err := binary.Write(w, binary.NativeEndian, set.header(setVersion, arrays))
		for _, array := range arrays {
			if err == nil {
				_, err = w.Write(array)
			}
		}
		return err
	})
}

var errDamagedCache = errors.New("the cached set is damaged")

func readCached(path string) (*Set, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	var h cacheHeader
	if err := binary.Read(file, binary.NativeEndian, &h); err != nil {
		return nil, err
	}
	if h.Version < 1 || h.Version > setVersion || h.Rows < 0 || h.Rows > info.Size()/8 || h.Entries < 0 || h.Entries > info.Size()/12 {
		return nil, errDamagedCache
	}
	set := &Set{
		Dim: int(h.Dim), SourceRows: int(h.SourceRows), Labels: make([]float64, h.Rows), Start: make([]int, h.Rows+1),
		Index: kernels.Make[int32](int(h.Entries)), Value: kernels.Make[float64](int(h.Entries)),
	}
	zeroBased := []byte{0}
	arrays := set.arrays(h.Version, zeroBased)
	for _, array := range arrays {
		if _, err := io.ReadFull(file, array); err != nil {
			return nil, err
		}
	}
	if set.header(h.Version, arrays) != h {
		return nil, errDamagedCache
	}
	set.ZeroBased = zeroBased[0] == 1
	return set, nil
}

// rehashBelow is the size under which a file is hashed on every use. The checksum
// of a larger one is remembered for as long as its size and time stay the same.
const rehashBelow = 128 << 20

func (l Library) checksum(ctx context.Context, path string) (string, error) {
	info, err := os.Stat(path)
	if err != nil {
		return "", inFile(path, err)
	}
	if !info.Mode().IsRegular() {
		return "", fmt.Errorf("%s: not a regular file", path)
	}
	if info.Size() < rehashBelow || l.CacheDir == "" {
		return hashFile(ctx, path)
	}
	absolute, err := filepath.Abs(path)
	if err != nil {
		return "", err
	}
	memo := cachePath(l.CacheDir, checksumVersion, fmt.Sprintln(absolute, info.Size(), info.ModTime().UnixNano()), ".sum")
	if sum, err := os.ReadFile(memo); err == nil && len(sum) == 2*sha256.Size {
		return string(sum), nil
	}
	sum, err := hashFile(ctx, path)
	if err != nil {
		return "", err
	}
	return sum, safefile.WriteBytes(memo, []byte(sum))
}

func hashFile(ctx context.Context, path string) (string, error) {
	hash := sha256.New()
	err := withFile(ctx, path, nil, func(r io.Reader) error {
		_, err := io.Copy(hash, r)
		return err
	})
	if err != nil {
		return "", err
	}
	return hex.EncodeToString(hash.Sum(nil)), nil
}
