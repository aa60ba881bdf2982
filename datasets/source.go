package datasets

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// Origin says where a set's rows come from.
type Origin string

const (
	// Official is the public data, by its checksum.
	Official Origin = "official"
	// Unverified has the public data's name and shape, but another checksum, or
	// none is known.
	Unverified Origin = "unverified"
	// Excerpt is some real rows of the public data, such as the head of its file, at
	// the set's full dimension. It is not a uniform sample.
	Excerpt Origin = "excerpt"
	// Synthetic is a generated stand-in of the public data's shape.
	Synthetic Origin = "synthetic"
	// User is the user's own file.
	User Origin = "user"
)

// Real reports whether the rows are the whole public data, verified or not.
func (o Origin) Real() bool { return o == Official || o == Unverified }

// RealRows reports whether the rows come from the public data, whole or in part.
func (o Origin) RealRows() bool { return o.Real() || o == Excerpt }

// Mark returns a set's name followed by its origin, unless that is official. Text
// for readers names sets this way, so that a stand-in never passes for real data.
func (o Origin) Mark(name string) string {
	if o == Official {
		return name
	}
	return fmt.Sprintf("%s (%s)", name, o)
}

// Library finds data sets.
type Library struct {
	// Dir is searched for files under their official names. It may be empty.
	Dir string
	// CacheDir keeps what has been read. Empty means no cache.
	CacheDir string
	// Seed fixes samples and stand-ins.
	Seed uint64
	// AuthorsSample takes the sample of a large file that the paper's authors took. Seed
	// then fixes only the stand-ins.
	AuthorsSample bool
}

// Source is a data set that has been found, but not yet read. It is plain data, so
// it can be sent to another process.
type Source struct {
	Entry  Entry
	Origin Origin
	// Path is the file, or the folder of MNIST's original files. It is empty for a
	// stand-in.
	Path string
	// Checksum is the SHA-256 of the file.
	Checksum string
	// Note explains a stand-in that was not expected.
	Note string

	Options  Options
	FromIDX  bool
	CacheDir string
}

// Find returns the entry's file if it is there; failing that, for MNIST, the
// original files from a Go module; then an excerpt; and otherwise a synthetic stand-in.
func (l Library) Find(ctx context.Context, entry Entry) (Source, error) {
	source := Source{Entry: entry, Options: l.options(entry), CacheDir: l.CacheDir}
	if source.Path = l.Path(entry); source.Path != "" {
		var err error
		source.Checksum, err = l.checksum(ctx, source.Path)
		source.Origin = entry.origin(source.Checksum)
		return source, err
	}
	if entry.File == mnist().File {
		dir, err := findMNIST(ctx, l.Dir)
		if err == nil {
			source.Origin, source.Path, source.Checksum, source.FromIDX = Official, dir, mnistImages.sha256, true
			return source, nil
		}
		if !errors.Is(err, errNoMNIST) {
			return source, err
		}
		source.Note = err.Error()
	}
	if source.Path = l.ExcerptPath(entry); source.Path != "" {
		var err error
		source.Origin, source.Note = Excerpt, ""
		source.Checksum, err = l.checksum(ctx, source.Path)
		return source, err
	}
	source.Origin, source.Options.Seed, source.Options.AuthorsSample = Synthetic, l.Seed, false
	return source, nil
}

// Path returns the entry's file in the library's folder, or "" if it is not there.
func (l Library) Path(entry Entry) string { return l.firstOf(entry.localNames()) }

// ExcerptPath returns the entry's excerpt in the library's folder, or "" if there is none.
func (l Library) ExcerptPath(entry Entry) string { return l.firstOf(packedNames(entry.ExcerptFile())) }

func (l Library) firstOf(names []string) string {
	for _, name := range names {
		path := filepath.Join(l.Dir, name)
		if info, err := os.Stat(path); l.Dir != "" && err == nil && !info.IsDir() {
			return path
		}
	}
	return ""
}

// Open returns the source for a user's own file. The options' Seed and AuthorsSample are
// the library's.
func (l Library) Open(ctx context.Context, path string, options Options) (Source, error) {
	options.Seed, options.AuthorsSample = l.Seed, l.AuthorsSample
	checksum, err := l.checksum(ctx, path)
	return Source{
		Entry: Entry{Name: safeName(path)}, Origin: User, Path: path, Checksum: checksum,
		Options: options, CacheDir: l.CacheDir,
	}, err
}

var (
	packingSuffixes = regexp.MustCompile(`(\.(txt|svm|libsvm|tar|bz2|gz|xz))+$`)
	accents         = regexp.MustCompile(`\p{Mn}`)
	unsafeRuns      = regexp.MustCompile(`[^A-Za-z0-9_.-]+|\.{2,}`)
	leadingLetter   = regexp.MustCompile(`^[A-Za-z]`)
)

// safeName names a set after its file. The name is a letter and then letters,
// digits and "._-", so it is inert in a path, a shell, markup and a spreadsheet.
func safeName(path string) string {
	name := packingSuffixes.ReplaceAllString(filepath.Base(path), "")
	name = unsafeRuns.ReplaceAllString(accents.ReplaceAllString(norm.NFD.String(name), ""), "_")
	if name = strings.Trim(name, "._-"); !leadingLetter.MatchString(name) {
		name = "data-" + name
	}
	return strings.TrimRight(name[:min(len(name), 48)], "._-")
}

// Identity returns a text that differs between sources whose rows may differ. It
// does not depend on where the file lies.
func (s Source) Identity() string {
	o := s.Options
	identity := fmt.Sprintf("%s %s sha256=%s dim=%d rows=%d seed=%d binary=%t",
		s.Entry.Name, s.Origin, s.Checksum, o.Dim, o.MaxRows, o.Seed, o.Binary)
	if o.AuthorsSample && o.MaxRows > 0 {
		identity += " sample=authors"
	}
	if s.Origin == Synthetic && s.Entry.Texture != (Texture{}) {
		identity += fmt.Sprintf(" texture=%v", s.Entry.Texture)
	}
	return identity
}

// Progress is told how many bytes of a file have been handled, and how many it has.
// It may be called from another goroutine, but by one at a time.
type Progress func(done, total int64)

// Load returns the source's rows, from the cache if it has them.
func (s Source) Load(ctx context.Context) (*Set, error) { return s.LoadWithProgress(ctx, nil) }

// LoadWithProgress is Load, and reports its way through a file that it has to read.
func (s Source) LoadWithProgress(ctx context.Context, progress Progress) (*Set, error) {
	if s.Origin == Synthetic {
		return StandIn(s.Entry, s.Options.Seed), nil
	}
	// A cached set that is missing, damaged or now too large is read again.
	if set, err := s.cached(); err == nil && (s.Options.MemoryDim == 0 || set.Dim <= s.Options.MemoryDim) {
		return set, nil
	}
	set, err := s.read(ctx, progress)
	if err != nil || s.CacheDir == "" {
		return set, err
	}
	return set, writeCached(s.cachePath(s.CacheDir, setVersion), set)
}

func (s Source) read(ctx context.Context, progress Progress) (set *Set, err error) {
	if s.FromIDX {
		set, err = readMNIST(ctx, s.Path)
	} else {
		set, err = readFile(ctx, s.Path, s.Options, progress)
	}
	if err != nil || s.Origin == User {
		return set, err
	}
	check := s.Entry.checkShape
	if s.Origin == Excerpt {
		check = s.Entry.checkExcerpt
	}
	if err := check(set); err != nil {
		return nil, inFile(s.Path, err)
	}
	if s.Entry.Only != nil {
		set = set.withLabels(s.Entry.Only)
	}
	return set, nil
}
