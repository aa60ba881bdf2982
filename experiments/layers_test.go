package experiments

import (
	"fmt"
	"go/parser"
	"go/token"
	"io/fs"
	"maps"
	"os"
	"path"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
)

const module = "github.com/nrlalm/nrlalm/"

// layers lists the folders. Each may import only those after it.
var layers = []string{"examples", "experiments", "cmd", "problems", "model", "solvers", "datasets", "plots", "internal"}

// apart lists what must not depend on what, even indirectly, though the order would allow it.
var apart = [][2]string{
	{"solvers", "datasets"}, {"solvers", "plots"}, {"cmd", "plots"}, {"problems", "plots"}, {"datasets", "plots"},
	{"experiments/internal/harness", "problems"}, {"experiments/internal/harness", "solvers"},
}

// imports maps each of the module's packages to those that it imports.
type imports map[string][]string

// readImports looks at every file but tests, whatever its build tags.
func readImports(t *testing.T, root fs.FS) imports {
	graph := imports{}
	check.OK(t, fs.WalkDir(root, ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() && name != "." && (entry.Name()[0] == '.' || entry.Name() == "testdata") {
			return fs.SkipDir
		}
		if err != nil || !strings.HasSuffix(name, ".go") || strings.HasSuffix(name, "_test.go") {
			return err
		}
		source, err := fs.ReadFile(root, name)
		check.OK(t, err)
		file, err := parser.ParseFile(token.NewFileSet(), name, source, parser.ImportsOnly)
		check.OK(t, err)
		for _, spec := range file.Imports {
			imported, err := strconv.Unquote(spec.Path.Value)
			check.OK(t, err)
			if own, ok := strings.CutPrefix(imported, module); ok {
				graph[path.Dir(name)] = append(graph[path.Dir(name)], own)
			}
		}
		return nil
	}))
	return graph
}

func within(pkg, folder string) bool { return strings.HasPrefix(pkg+"/", folder+"/") }

func layerOf(pkg string) int {
	return slices.IndexFunc(layers, func(folder string) bool { return within(pkg, folder) })
}

// reach returns all that a package depends on.
func (graph imports) reach(pkg string) []string {
	found := []string{pkg}
	for i := 0; i < len(found); i++ {
		for _, next := range graph[found[i]] {
			if !slices.Contains(found, next) {
				found = append(found, next)
			}
		}
	}
	return found[1:]
}

func (graph imports) violations() (list []string) {
	for _, pkg := range slices.Sorted(maps.Keys(graph)) {
		for _, imported := range graph[pkg] {
			if from, to := layerOf(pkg), layerOf(imported); from < 0 || to < from {
				list = append(list, fmt.Sprintf("%s imports %s, against the order %v", pkg, imported, layers))
			}
		}
		for _, needed := range graph.reach(pkg) {
			if slices.ContainsFunc(apart, func(pair [2]string) bool { return within(pkg, pair[0]) && within(needed, pair[1]) }) {
				list = append(list, fmt.Sprintf("%s depends on %s", pkg, needed))
			}
		}
	}
	return list
}

func TestImportsPointDown(t *testing.T) {
	graph := readImports(t, os.DirFS(".."))
	check.Mentions(t, fmt.Sprint(graph.reach("experiments/classic")), "problems/hs", "solvers/lalm", "internal/kernels")
	for _, violation := range graph.violations() {
		t.Error(violation, "; see docs/architecture.md")
	}
}

func TestAWrongImportIsCaught(t *testing.T) {
	for want, graph := range map[string]imports{
		"plots imports solvers":           {"plots": {"solvers"}},
		"internal/seeds imports plots":    {"internal/seeds": {"plots"}},
		"internal/ad imports solvers":     {"internal/ad": {"solvers"}},
		"tools imports solvers":           {"tools": {"solvers"}},
		"solvers/lal depends on datasets": {"solvers/lal": {"datasets"}},
		"experiments/internal/harness depends on problems/hs": {
			"experiments/internal/harness": {"experiments/internal/timing"}, "experiments/internal/timing": {"problems/hs"},
		},
	} {
		check.Mentions(t, strings.Join(graph.violations(), "\n"), want)
	}
}
