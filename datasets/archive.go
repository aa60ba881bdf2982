package datasets

import (
	"archive/tar"
	"bufio"
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"regexp"

	"github.com/cosnicolaou/pbzip2"
	"github.com/ulikunitz/xz"
)

// trainingMember picks the data in a tar archive of several files, such as criteo's.
var trainingMember = regexp.MustCompile(`^[^.].*train.*\.svm$|^train.*\.svm$`)

// unpack hands use the text of a file. Compression and tar are recognised by their
// content, whatever the file's name.
func unpack(ctx context.Context, file string, use func(text io.Reader) error) error {
	err := unpackMember(ctx, file, trainingMember.MatchString, use)
	if missing := (*noMemberError)(nil); errors.As(err, &missing) && len(missing.members) == 1 {
		return unpackMember(ctx, file, func(name string) bool { return name == missing.members[0] }, use)
	}
	return err
}

func unpackMember(ctx context.Context, file string, wanted func(string) bool, use func(io.Reader) error) error {
	f, err := os.Open(file)
	if err != nil {
		return err
	}
	defer f.Close()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	content, err := decompress(ctx, buffer(cancelableReader{ctx, f}))
	if err != nil {
		return err
	}
	defer func() {
		// The bz2 decoder stops its goroutines at the first read after cancellation.
		cancel()
		_, _ = io.Copy(io.Discard, content)
	}()
	if !isTar(content) {
		return use(content)
	}

	archive, missing := tar.NewReader(content), &noMemberError{}
	for {
		header, err := archive.Next()
		if errors.Is(err, io.EOF) {
			return missing
		} else if err != nil {
			return damaged("tar", err)
		}
		if header.Typeflag != tar.TypeReg {
			continue
		}
		if name := path.Base(header.Name); !wanted(name) {
			missing.members = append(missing.members, name)
			continue
		}
		if err := use(archiveReader{"tar", archive}); err != nil {
			return err
		}
		_, err = io.Copy(io.Discard, content) // the checksums come at the end
		return err
	}
}

func isTar(content *bufio.Reader) bool {
	const magicAt = 257
	head, _ := content.Peek(magicAt + 6) // an error comes again at the next read
	magic := string(head[min(magicAt, len(head)):])
	return magic == "ustar\x00" || magic == "ustar "
}

// buffer also serves the xz decoder, which is very slow on unbuffered input.
func buffer(r io.Reader) *bufio.Reader { return bufio.NewReaderSize(&stickyReader{r: r}, 64<<10) }

// decompress undoes bz2, gz or xz. All three decoders read joined streams.
func decompress(ctx context.Context, in *bufio.Reader) (*bufio.Reader, error) {
	head, _ := in.Peek(6) // an error comes again at the next read
	starts := func(magic string) bool { return bytes.HasPrefix(head, []byte(magic)) }
	var (
		format string
		out    io.Reader
		err    error
	)
	switch {
	case starts("BZh"):
		format, out = "bz2", pbzip2.NewReader(ctx, in)
	case starts("\x1f\x8b"):
		format = "gz"
		out, err = gzip.NewReader(in)
	case starts("\xfd7zXZ\x00"):
		format = "xz"
		out, err = newXZReader(in)
	case starts("PK\x03\x04"), starts("\x28\xb5\x2f\xfd"), starts("7z\xbc\xaf"):
		return nil, errors.New("zip, zstd and 7z files are not read: unpack it, or use bz2, gz or xz")
	default:
		return in, nil
	}
	if err != nil {
		return nil, damaged(format, err)
	}
	return buffer(archiveReader{format, out}), nil
}

// archiveReader words a decoder's errors for the user.
type archiveReader struct {
	format string
	r      io.Reader
}

func (a archiveReader) Read(p []byte) (int, error) {
	n, err := a.r.Read(p)
	if err != nil && err != io.EOF {
		err = damaged(a.format, err)
	}
	return n, err
}

func damaged(format string, err error) error {
	switch {
	case errors.Is(err, context.Canceled):
		return err
	case errors.Is(err, io.ErrUnexpectedEOF), errors.Is(err, io.EOF):
		return fmt.Errorf("the %s archive is truncated", format)
	}
	return fmt.Errorf("the %s archive is damaged or truncated: %w", format, err)
}

// xzReader also requires the footer's magic at the end, because the decoder takes
// input that stops between two blocks for a whole stream.
type xzReader struct {
	decoder *xz.Reader
	input   lastBytes
}

func newXZReader(in io.Reader) (r *xzReader, err error) {
	r = &xzReader{}
	r.decoder, err = xz.NewReader(buffer(io.TeeReader(in, &r.input)))
	return r, err
}

func (r *xzReader) Read(p []byte) (int, error) {
	n, err := r.decoder.Read(p)
	if err == io.EOF && r.input != (lastBytes{'Y', 'Z'}) {
		err = io.ErrUnexpectedEOF
	}
	return n, err
}

// lastBytes is the last two nonzero bytes written; zeros may pad an xz stream.
type lastBytes [2]byte

func (l *lastBytes) Write(p []byte) (int, error) {
	content := bytes.TrimRight(p, "\x00")
	for _, b := range content[max(0, len(content)-2):] {
		*l = lastBytes{l[1], b}
	}
	return len(p), nil
}

type cancelableReader struct {
	ctx context.Context
	r   io.Reader
}

func (c cancelableReader) Read(p []byte) (int, error) {
	if err := c.ctx.Err(); err != nil {
		return 0, err
	}
	return c.r.Read(p)
}

type noMemberError struct{ members []string }

func (e *noMemberError) Error() string {
	return fmt.Sprintf("the tar archive must hold one file, or one named *train*.svm, but it holds %.40q",
		e.members[:min(5, len(e.members))])
}

// inFile puts the file's name before an error, once.
func inFile(file string, err error) error {
	if inner := (*fs.PathError)(nil); errors.As(err, &inner) && inner.Path == file {
		err = inner.Err
	}
	return fmt.Errorf("%s: %w", file, err)
}
