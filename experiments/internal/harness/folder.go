package harness

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/nrlalm/nrlalm/cmd/settings"
	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/internal/safefile"
)

// Format is the version of an output folder: its manifest, page and CSV columns.
// Format 2 adds columns, and the page's answer and headlines. Format 3 adds the draws, the
// sets under the whole protocol, every setting, the run's number, grids, the data package, the
// files behind each section, and columns. Format 4 adds the ablations, and the cost of the next
// command. What an earlier format lacks reads as empty.
const Format = 4

const manifestFile, pageFile = "manifest.json", "page.json"

// ClaimsFile holds a program's verdicts.
const ClaimsFile = "claims.csv"

// Folder is one program's output.
type Folder struct {
	Dir      string
	Manifest Manifest
	// Look is for the program's Draw.
	Look Look
}

// Manifest says how a folder's CSV files were made. It is written after them, so a
// folder that has one is complete.
type Manifest struct {
	Format  int    `json:"format"`
	Program string `json:"program"`
	// Run numbers the runs of the program that its results folder keeps, from 1.
	Run      int       `json:"run,omitempty"`
	Finished time.Time `json:"finished,omitzero"`
	Settings Options   `json:"settings"`
	// Used holds every setting that -set can change.
	Used settings.Used `json:"parameters,omitempty"`
	// Guests names the user's own methods.
	Guests []string `json:"guests,omitempty"`
	Cuts   []string `json:"cuts,omitempty"`
	// Whole names the sets that got the paper's whole protocol under the quick profile.
	Whole   []string     `json:"whole_protocol,omitempty"`
	Data    []DataOrigin `json:"data,omitempty"`
	IPOPT   string       `json:"ipopt,omitempty"`
	Build   string       `json:"build_sha256"`
	Machine Machine      `json:"machine"`
}

// DataOrigin identifies the data behind a result.
type DataOrigin struct {
	Name   string          `json:"name"`
	Origin datasets.Origin `json:"origin"`
	File   string          `json:"file,omitempty"`
	SHA256 string          `json:"sha256,omitempty"`
	Credit string          `json:"credit,omitempty"`
}

func describeData(source datasets.Source) DataOrigin {
	data := DataOrigin{Name: source.Entry.Name, Origin: source.Origin, SHA256: source.Checksum}
	if source.Origin.RealRows() {
		data.Credit = source.Entry.Credit
	}
	if source.FromIDX {
		data.File = "the original MNIST training images"
	} else if source.Path != "" {
		data.File = filepath.Base(source.Path)
	}
	return data
}

// Path returns the path of a file in the folder.
func (f Folder) Path(name string) string { return filepath.Join(f.Dir, name) }

// ReadSince reads a CSV file that came with the given format. An earlier folder has no rows of it.
func ReadSince[Row any](f Folder, format int, file string) ([]Row, error) {
	if f.Manifest.Format < format {
		return nil, nil
	}
	return record.Read[Row](f.Path(file))
}

// Open returns a program's finished folder. The error is fs.ErrNotExist if there is none.
func Open(out, program string) (Folder, error) { return OpenDir(filepath.Join(out, program)) }

// OpenDir is Open for a folder given by its own path.
func OpenDir(dir string) (Folder, error) {
	f := Folder{Dir: dir}
	err := record.ReadJSON(f.Path(manifestFile), &f.Manifest)
	if errors.Is(err, fs.ErrNotExist) {
		return f, fmt.Errorf("%s has no finished results (%w)", f.Dir, fs.ErrNotExist)
	}
	if f.Manifest.Format > Format {
		return f, fmt.Errorf("%s: %w: its format is %d, and this one's is %d", f.Dir, errNewerFormat, f.Manifest.Format, Format)
	}
	return f, err
}

var errNewerFormat = errors.New("written by a newer version")

// Locked calls work while no other run is using the results folder, which also
// keeps two runs from spoiling each other's times. The elements of a Slurm array
// only add task results, so they take the lock shared.
func Locked(ctx context.Context, out string, shared bool, work func() error) (err error) {
	if err := os.MkdirAll(out, 0o777); err != nil {
		return fmt.Errorf("cannot use the results folder: %w", err)
	}
	mode := safefile.Exclusive
	if shared {
		mode = safefile.Shared
	}
	release, err := safefile.LockFolder(ctx, out, mode, func() { fmt.Fprintf(os.Stderr, "waiting for another run in %s\n", out) })
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, release()) }()
	return work()
}
