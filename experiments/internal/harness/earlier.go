package harness

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"

	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/internal/safefile"
)

// EarlierDir is where a results folder keeps the runs whose rows a later one would have
// replaced. Run n of a program is in EarlierDir/n/program, so EarlierDir/n is a results folder too.
const EarlierDir = "earlier"

// earlier is the runs of one program that a results folder keeps.
type earlier struct{ out, program string }

func (e earlier) dir(run int) string {
	return filepath.Join(e.out, EarlierDir, strconv.Itoa(run), e.program)
}

// next returns the number after the last run that is kept whole.
func (e earlier) next() int {
	last := 0
	entries, _ := os.ReadDir(filepath.Join(e.out, EarlierDir)) // mostly there is none
	for _, entry := range entries {
		if run, err := strconv.Atoi(entry.Name()); err == nil && finished(e.dir(run)) {
			last = max(last, run)
		}
	}
	return last + 1
}

func finished(dir string) bool {
	_, err := os.Stat(filepath.Join(dir, manifestFile))
	return err == nil
}

// replace has write fill a folder's CSV files afresh, and returns the number of that run.
// What the folder held is copied aside first, and stays there if any row of it is gone.
func (e earlier) replace(f Folder, write func() error) (run int, _ error) {
	run, held := e.next(), finished(f.Dir)
	if held {
		if err := copyRun(f.Dir, e.dir(run)); err != nil {
			return 0, fmt.Errorf("cannot keep the earlier results: %w", err)
		}
	}
	if err := f.clear(); err != nil {
		return 0, err
	}
	if err := write(); err != nil && held {
		return 0, fmt.Errorf("%w; the earlier results are kept in %s", err, e.dir(run))
	} else if err != nil || !held {
		return run, err
	}
	if lost, file := lostRows(e.dir(run), f.Dir); lost {
		fmt.Printf("%s: run %d had rows in %s that this one lacks, and is kept in %s\n", e.program, run, file, e.dir(run))
		return run + 1, nil
	}
	if err := errors.Join(os.Remove(filepath.Join(e.dir(run), manifestFile)), os.RemoveAll(e.dir(run))); err != nil {
		return 0, err
	}
	_ = os.Remove(filepath.Dir(e.dir(run))) // each stays if it holds another
	_ = os.Remove(filepath.Join(e.out, EarlierDir))
	return run, nil
}

// copyRun copies what a redraw needs. The manifest goes last, as it marks the copy whole.
func copyRun(from, to string) error {
	copyFile := func(name string) error {
		content, err := os.ReadFile(filepath.Join(from, name))
		if err != nil {
			return err
		}
		return safefile.WriteBytes(filepath.Join(to, name), content)
	}
	if err := os.RemoveAll(to); err != nil { // a copy that was cut short
		return err
	}
	err := fs.WalkDir(os.DirFS(from), ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil, name == manifestFile:
			return err
		case name == tasksDir:
			return fs.SkipDir
		case !entry.IsDir() && (filepath.Ext(name) == ".csv" || entry.Name() == manifestFile || entry.Name() == record.PackageFile):
			return copyFile(name)
		}
		return nil
	})
	if err != nil {
		return err
	}
	return copyFile(manifestFile)
}

// lostRows reports whether a file of the old folder has a row that its successor lacks. A
// file that cannot be read is taken to have one.
func lostRows(old, current string) (lost bool, file string) {
	for _, file := range record.Described(current) {
		before, err := record.ReadSheet(filepath.Join(old, file))
		if errors.Is(err, fs.ErrNotExist) {
			continue
		}
		after, errAfter := record.ReadSheet(filepath.Join(current, file))
		if err != nil || errAfter != nil || before.MissingFrom(after) > 0 {
			return true, file
		}
	}
	return false, ""
}

// clear removes what an earlier run wrote, the manifest first. Its tasks stay.
func (f Folder) clear() error {
	if err := errors.Join(f.remove(manifestFile), f.forgetPage()); err != nil {
		return err
	}
	return errors.Join(f.remove(append(record.Described(f.Dir), record.PackageFile)...), os.RemoveAll(f.Path(gridDir)))
}
