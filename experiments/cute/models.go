package main

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/experiments/internal/cli"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/solvers"
)

// modelFile is one .nl file. Its name has no extension.
type modelFile struct{ name, path, sha256 string }

func (m modelFile) nameHash() byte { return sha256.Sum256([]byte(m.name))[0] }

// heldOut marks the third of the models that auto's constants are not to be chosen on.
func (m modelFile) heldOut() bool { return m.nameHash()%3 == 0 }

// batch is the element of a Slurm array that runs the model. It does not depend on
// which other models there are, so adding one leaves the finished tasks alone.
func (m modelFile) batch() string { return fmt.Sprintf("batch-%02d", m.nameHash()%16) }

// findModels lists a folder's models, or those named in only, and notes their origin.
func findModels(p *harness.Plan, ownFolder string, only []string) (models []modelFile, err error) {
	folder := cmp.Or(ownFolder, filepath.Join(p.DataDir, datasets.CUTEFolder))
	entries, err := os.ReadDir(folder)
	if err != nil && (ownFolder != "" || !errors.Is(err, fs.ErrNotExist)) {
		return nil, err
	}
	var names []string
	for _, entry := range entries {
		if name, isModel := strings.CutSuffix(entry.Name(), ".nl"); isModel && !entry.IsDir() && !strings.HasPrefix(entry.Name(), ".") {
			names = append(names, name)
		}
	}
	switch {
	case names == nil && ownFolder != "":
		return nil, fmt.Errorf("%s has no .nl files", folder)
	case names == nil:
		return nil, fmt.Errorf("%s has no .nl files: fetch them with `make data DATASETS=cute DATA_DIR=%s`, or give -problems a folder of your own",
			folder, cli.Quote(p.DataDir))
	}
	for _, name := range only {
		if !slices.Contains(names, name) {
			return nil, fmt.Errorf("-models: there is no %s.nl in %s", name, folder)
		}
	}
	for _, name := range record.Where(names, func(name string) bool { return only == nil || slices.Contains(only, name) }) {
		path := filepath.Join(folder, name+".nl")
		content, err := os.ReadFile(path)
		if err != nil {
			return nil, err
		}
		models = append(models, modelFile{name, path, fmt.Sprintf("%x", sha256.Sum256(content))})
	}
	noteOrigin(p, models, folder)
	return models, nil
}

// noteOrigin calls the models CUTE only if each has the checksum of one that is.
func noteOrigin(p *harness.Plan, models []modelFile, folder string) {
	collection := datasets.CUTE()
	strangers := record.Where(models, func(m modelFile) bool {
		return !slices.ContainsFunc(collection, func(c datasets.Model) bool { return c.Name == m.name && c.SHA256 == m.sha256 })
	})
	origin := harness.DataOrigin{Name: "CUTE", Origin: datasets.Official, Credit: "Bongartz, Conn, Gould and Toint 1995"}
	switch {
	case len(strangers) > 0:
		origin = harness.DataOrigin{Name: filepath.Base(folder), Origin: datasets.User}
		if len(strangers) < len(models) {
			p.Cut("%d of the %d models, such as %s, are not those of the CUTE collection.", len(strangers), len(models), strangers[0].name)
		}
	case len(models) < len(collection):
		p.Cut("%d of the %d CUTE models were run.", len(models), len(collection))
	}
	p.Manifest.Data = append(p.Manifest.Data, origin)
}

// class is the kind of constraints that a model has.
type class string

const (
	unconstrained  class = "unconstrained"
	equalitiesOnly class = "equalities"
	general        class = "general"
	// unreadable is for a file that is damaged, or states more than a continuous model.
	unreadable class = "unreadable"
)

func classify(problem solvers.Problem) class {
	finite := func(bound float64) bool { return !math.IsInf(bound, 0) }
	switch {
	case slices.ContainsFunc(problem.Lower, finite), slices.ContainsFunc(problem.Upper, finite),
		!slices.Equal(problem.ConstrLower, problem.ConstrUpper):
		return general
	case problem.NumConstr > 0:
		return equalitiesOnly
	}
	return unconstrained
}
