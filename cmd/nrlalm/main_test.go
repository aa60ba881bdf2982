package main

import (
	"bufio"
	"io"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
)

func TestLogAndSummary(t *testing.T) {
	c := newClient(t)
	log, _ := c.call(exitOK, "circle.nl", "wantsol=6")
	check.Mentions(t, log, "2 variables and 1 constraint\n", "\n#0 ", "\n#1 ", "status       solved\n", "_svar[2] = -", "_scon[1] = -0.")
	check.Equal(t, "files written", c.solutionFiles(), "")

	log, _ = c.call(exitOK, "circle", "print_level=3", "-s")
	check.Equal(t, "iterations are shown", strings.Contains(log, "#0"), false)
	check.Mentions(t, log, "solved")
	log, _ = c.call(exitOK, "valley", "print_level=0", "wantsol=1")
	check.Equal(t, "the silent log", log, "")
	check.Equal(t, "files written", c.solutionFiles(), "circle.sol valley.sol")

	log, complaint := c.call(exitFailed, "apart.nl")
	check.Mentions(t, log, "infeasible", "worst        constraint 3 never is 1 above its limit of -1")
	check.Mentions(t, complaint, "infeasible", "3 never")

	help, _ := c.call(exitOK, "-help")
	list, _ := c.call(exitOK, "-=")
	check.Mentions(t, help, "-AMPL", list)
	for _, option := range new(options).table() {
		check.Mentions(t, list, option.name)
		check.Mentions(t, check.File(t, "../../docs/command.md"), "`"+option.name+"`")
	}
}

func TestEveryMethodSolvesEqualities(t *testing.T) {
	c := newClient(t)
	for _, method := range []string{"auto", "nr-lalm", "nr-lalm-soc", "nr-lalm-fixed", "nr-lalm-soc-fixed", "l-al"} {
		solution := c.solve("circle", "method="+method, "rho=10")
		check.Equal(t, method, solution.Code, 0)
		check.AllNear(t, method, append(solution.X, solution.Lambda...), []float64{-1, -1, 0.5}, 1e-5)
	}
	refusal := c.solve("capped", "method=l-al")
	check.Equal(t, "code", refusal.Code, 500)
	check.Mentions(t, refusal.Message, "invalid", "bounds")
}

func TestHessianIsUsedUnlessDeclined(t *testing.T) {
	c := newClient(t)
	for option, unused := range map[string]bool{"exact": false, "limited-memory": true} {
		log, _ := c.call(exitOK, "capped", "hessian_approximation="+option)
		check.Equal(t, "no Hessian with "+option, strings.Contains(log, " 0 Hessian"), unused)
	}
}

// crawl makes so little progress that only a limit or a signal ends it.
var crawl = []string{"method=nr-lalm-fixed", "beta=1e12", "max_iter=2e9"}

func TestCodes(t *testing.T) {
	c := newClient(t)
	for _, want := range []struct {
		code    int
		stub    string
		options []string
	}{
		{200, "apart", nil},
		{300, "slope", nil},
		{400, "valley", []string{"max_iter=0"}},
		{401, "valley", append([]string{"max_wall_time=0.01"}, crawl...)},
		{401, "valley", append([]string{"max_cpu_time=0.01"}, crawl...)},
	} {
		solution := c.solve(want.stub, append(want.options, "print_level=0")...)
		check.Equal(t, solution.Message, solution.Code, want.code)
	}
	check.AllNear(t, "x after no iterations", c.solve("valley", "max_iter=0").X, []float64{-1.2, 1}, 0)

	loose := c.solve("valley", "tol=100")
	check.Equal(t, "code", loose.Code, 0)
	check.AllNear(t, "x, since only a solved point gets that code", loose.X, []float64{1, 1}, 1e-3)
}

func TestCtrlCWritesAPoint(t *testing.T) {
	c := newClient(t)
	command := c.command(append([]string{"valley", "-AMPL"}, crawl...)...)
	stdout, err := command.StdoutPipe()
	check.OK(t, err)
	check.OK(t, command.Start())
	for lines := bufio.NewScanner(stdout); lines.Scan() && !strings.HasPrefix(lines.Text(), "#2 "); {
		continue
	}
	check.OK(t, command.Process.Signal(os.Interrupt))
	_, err = io.Copy(io.Discard, stdout)
	check.OK(t, err)
	check.OK(t, command.Wait())
	solution := c.solution("valley")
	check.Equal(t, "code", solution.Code, 402)
	check.Between(t, "x, which has left the start", solution.X[0], -1.2+1e-10, 1)
}

func TestRefusals(t *testing.T) {
	c := newClient(t)
	cut, _, _ := strings.Cut(check.File(t, c.path("circle.nl")), "v1")
	c.write("cut.nl", cut)
	c.write("bad.opt", "tol 1e-6\nmax_iter many\n")
	c.write("open.opt", "method 'auto\n")
	check.OK(t, os.Mkdir(c.path("valley.sol"), 0o777))
	for line, want := range map[string]struct {
		exit   int
		phrase string
	}{
		"":                                                         {exitUsage, "no model"},
		"circle -x":                                                {exitUsage, `"-x"`},
		"circle.nl valley.nl":                                      {exitUsage, "one model"},
		"circle -AMPL tol=abc":                                     {exitUsage, `tol is "abc"`},
		"circle -AMPL tol=nan":                                     {exitUsage, "positive"},
		"circle -AMPL tol":                                         {exitUsage, `tol is ""`},
		"circle -AMPL max_iter -1":                                 {exitUsage, "whole number"},
		"circle -AMPL max_iter=1.5":                                {exitUsage, "whole number"},
		"circle -AMPL max_cpu_time=0":                              {exitUsage, "seconds"},
		"circle -AMPL method=newton":                               {exitUsage, "choose from auto"},
		"circle -AMPL option_file_name=none.opt":                   {exitUsage, "none.opt"},
		"circle -AMPL option_file_name=bad.opt":                    {exitUsage, "line 2 of bad.opt"},
		"circle -AMPL option_file_name=open.opt":                   {exitUsage, "quote"},
		"circle -AMPL mu_target=1e-3":                              {exitUsage, "barrier problem"},
		"circle -AMPL obj_scaling_factor=0":                        {exitUsage, "other than 0"},
		"circle -AMPL mu_strategy=fast":                            {exitUsage, "choose from adaptive"},
		"circle -AMPL warm_start_init_point=1":                     {exitUsage, "yes, no"},
		"circle -AMPL bound_relax_factor=-1":                       {exitUsage, "0 or a positive"},
		"circle -AMPL output_file=circle.nl":                       {exitUsage, "is the model"},
		"circle -AMPL output_file=no/log":                          {exitUsage, "no/log"},
		"circle -AMPL nlp_lower_bound_inf=1 nlp_upper_bound_inf=0": {exitUsage, "must be below"},
		"missing -AMPL":                                            {exitFailed, "missing.nl"},
		"cut -AMPL":                                                {exitFailed, "cut.nl: line"},
		"integer -AMPL":                                            {exitFailed, "integer and binary"},
		"valley -AMPL":                                             {exitFailed, "cannot write valley.sol"},
	} {
		_, complaint := c.call(want.exit, strings.Fields(line)...)
		check.Mentions(t, complaint, want.phrase)
		check.Equal(t, "lines in "+complaint, strings.Count(complaint, "\n"), 1)
	}
	check.Equal(t, "files left, beside the folder in the way", c.solutionFiles(), "valley.sol")
}

func TestNoInputIsOverwritten(t *testing.T) {
	c := newClient(t)
	model := check.File(t, c.path("circle.nl"))
	files := map[string]string{"linked.sol": model, "circle.sol": "max_iter 9\n", "my.opt": "max_iter 9\n", "apart.row": "a\nb\n"}
	for file, content := range files {
		c.write(file, content)
	}
	check.OK(t, os.Symlink("linked.sol", c.path("linked.nl")))
	for line, want := range map[string]string{
		"linked -AMPL":                          "linked.sol is the model",
		"linked.nl wantsol=1":                   "linked.sol is the model",
		"linked output_file=linked.sol":         "linked.sol is the model",
		"circle -s option_file_name=circle.sol": "is the file of options",
		"apart output_file=apart.row":           "is the names of the constraints",

		"circle option_file_name=my.opt output_file=./my.opt": "is the file of options",
	} {
		_, complaint := c.call(exitUsage, strings.Fields(line)...)
		check.Mentions(t, complaint, want)
	}
	c.call(exitOK, "linked") // which writes nothing
	for file, content := range files {
		check.Equal(t, file, check.File(t, c.path(file)), content)
	}
}

func TestNeedsNoExperimentsAndNoC(t *testing.T) {
	imports, err := exec.Command("go", "list", "-tags", "ipopt", "-deps", ".").Output()
	check.OK(t, err)
	check.Mentions(t, string(imports), "nrlalm/problems/ampl")
	for _, unwanted := range []string{"nrlalm/experiments", "nrlalm/datasets", "nrlalm/plots", "runtime/cgo"} {
		check.Equal(t, "imports "+unwanted, strings.Contains(string(imports), unwanted), false)
	}
}
