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
	"path"
	"regexp"
	"runtime"
	"strings"
)

// trainingMember picks the data in a tar archive of several files, such as criteo's.
var trainingMember = regexp.MustCompile(`^[^.].*train.*\.svm$|^train.*\.svm$`)

// unpacker takes compression and tar off a stream, in one pass. It recognises them
// by their content.
type unpacker struct {
	// headOnly is for a caller that stops early. Little is read ahead, and a tar's
	// member must have the name of training data, as no more may be seen of the rest.
	headOnly bool
}

// unpack hands use the text. In a tar archive it may call use twice, and then the
// second call is the one that counts.
func (u unpacker) unpack(r io.Reader, use func(text io.Reader) error) error {
	content := buffer(r)
	format, decoder, err := u.decoder(content)
	if err != nil {
		return err
	}
	if decoder != nil {
		defer decoder.Close()
		content = buffer(archiveReader{format, decoder})
	}
	if isTar(content) {
		return u.useMember(content, use)
	}
	return use(content)
}

// decoder returns a reader that undoes bz2, gz or xz, joined streams included, or
// nil if the input is not compressed.
func (u unpacker) decoder(in *bufio.Reader) (format string, decoder io.ReadCloser, err error) {
	head, _ := in.Peek(6) // an error comes again at the next read
	starts := func(magic string) bool { return bytes.HasPrefix(head, []byte(magic)) }
	workers, newXZ := runtime.GOMAXPROCS(0), newXZReader
	if u.headOnly {
		workers, newXZ = 0, newGoXZReader
	}
	switch {
	case starts("BZh"):
		return "bz2", io.NopCloser(newBZ2Reader(in, workers)), nil
	case starts("\x1f\x8b"):
		format = "gz"
		decoder, err = gzip.NewReader(in)
	case starts("\xfd7zXZ\x00"):
		format = "xz"
		decoder, err = newXZ(in)
	case starts("PK\x03\x04"), starts("\x28\xb5\x2f\xfd"), starts("7z\xbc\xaf"):
		return "", nil, errors.New("zip, zstd and 7z files are not read: unpack it, or use bz2, gz or xz")
	}
	if err != nil {
		return "", nil, damaged(format, err)
	}
	return format, decoder, nil
}

func isTar(content *bufio.Reader) bool {
	const magicAt = 257
	head, _ := content.Peek(magicAt + 6) // an error comes again at the next read
	magic := string(head[min(magicAt, len(head)):])
	return magic == "ustar\x00" || magic == "ustar "
}

// useMember hands use a tar archive's training data, or else its only file. A stream
// cannot be rewound, so the first file is tried before the others have been seen.
func (u unpacker) useMember(content io.Reader, use func(io.Reader) error) error {
	var (
		archive = tar.NewReader(content)
		others  []string
		verdict error // of the last call of use
	)
	for found := false; !found; {
		header, err := archive.Next()
		switch {
		case errors.Is(err, io.EOF) && len(others) == 1 && !u.headOnly:
			found = true
		case errors.Is(err, io.EOF):
			return fmt.Errorf("the tar archive must hold one file, or one named *train*.svm, but it holds %.40q",
				others[:min(5, len(others))])
		case err != nil:
			return damaged("tar", err)
		case isData(header):
			name := path.Base(header.Name)
			if found = trainingMember.MatchString(name); found || others == nil && !u.headOnly {
				verdict = use(archiveReader{"tar", archive})
			}
			others = append(others, name)
		}
	}
	if verdict != nil {
		return verdict
	}
	_, err := io.Copy(io.Discard, content) // the checksums come at the end
	return err
}

// isData leaves out folders, links, and the ._ files that macOS adds to an archive.
func isData(header *tar.Header) bool {
	return header.Typeflag == tar.TypeReg && !strings.HasPrefix(path.Base(header.Name), "._")
}

func buffer(r io.Reader) *bufio.Reader { return bufio.NewReaderSize(&stickyReader{r: r}, 64<<10) }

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

// archiveError is a fault that has been put down to one layer of packing.
type archiveError struct{ error }

func (a archiveError) Unwrap() error { return a.error }

func damaged(format string, err error) error {
	switch {
	case errors.Is(err, context.Canceled), errors.Is(err, errXZStopped), errors.As(err, new(archiveError)):
		return err
	case errors.Is(err, io.ErrUnexpectedEOF), errors.Is(err, io.EOF):
		return archiveError{fmt.Errorf("the %s archive is truncated", format)}
	}
	return archiveError{fmt.Errorf("the %s archive is damaged or truncated: %w", format, err)}
}
