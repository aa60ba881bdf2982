package experiments

import (
	"strings"
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
)

// tinyData has two classes and three columns.
var tinyData = strings.Repeat("1 1:1 2:0.5\n-1 2:1 3:0.3\n", 5)

func TestAnOutsideProgramIsRunAgainUnlessResumed(t *testing.T) {
	r := newRacer(t)
	r.write("three.svm", tinyData)
	const timing = "libsvmtiming -data three.svm -repeats 1 -methods l-al -no-audit"
	r.guest("wrapper", `. `+r.path("module"))
	for line, module := range map[string]string{
		timing + " -solver mine=./wrapper":                                          `echo 1e-6 200 0.6 0.8 0 >"$2"`,
		"cute -problems models -models circle -methods auto -solver mine=./wrapper": "true",
	} {
		r.write("module", module)
		r.ran(r.run(line), 2, 0)
		r.write("module", "echo edited >&2; exit 1")
		r.ran(r.run(line+" -resume"), 0, 2)
		r.refused(r.command(line+" -collect"), "unfinished")
		r.run(line + " -group 1")
		r.run(line + " -collect")
		r.ran(r.run(line), 1, 1)
	}
	check.Mentions(t, r.read("results/cute/runs.csv"), "edited")
	check.Mentions(t, r.read("results/libsvmtiming/runs.csv"), "edited")
}
