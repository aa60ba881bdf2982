package runner

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/internal/seeds"
	"github.com/nrlalm/nrlalm/problems/ampl"
	"github.com/nrlalm/nrlalm/solvers"
)

// File is one .nl file. Its name has no extension.
type File struct{ Name, Path string }

// List returns the .nl files of a folder.
func List(folder string) (files []File, _ error) {
	entries, err := os.ReadDir(folder)
	for _, entry := range entries {
		if name, isModel := strings.CutSuffix(entry.Name(), ".nl"); isModel && !entry.IsDir() && !strings.HasPrefix(entry.Name(), ".") {
			files = append(files, File{name, filepath.Join(folder, entry.Name())})
		}
	}
	return files, err
}

// Only returns the files that -models names, or all if it is nil. The error is for a name that none has.
func Only(files []File, names []string) (_ []File, err error) {
	for _, name := range slices.Backward(names) {
		if !slices.ContainsFunc(files, func(f File) bool { return f.Name == name }) {
			err = fmt.Errorf("-models: there is no %s.nl", name)
		}
	}
	return record.Where(files, func(f File) bool { return names == nil || slices.Contains(names, f.Name) }), err
}

func (f File) nameHash() byte { return sha256.Sum256([]byte(f.Name))[0] }

// heldOut marks the third of the models that auto's constants are not to be chosen on.
func (f File) heldOut() bool { return f.nameHash()%3 == 0 }

// batch is the element of a Slurm array that runs the model. It does not depend on
// which other models there are, so adding one leaves the finished tasks alone.
func (f File) batch() string { return fmt.Sprintf("batch-%02d", f.nameHash()%16) }

// Model is a problem that has been read.
type Model struct {
	File
	// Model is nil for a problem that is given by its functions.
	*ampl.Model
	Variables, Constraints int
	class                  Class

	// problem and start are what an answer is judged on.
	problem func() solvers.Problem
	start   []float64
	// posed is how an entrant is given it.
	posed posing
}

// posing is a variant, with the seed of its random numbers. The zero value is the original.
type posing struct {
	Variant Variant
	Seed    uint64
}

// restatement returns how the model is posed, which is the same for every entrant and repeat.
// That of the original is nil.
func (m Model) restatement() *restatement {
	if cmp.Or(m.posed.Variant, original) == original {
		return nil
	}
	return m.posed.Variant.draw(m.problem(), m.start, seeds.Stream(m.posed.Seed, m.Name+" "+string(m.posed.Variant)))
}

// Open reads the file. If it cannot, the model is of the class unreadable.
func (f File) Open() (Model, error) {
	read, err := ampl.Open(f.Path)
	if err != nil {
		return Model{File: f, class: unreadable}, err
	}
	return Model{
		File: f, Model: read, Variables: len(read.Start), Constraints: read.NumConstr(), class: classify(read.Problem()),
		problem: read.Problem, start: read.Start,
	}, nil
}

// Class is the kind of constraints that a model has.
type Class string

const (
	unconstrained  Class = "unconstrained"
	equalitiesOnly Class = "equalities"
	general        Class = "general"
	// unreadable is for a file that is damaged, or states more than a continuous model.
	unreadable Class = "unreadable"
)

func classify(problem solvers.Problem) Class {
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
