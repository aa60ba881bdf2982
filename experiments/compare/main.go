// Compare says how two results folders differ: first their settings and provenance, and
// then their verdicts, results and times. Like diff, it exits with 0 if they agree, with 1
// if they do not, and with 2 if it could not tell.
package main

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"os"
	"slices"

	"github.com/nrlalm/nrlalm/experiments/internal/harness"
)

const about = "[flags] A B says how the results folder B differs from A.\n" +
	"It exits with 0 if their settings, data, verdicts and results agree, with 1 if not, and with 2 on an error."

// limits says which differences count.
type limits struct {
	// rounding is the relative difference allowed between two numbers that are not counts.
	rounding float64
	// slowdown is the ratio of times allowed, or 0 for any.
	slowdown float64
}

func main() {
	var allowed limits
	var only, paths []string
	harness.MainWithArgs("compare", about, &paths, func(flags *flag.FlagSet) {
		harness.ListFlag(flags, &only, "only", "`names` of the experiments to compare (default: all that either folder has)")
		flags.Float64Var(&allowed.rounding, "rounding", 0, "the relative `difference` to allow between results other than counts, such as 1e-6")
		flags.Float64Var(&allowed.slowdown, "max-slowdown", 0,
			"also fail if B is slower than this `factor` times A, beyond the noise (default: times never fail)")
	}, func(context.Context) error {
		differ, err := run(paths, only, allowed)
		if err != nil {
			fmt.Fprintln(os.Stderr, "compare:", err)
			return harness.Reported(2)
		}
		if differ {
			return harness.Reported(1)
		}
		return nil
	})
}

func run(paths, only []string, allowed limits) (differ bool, _ error) {
	switch {
	case len(paths) != 2:
		return false, errors.New("name two results folders, as in compare results other (see -help)")
	case !(allowed.rounding >= 0):
		return false, errors.New("-rounding must not be negative")
	case allowed.slowdown != 0 && !(allowed.slowdown >= 1):
		return false, errors.New("-max-slowdown must be at least 1")
	}
	a, errA := open(paths[0], only)
	b, errB := open(paths[1], only)
	if err := cmp.Or(harness.CheckExperiments(only), errA, errB); err != nil {
		return false, err
	}
	var found findings
	for _, program := range harness.AllExperiments() {
		if err := found.compare(program, a[program], b[program], allowed); err != nil {
			return false, err
		}
	}
	fmt.Printf("A is %s, and B is %s.\n%v", paths[0], paths[1], &found)
	return found.differences() > 0, nil
}

// open returns the experiments in a results folder, or the one whose own folder it is.
func open(path string, only []string) (map[string]*harness.Folder, error) {
	if folder, err := harness.OpenDir(path); !errors.Is(err, fs.ErrNotExist) {
		return map[string]*harness.Folder{folder.Manifest.Program: &folder}, err
	}
	folders := map[string]*harness.Folder{}
	for _, program := range harness.AllExperiments() {
		switch folder, err := harness.Open(path, program); {
		case errors.Is(err, fs.ErrNotExist), only != nil && !slices.Contains(only, program):
		case err != nil:
			return nil, err
		default:
			folders[program] = &folder
		}
	}
	if len(folders) == 0 {
		return nil, fmt.Errorf("%s has no finished experiment to compare", path)
	}
	return folders, nil
}

func (f *findings) compare(program string, a, b *harness.Folder, allowed limits) error {
	switch {
	case a == nil && b == nil:
	case b == nil:
		f[ofSettings].differ("%s: only in A", program)
	case a == nil:
		f[ofSettings].differ("%s: only in B", program)
	default:
		f.compareManifests(a.Manifest, b.Manifest)
		return errors.Join(f[ofVerdicts].compareClaims(*a, *b), f.compareFiles(*a, *b, allowed))
	}
	return nil
}
