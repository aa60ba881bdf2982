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
	"os"
	"path/filepath"

	"github.com/nrlalm/nrlalm/internal/atomicfile"
	"github.com/nrlalm/nrlalm/internal/kernels"
)

// cacheVersion is the version of the cache's format. A cached set is a cacheHeader
// and then the set's four arrays, all in the machine's own byte order.
const cacheVersion = 1

type cacheHeader struct {
	Version, Dim, Rows, Entries, SourceRows int64
	CRC                                     int64 // CRC-32C of the other fields and the arrays
}

func cachePath(dir, key, suffix string) string {
	sum := sha256.Sum256([]byte(key))
	return filepath.Join(dir, fmt.Sprintf("v%d", cacheVersion), hex.EncodeToString(sum[:12])+suffix)
}

func (s *Set) arrays() [][]byte {
	return [][]byte{kernels.Bytes(s.Labels), kernels.Bytes(s.Start), kernels.Bytes(s.Index), kernels.Bytes(s.Value)}
}

func (s *Set) header() cacheHeader {
	table := crc32.MakeTable(crc32.Castagnoli)
	crc := crc32.Checksum(kernels.Bytes([]int{s.Dim, s.SourceRows}), table)
	for _, array := range s.arrays() {
		crc = crc32.Update(crc, table, array)
	}
	return cacheHeader{cacheVersion, int64(s.Dim), int64(s.Rows()), int64(len(s.Index)), int64(s.SourceRows), int64(crc)}
}

func writeCached(path string, set *Set) error {
	return atomicfile.Write(path, func(w io.Writer) error {
		err := binary.Write(w, binary.NativeEndian, set.header())
		for _, array := range set.arrays() {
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
	if h.Rows < 0 || h.Rows > info.Size()/8 || h.Entries < 0 || h.Entries > info.Size()/12 {
		return nil, errDamagedCache
	}
	set := &Set{
		Dim: int(h.Dim), SourceRows: int(h.SourceRows), Labels: make([]float64, h.Rows), Start: make([]int, h.Rows+1),
		Index: kernels.Make[int32](int(h.Entries)), Value: kernels.Make[float64](int(h.Entries)),
	}
	for _, array := range set.arrays() {
		if _, err := io.ReadFull(file, array); err != nil {
			return nil, err
		}
	}
	if set.header() != h {
		return nil, errDamagedCache
	}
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
	memo := cachePath(l.CacheDir, fmt.Sprintln(absolute, info.Size(), info.ModTime().UnixNano()), ".sum")
	if sum, err := os.ReadFile(memo); err == nil && len(sum) == 2*sha256.Size {
		return string(sum), nil
	}
	sum, err := hashFile(ctx, path)
	if err != nil {
		return "", err
	}
	return sum, atomicfile.WriteBytes(memo, []byte(sum))
}

func hashFile(ctx context.Context, path string) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", inFile(path, err)
	}
	defer file.Close()
	hash := sha256.New()
	if _, err := io.Copy(hash, cancelableReader{ctx, file}); err != nil {
		return "", inFile(path, err)
	}
	return hex.EncodeToString(hash.Sum(nil)), nil
}
