package experiments

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
)

// researcher has set up the shell as docs/extending.md says.
func researcher(t *testing.T) user {
	root, err := filepath.Abs("..")
	check.OK(t, err)
	return newUser(t, "NRLALM="+root, "PATH="+bin+":"+os.Getenv("PATH"))
}

// walkthrough returns the page's one block of commands that has the given text.
func walkthrough(t *testing.T, text string) (commands string) {
	blocks := strings.Split(check.File(t, "../docs/extending.md"), "```sh\n")[1:]
	check.Equal(t, "blocks of commands, each of which needs a test", len(blocks), 6)
	for _, block := range blocks {
		if block, _, _ = strings.Cut(block, "```"); strings.Contains(block, text) {
			commands += block
		}
	}
	return commands
}

func TestTheWalkthroughChangesASettingAndCompares(t *testing.T) {
	t.Parallel()
	u := researcher(t)
	check.Mentions(t, u.runShell(walkthrough(t, "-list-settings")), "Paper's value", "Changed: rho=10", "The grid has 6 cells")
	output := u.runShell(walkthrough(t, "compare paper"))
	check.Mentions(t, output, "! libsvmtiming: nr-lalm.rho: 100 → 10", "! libsvmtiming: duke l-al: ", "exit code 1")
}

func TestTheWalkthroughRacesAMethodInGo(t *testing.T) {
	t.Parallel()
	u := researcher(t)
	check.Mentions(t, u.runShell(walkthrough(t, "example.com/mine")), "Your method: damped reaches the target in every run on 1 of 1 sets", "Report: ")
	check.Mentions(t, u.read("go/libsvmtiming/table-5.1.tex"), "& damped")

	u.writeData("two.svm", 2)
	u.runShell("cd mine && go run . -data ../two.svm -profile paper -repeats 1 -methods l-al -out ../results")
	u.run("reproduce -redraw") // by programs that do not know the method
	check.Mentions(t, u.read("results/report.html"), "In iterations, damped leads by", "Your method damped")
	check.Mentions(t, u.column("results/libsvmtiming/instances.csv", "method"), "damped")
	check.Equal(t, "it is in a claim", strings.Contains(u.read("go/libsvmtiming/claims.csv"), "damped"), false)
	u.everythingIsDescribed()

	u.runShell("cd mine && go run . -data ../two.svm -repeats 1 -methods damped -set damping=0.2,1 -out ../results")
	objectives := u.numbers("results/libsvmtiming/runs.csv", "objective")
	check.Equal(t, "its own setting had an effect", len(objectives) == 2 && objectives[0] != objectives[1], true)

	u.writeData("three.svm", 3)
	output := u.runShell(`cp "$NRLALM"/examples/minibatch/main.go mine && cd mine &&
		go run . -data ../three.svm -repeats 1 -methods nr-lalm -out ../stochastic`)
	check.Mentions(t, output, "Your method: On three (user), minibatch ends at a mean R²min of")
	const tuning = "stochastic/stochbudget/tuning.csv"
	check.Mentions(t, u.cells(tuning, "setting", "method=minibatch"), "3 12 48 192 768")
	example := strings.Fields(u.cells(tuning, "rmin_sq", "method=minibatch"))
	audits := strings.Fields(u.cells(tuning, "rmin_sq", "method=plain mean"))
	number := func(text string) float64 {
		value, err := strconv.ParseFloat(text, 64)
		check.OK(t, err)
		return value
	}
	check.Near(t, "the audit's plain mean over the example's", number(audits[len(audits)-1])/number(example[len(example)-1]), 1, 1e-6)
}

func TestTheWalkthroughMakesAStudy(t *testing.T) {
	t.Parallel()
	u := researcher(t)
	check.Between(t, "lines of the study", strings.Count(check.File(t, "../examples/study/main.go"), "\n"), 1, 99)
	check.Mentions(t, u.runShell(walkthrough(t, "example.com/study")), "The grid has 3 cells", "relaxed 3 of 3", "relaxed 3 by units, 0 by start, 0 by order")
	const sweep, runs = "study/sweep/cute/runs.csv", "study/results/cute/runs.csv"
	iterations := strings.Fields(u.cells(sweep, "iterations", "method=relaxed", "problem=curve"))
	check.Equal(t, "its setting has an effect", iterations[0] != iterations[2], true)
	// The cube has volume 1, and the curve's nearest point has x = −W(2)/2.
	for problem, want := range map[string]float64{"box": 1, "curve": 0.6080367865} {
		objectives := strings.Fields(u.cells(runs, "objective", "method=auto", "problem="+problem))
		check.Equal(t, "runs", len(objectives), 12)
		for _, cell := range objectives {
			got, err := strconv.ParseFloat(cell, 64)
			check.OK(t, err)
			check.Near(t, problem, got, want, 1e-6)
		}
	}
	check.Mentions(t, u.read("study/results/cute/table-problems.tex"), "{Our method}")
	if _, err := exec.LookPath("pdflatex"); err != nil {
		t.Skip("the page needs pdflatex")
	}
	_, page, _ := strings.Cut(check.File(t, "../docs/extending.md"), "```latex\n")
	page, _, _ = strings.Cut(page, "```")
	u.write("study/paper.tex", page)
	log := u.runShell("cd study && pdflatex -halt-on-error paper")
	check.Equal(t, "something sticks out of the page", strings.Contains(log, "Overfull"), false)
}

func TestTheWalkthroughRacesAMethodInPython(t *testing.T) {
	t.Parallel()
	u := researcher(t)
	check.Mentions(t, u.runShell(walkthrough(t, "-export")), "instances/duke.mat")
	check.Equal(t, "an export leaves results", u.has("results/libsvmtiming"), false)
	if exec.Command("python3", "-c", "import numpy, scipy").Run() != nil {
		t.Skip("the example in Python needs a python3 with NumPy and SciPy")
	}
	check.Equal(t, "what SciPy reads", u.runShell(`python3 -c 'import scipy.io; m = scipy.io.loadmat("instances/duke.mat")
print(m["D"].shape, m["A"].shape, abs(m["A"] @ m["x0"] - m["b"]).max() < 1e-14, m["tolerance"].item())'`), "(36, 7129) (10, 7129) True 1e-08\n")
	check.Mentions(t, u.runShell(walkthrough(t, "projected.py")), "projected reaches the target in every run on 1 of 1 sets", "riemannian ends at a mean")
	check.Mentions(t, u.read("python/libsvmtiming/convergence.svg"), "projected")
	check.Mentions(t, u.read("python/libsvmtiming/table-5.1.md"), "† marks a time that the program took itself")
	objectives := map[string]string{}
	for _, row := range u.table("python/libsvmtiming/runs.csv") {
		objectives[row[3]] = fmt.Sprintf("%.6s", row[8])
	}
	check.Equal(t, "its objective", objectives["projected"], objectives["auto"])
}

func TestAnOutsideFaultIsARow(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	u.write("three.svm", tinyData)
	faults := [][3]string{
		{"echo 'no licence' >&2; exit 3", "failed", "exit status 3: no licence"},
		{"true", "failed", "wrote no answer"},
		{`echo 1e-6 1 0.6 0.8 >"$2"`, "failed", "has 4 numbers, and needs 5"},
		{`echo 1e-6 1 0.6 nan 0 >"$2"`, "failed", "not a finite number"},
		{`echo 1e-6 1 0.6 0.8 0 >"$2"`, "failed", "wrong answer: its point has R² ="},
		{`echo 0 1 0.6 0.8 0 >"$2"`, "failed", "gives its time as 0 s"},
		{`echo 1e-6 200 0.6 0.8 0 >"$2"`, "iteration-limit", "200 iterations"},
	}
	var solvers []string
	for i, fault := range faults {
		u.write(fmt.Sprint("fault ", i), fault[0])
		solvers = append(solvers, "-solver", fmt.Sprintf("s%d=sh 'fault %d'", i, i))
	}
	const line = "reproduce -only libsvmtiming -data three.svm -repeats 1 -methods l-al"
	check.Mentions(t, u.run(line, solvers...), "s0 reaches the target in every run on 0 of 1 sets", "no licence")
	for i, row := range u.table("results/libsvmtiming/runs.csv")[2:] {
		check.Mentions(t, strings.Join(row, " "), fmt.Sprintf(" s%d 0 %s ", i, faults[i][1]), faults[i][2])
	}
	u.everythingIsDescribed()
	u.write("fault 6", "exit 4")
	u.ran(u.run(line+" -resume", solvers...), 1, 7) // an edited script is run afresh even so

	u.run(line+" -time-limit 1ms -solver", "slow=sleep 600; true")
	check.Mentions(t, u.read("results/libsvmtiming/runs.csv"), "slow,0,time-limit")
	u.refused(u.command("libsvmtiming -solver l-al=true"), "already a method named l-al")
	u.refused(u.command("libsvmtiming -solver ../x=true"), "cannot name a method")
}

// compare returns the output and the exit code.
func (u user) compare(args string) (string, int) {
	output, err := u.command("compare " + args).CombinedOutput()
	if exit := (*exec.ExitError)(nil); errors.As(err, &exit) {
		return string(output), exit.ExitCode()
	}
	check.OK(u, err)
	return string(output), 0
}

func TestCompare(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	folder := func(name, commit, verdict, objective string, iterations int, seconds ...float64) {
		u.write(name+"/libsvmtiming/manifest.json", `{"format": 2, "program": "libsvmtiming", "machine": {"commit": "`+commit+`"}}`)
		u.write(name+"/libsvmtiming/claims.csv", "id,claim,published,measured,rule,verdict,note\nreach,,,7,,"+verdict+",\n")
		runs := "dataset,method,repeat,iterations,objective,first_hit_s,busy\n"
		for i, s := range seconds {
			runs += fmt.Sprintf("duke,l-al,%d,%d,%s,%v,%v\n", i, iterations, objective, s, s > 50)
		}
		u.write(name+"/libsvmtiming/runs.csv", runs)
	}
	folder("a", "abc", "reproduced", "0.5", 20, 1, 1.1, 0.9, 1)
	folder("noisy", "def", "reproduced", "0.5", 20, 1.05, 0.95, 1, 99)
	folder("slow", "abc", "reproduced", "0.5", 20, 2, 2.1, 1.9, 2)
	folder("rounded", "abc", "reproduced", "0.5000000001", 20, 1, 1, 1, 1)
	folder("worse", "abc", "differs", "0.5", 25, 1, 1, 1)
	for _, c := range []struct {
		args    string
		code    int
		phrases []string
	}{
		{"a noisy", 0, []string{"  libsvmtiming: commit: abc → def", "1 s → 1 s: 1.00 (", "within the noise", "The runs agree."}},
		{"a slow/libsvmtiming", 0, []string{"1 s → 2 s: 2.00 (", "slower"}},
		{"a slow -max-slowdown 1.5", 1, []string{"! libsvmtiming: duke l-al: 1 s → 2 s"}},
		{"-max-slowdown 1.5 slow a", 0, []string{"faster"}},
		{"a rounded", 1, []string{"objective 0.5 → 0.5000000001"}},
		{"a rounded -rounding 1e-6", 0, nil},
		{"a worse -rounding 0.9", 1, []string{"reach: reproduced → differs (measured: 7)", "iterations 20 → 25 (3 of 3 rows differ)", "4 rows → 3"}},
		{"a nowhere", 2, []string{"nowhere has no finished experiment"}},
		{"a", 2, []string{"two results folders"}},
	} {
		output, code := u.compare(c.args)
		check.Equal(t, "exit code of compare "+c.args, code, c.code)
		check.Mentions(t, output, c.phrases...)
	}

	for _, format := range []string{"format-1", "format-2"} {
		check.OK(t, os.CopyFS(u.path(format), os.DirFS("testdata/"+format)))
	}
	output, code := u.compare("format-1 format-2")
	check.Equal(t, "exit code across formats", code, 1)
	check.Mentions(t, output, "format: 1 → 2")
}
