package datasets

import (
	"archive/tar"
	"bytes"
	"compress/bzip2"
	"compress/gzip"
	"context"
	"io"
	"os"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/ulikunitz/xz"

	"github.com/nrlalm/nrlalm/internal/check"
)

func compressed(t *testing.T, format string, streams ...string) string {
	t.Helper()
	var out bytes.Buffer
	for _, text := range streams {
		var w io.WriteCloser = gzip.NewWriter(&out)
		if format == "xz" {
			var err error
			w, err = xz.WriterConfig{BlockSize: 1024, DictCap: 4096}.NewWriter(&out)
			check.OK(t, err)
		}
		_, err := io.WriteString(w, text)
		check.OK(t, err)
		check.OK(t, w.Close())
	}
	return out.String()
}

// tarred returns an archive of the given names and contents, in pairs.
func tarred(t *testing.T, members ...string) string {
	t.Helper()
	var out bytes.Buffer
	w := tar.NewWriter(&out)
	for i := 0; i < len(members); i += 2 {
		check.OK(t, w.WriteHeader(&tar.Header{Name: members[i], Size: int64(len(members[i+1]))}))
		_, err := io.WriteString(w, members[i+1])
		check.OK(t, err)
	}
	check.OK(t, w.Close())
	return out.String()
}

func TestArchivesAreRecognisedByContent(t *testing.T) {
	criteo := tarred(t, "d/x.test.svm", "junk", "d/._x.train.svm", "junk", "d/x.train.svm", clean)
	for name, content := range map[string]string{
		"joined bz2":      check.File(t, "testdata/joined.bz2"),
		"joined gz":       compressed(t, "gz", clean[:7], clean[7:]),
		"joined xz":       compressed(t, "xz", clean[:7], clean[7:]),
		"padded xz":       compressed(t, "xz", clean) + "\x00\x00\x00\x00",
		"joined tar.xz":   compressed(t, "xz", criteo[:1000], criteo[1000:]),
		"tar of one":      tarred(t, "anything.txt", clean),
		"tar from macOS":  tarred(t, "._a.txt", "junk", "a.txt", clean),
		"tar of two sets": tarred(t, "test.svm", "1 9:1\n", "train.svm", clean),
	} {
		got, err := ReadFile(t.Context(), check.WriteFile(t, "misleading.txt", content), Options{})
		check.OK(t, err)
		sameSet(t, name, got, cleanSet())
		got, err = Read(iotest.OneByteReader(strings.NewReader(content)), Options{})
		check.OK(t, err)
		sameSet(t, name+", as a stream", got, cleanSet())
	}
	for content, cause := range map[string]string{
		tarred(t, "a", clean, "b", clean): `holds ["a" "b"]`,
		tarred(t, "a", "junk"):            "line 1",
		"PK\x03\x04rest":                  "zip",
	} {
		_, err := ReadFile(t.Context(), check.WriteFile(t, "data", content), Options{})
		check.Fails(t, err, "data: ", cause)
	}
}

// The zeros that pad this tar archive are a run that some decoders get wrong.
func TestBZ2WithLongRuns(t *testing.T) {
	got, err := ReadFile(t.Context(), "testdata/long-runs.tar.bz2", Options{})
	check.OK(t, err)
	want, err := Read(bzip2.NewReader(strings.NewReader(check.File(t, "testdata/long-runs.tar.bz2"))), Options{})
	check.OK(t, err)
	sameSet(t, "beside compress/bzip2", got, want)
}

func TestEveryTruncationIsNoticed(t *testing.T) {
	t.Setenv("PATH", "") // the system's xz would be started hundreds of times
	joined := check.File(t, "testdata/joined.bz2")
	path := check.WriteFile(t, "cut", "")
	for name, whole := range map[string]string{
		"bz2":    joined[bytes.LastIndex([]byte(joined), []byte("BZh")):],
		"gz":     compressed(t, "gz", clean),
		"xz":     compressed(t, "xz", string(bytes.Repeat([]byte(clean), 60))),
		"tar.xz": compressed(t, "xz", tarred(t, "train.svm", clean)),
	} {
		for size := 6; size < len(whole); size++ {
			check.OK(t, os.WriteFile(path, []byte(whole[:size]), 0o600))
			_, err := ReadFile(t.Context(), path, Options{})
			if err == nil {
				t.Fatalf("%s cut to %d of %d bytes was accepted", name, size, len(whole))
			}
			check.Fails(t, err, path, "truncated")
		}
	}
}

func TestReadingCanBeCanceled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := ReadFile(ctx, "testdata/joined.bz2", Options{})
	check.Fails(t, err, "canceled")
}
