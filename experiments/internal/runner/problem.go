package runner

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/model"
	"github.com/nrlalm/nrlalm/solvers"
)

// Problem is one that is stated in Go, by its formulas or else by its functions and its start.
type Problem struct {
	Name      string
	Model     func() *model.Model
	Functions func() (solvers.Problem, []float64)
}

// open is [File.Open] for a problem that has Functions.
func (p Problem) open() (Model, error) {
	problem, start := p.Functions()
	m := Model{File: File{Name: p.Name}, class: unreadable, problem: func() solvers.Problem { return problem }, start: start}
	if _, err := solvers.NewOracle(problem, len(start)); err != nil {
		return m, err
	}
	m.Variables, m.Constraints, m.class = len(start), problem.NumConstr, classify(problem)
	return m, nil
}

// source is a problem of a race. It has a Path, the text of a .nl file, or functions.
type source struct {
	File
	text      []byte
	functions func() (solvers.Problem, []float64)
	// sha256 is that of the file or the text.
	sha256 string
}

// open reads the problem. It may need to write a file to the given folder.
func (s source) open(dir string) (Model, error) {
	if s.functions != nil {
		return Problem{Name: s.Name, Functions: s.functions}.open()
	}
	if s.text != nil {
		s.Path = filepath.Join(dir, s.Name+".nl")
		if err := os.WriteFile(s.Path, s.text, 0o600); err != nil {
			return Model{}, err
		}
	}
	m, err := s.Open()
	if err != nil {
		err = errors.New(strings.TrimPrefix(err.Error(), s.Path+": "))
	}
	return m, err
}

// ownSources returns those of a study's problems that -models names.
func ownSources(p *harness.Plan, problems []Problem, only []string) (sources []source, _ error) {
	for i, problem := range problems {
		s := source{File: File{Name: problem.Name}, functions: problem.Functions}
		switch {
		case !plainName.MatchString(s.Name) || slices.ContainsFunc(problems[:i], func(o Problem) bool { return strings.EqualFold(o.Name, s.Name) }):
			return nil, fmt.Errorf("the problem %q needs a name of its own, of letters, digits and . _ + -", s.Name)
		case (problem.Model == nil) == (problem.Functions == nil):
			return nil, fmt.Errorf("the problem %s needs either a Model or Functions", s.Name)
		case only != nil && !slices.Contains(only, s.Name):
			continue
		case problem.Model != nil:
			var text bytes.Buffer
			if err := problem.Model().WriteNL(&text); err != nil {
				return nil, fmt.Errorf("the problem %s: %w", s.Name, err)
			}
			s.text, s.sha256 = text.Bytes(), fmt.Sprintf("%x", sha256.Sum256(text.Bytes()))
		}
		sources = append(sources, s)
	}
	for _, name := range only {
		if !slices.ContainsFunc(sources, func(s source) bool { return s.Name == name }) {
			return nil, fmt.Errorf("-models: this study has no problem %s", name)
		}
	}
	p.Manifest.Data = append(p.Manifest.Data, harness.DataOrigin{Name: "this study", Origin: datasets.User})
	return sources, nil
}

// folderSources returns the models of a folder, by default CUTE's, that -models names.
func folderSources(p *harness.Plan, given string, only []string) (models []source, _ error) {
	folder := cmp.Or(given, filepath.Join(p.DataDir, datasets.CUTEFolder))
	if err := p.Reads(folder); err != nil {
		return nil, err
	}
	files, err := List(folder)
	switch {
	case err != nil && (given != "" || !errors.Is(err, fs.ErrNotExist)):
		return nil, err
	case files == nil && given != "":
		return nil, fmt.Errorf("%s has no .nl files", folder)
	case files == nil:
		return nil, fmt.Errorf("%s has no .nl files: fetch them with `make data DATASETS=cute DATA_DIR=%s`, or give -problems a folder of your own",
			folder, harness.Quote(p.DataDir))
	}
	if files, err = Only(files, only); err != nil {
		return nil, fmt.Errorf("%w in %s", err, folder)
	}
	for _, file := range files {
		content, err := os.ReadFile(file.Path)
		if err = cmp.Or(err, p.Reads(file.Path)); err != nil { // it may be a link out of the folder
			return nil, err
		}
		models = append(models, source{File: file, sha256: fmt.Sprintf("%x", sha256.Sum256(content))})
	}
	noteOrigin(p, models, folder)
	return models, nil
}

// noteOrigin calls the models CUTE only if each has the checksum of one that is.
func noteOrigin(p *harness.Plan, models []source, folder string) {
	collection := datasets.CUTE()
	strangers := record.Where(models, func(m source) bool {
		return !slices.ContainsFunc(collection, func(c datasets.Model) bool { return c.Name == m.Name && c.SHA256 == m.sha256 })
	})
	origin := harness.DataOrigin{Name: "CUTE", Origin: datasets.Official, Credit: "Bongartz, Conn, Gould and Toint 1995"}
	switch {
	case len(strangers) > 0:
		origin = harness.DataOrigin{Name: filepath.Base(folder), Origin: datasets.User}
		if len(strangers) < len(models) {
			p.Cut("%d of the %d models, such as %s, are not those of the CUTE collection.", len(strangers), len(models), strangers[0].Name)
		}
	case len(models) < len(collection):
		p.Cut("%d of the %d CUTE models were run.", len(models), len(collection))
	}
	p.Manifest.Data = append(p.Manifest.Data, origin)
}
