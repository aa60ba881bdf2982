package harness

import (
	"fmt"
	"os"
	"path/filepath"
)

// The report's page and its folder, in the results folder.
const (
	ReportFile = "report.html"
	ReportDir  = "report"
)

// Reads declares a file or folder as an input. It is an error if that lies where the program
// or the report replaces files. An empty path is no input.
func (p *Plan) Reads(path string) error {
	if path == "" {
		return nil
	}
	root := p.root()
	root.inputs = append(root.inputs, path)
	for _, written := range []string{root.Dir, p.Library().CacheDir, filepath.Join(p.Out, ReportDir), filepath.Join(p.Out, ReportFile)} {
		if within(path, written) {
			return fmt.Errorf("the input %s could be overwritten, as results go to %s; move it, or choose another -out", path, written)
		}
	}
	return nil
}

// Writes returns an error if the file that a flag would have written is an input, by any name.
func (p *Plan) Writes(flag, path string) error {
	for _, input := range p.root().inputs {
		// The second spelling counts where the path leads through a folder that is yet to be made.
		if sameFile(input, path) || sameFile(input, filepath.Clean(path)) {
			return fmt.Errorf("%s would write %s, and so overwrite the input %s; choose another name", flag, path, input)
		}
	}
	return nil
}

func sameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(infoA, infoB)
}

// within reports whether a path, its links followed, is the place or lies below it.
func within(path, place string) bool {
	path, err := filepath.Abs(path)
	if err == nil {
		path, err = filepath.EvalSymlinks(path)
	}
	for ; err == nil && path != filepath.Dir(path); path = filepath.Dir(path) {
		if sameFile(path, place) {
			return true
		}
	}
	return false
}
