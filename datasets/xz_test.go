package datasets

import (
	"bytes"
	"errors"
	"io"
	"os/exec"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/ulikunitz/xz"

	"github.com/nrlalm/nrlalm/internal/check"
)

var xzText = strings.Repeat("1 1:0.5 3:-2\n", 20)

func compressXZ(t *testing.T, text string) string {
	t.Helper()
	var out strings.Builder
	w, err := xz.WriterConfig{DictCap: 4096}.NewWriter(&out)
	check.OK(t, err)
	_, err = io.WriteString(w, text)
	check.OK(t, errors.Join(err, w.Close()))
	return out.String()
}

// withEachDecoder runs a test with the system's xz, and as if there were none.
func withEachDecoder(t *testing.T, test func(t *testing.T, decode func(io.Reader) (string, error))) {
	for _, name := range []string{"xz", "Go"} {
		t.Run(name, func(t *testing.T) {
			if name == "Go" {
				t.Setenv("PATH", t.TempDir())
			} else if _, err := exec.LookPath("xz"); err != nil {
				t.Skip(err)
			}
			test(t, func(in io.Reader) (string, error) {
				r, err := newXZReader(in)
				if err != nil {
					return "", err
				}
				defer r.Close()
				_, external := r.(*xzProgram)
				check.Equal(t, "the system's xz is used", external, name == "xz")
				out, err := io.ReadAll(r)
				return string(out), err
			})
		})
	}
}

func TestJoinedAndPaddedStreams(t *testing.T) {
	t.Setenv("XZ_OPT", "--single-stream")
	withEachDecoder(t, func(t *testing.T, decode func(io.Reader) (string, error)) {
		got, err := decode(strings.NewReader(compressXZ(t, xzText[:7]) + "\x00\x00\x00\x00" + compressXZ(t, xzText[7:])))
		check.OK(t, err)
		check.Equal(t, "text", got, xzText)
	})
}

func TestFaultsAreToldApart(t *testing.T) {
	packed, broken := compressXZ(t, xzText), errors.New("the disk is gone")
	withEachDecoder(t, func(t *testing.T, decode func(io.Reader) (string, error)) {
		_, err := decode(strings.NewReader(packed[:len(packed)-5]))
		check.Equal(t, "cut short", errors.Is(err, io.ErrUnexpectedEOF), true)
		_, err = decode(io.MultiReader(strings.NewReader(packed[:30]), iotest.ErrReader(broken)))
		check.Equal(t, "a failed read", errors.Is(err, broken), true)
		changed := []byte(packed)
		changed[len(changed)-24] ^= 1
		_, err = decode(bytes.NewReader(changed))
		check.Equal(t, "damage", err != nil && !errors.Is(err, io.ErrUnexpectedEOF), true)
	})
}

func TestStoppingTheProgram(t *testing.T) {
	start := func() *xzProgram {
		p, err := startXZ(strings.NewReader(strings.Repeat(compressXZ(t, xzText), 20_000)))
		if err != nil {
			t.Skip(err)
		}
		_, err = p.Read(make([]byte, 1))
		check.OK(t, err)
		return p
	}
	p := start()
	check.OK(t, p.Close())
	check.Equal(t, "the process has been waited for", p.command.ProcessState != nil, true)

	p = start()
	check.OK(t, p.command.Process.Kill())
	_, err := io.ReadAll(p)
	check.Equal(t, "the stream is not blamed", errors.Is(err, errXZStopped), true)
}
