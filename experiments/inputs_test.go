package experiments

import (
	"os"
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
)

func TestNoOutputOverwritesAnInput(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	inputs := []string{"a.svm", "mine.sh", "out/libsvmtiming/runs.csv", "out/stochbudget/curves.csv", "out/report.html", "mat/b.mat"}
	for _, file := range inputs {
		u.writeData(file, 2)
	}
	before := u.read("a.svm")
	for link, file := range map[string]string{"link": "a.svm", "here": ".", "b.svm": "mat/b.mat", "c.svm": "out/libsvmtiming/runs.csv"} {
		check.OK(t, os.Symlink(file, u.path(link)))
	}
	check.OK(t, os.Link(u.path("a.svm"), u.path("hard")))
	for _, line := range []string{
		"libsvmtiming -data a.svm -save-x a.svm", "libsvmtiming -data a.svm -save-x link", "libsvmtiming -data link -save-x a.svm",
		"libsvmtiming -data a.svm -save-x hard", "libsvmtiming -data a.svm -save-x here/a.svm", "libsvmtiming -data a.svm -save-x new/../a.svm",
		"libsvmtiming -data a.svm -solver mine=./mine.sh -save-x mine.sh", "libsvmtiming -data b.svm -export mat",
		"libsvmtiming -data c.svm -out out", "stochbudget -data out/stochbudget/curves.csv -out here/out",
		"reproduce -only libsvmtiming -data out/report.html -out out",
	} {
		u.refused(u.command(line), "overwrit")
	}
	for _, file := range inputs {
		check.Equal(t, file+" is unchanged", u.read(file) == before, true)
	}
	check.Equal(t, "work was begun", u.has("results/libsvmtiming"), false)
}

func TestNoRepeatedFlagDropsAValue(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	for _, file := range []string{"a.svm", "b.svm", "other/a.svm"} {
		u.writeData(file, 2)
	}
	const files = " -data a.svm -data b.svm -data other/a.svm -data ./b.svm -repeats 1 -repeats 1 -no-audit"
	u.run("reproduce -only libsvmtiming -methods l-al -methods auto" + files)
	check.Equal(t, "sets", u.column("results/libsvmtiming/runs.csv", "dataset"), "a a b b a-2 a-2")
	check.Equal(t, "fits", u.column("results/libsvmtiming/fit.csv", "dataset"), "a b a-2")
	u.run("reproduce -only stochbudget -- -profile paper -methods s-sqp" + files)
	check.Equal(t, "sets", u.column("results/stochbudget/means.csv", "dataset"), "a b a-2")
	for line, cause := range map[string]string{
		"reproduce -seed 1 -seed 2":                            `-seed: it takes one value, and was already given "1"`,
		"cute -problems a -problems b":                         "already given",
		"bench -out a -out b":                                  "already given",
		"libsvmtiming -ipopt-option tol=1 -ipopt-option tol=2": "tol was already given",
		"libsvmtiming -set rho=1 -set rho=2":                   "rho=1 was already given",
		"libsvmtiming -data a.svm -data b.svm -save-x x":       "one -data file",
	} {
		u.refused(u.command(line), cause)
	}
}
