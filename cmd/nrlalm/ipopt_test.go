package main

import (
	"cmp"
	"fmt"
	"os"
	"strings"
	"syscall"
	"testing"

	"github.com/nrlalm/nrlalm/cmd/driver"
	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/problems/ampl"
	"github.com/nrlalm/nrlalm/solvers"
)

// applied returns what the driver is asked for, on a model with all of IPOPT's suffixes.
func applied(t *testing.T, line string) (*ampl.Model, driver.Options) {
	model, err := ampl.Read(strings.NewReader(check.File(t, "testdata/capped.nl") +
		"S4 1 scaling_factor\n0 -3\nS6 1 scaling_factor\n0 2\nS4 1 ipopt_zU_in\n1 1e-9\n"))
	check.OK(t, err)
	o, _, err := call{program: name, words: strings.Fields(line)}.readOptions(func(string) string { return "" })
	check.OK(t, err)
	o.restate(model)
	return model, o.forDriver(model)
}

func TestOptionsReachTheSolver(t *testing.T) {
	for line, want := range map[string]driver.Options{
		"":                     {},
		"threads=2 maxit=7":    {Threads: 2, MaxIterations: 7},
		"tol=0.5":              {Tolerance: 0.25},
		"tol=1e-8":             {Require: driver.Limits{Residual: 1e-8}},
		"acceptable_tol=1e-7":  {Accept: driver.Acceptable{Relative: 1e-7, Iterations: 15}},
		"acceptable_iter=3":    {Accept: driver.Acceptable{Iterations: 3}},
		"mu_strategy=adaptive": {Method: solvers.Auto{Barrier: "adaptive"}},

		"warm_start_init_point=yes bound_frac=0.1 warm_start_bound_frac=0.2": {Method: solvers.Auto{BoundFrac: 0.2}, Warm: true},

		"constr_viol_tol=1 dual_inf_tol=2 compl_inf_tol=3":               {Require: driver.Limits{Violation: 1, Stationarity: 2, Complementarity: 3}},
		"mu_init=1 bound_push=2 warm_start_bound_push=3":                 {Method: solvers.Auto{InitialMu: 1, BoundPush: 2}},
		"warm_start_init_point=yes bound_push=2 warm_start_bound_push=3": {Method: solvers.Auto{BoundPush: 3}, Warm: true},
	} {
		if want.Method == nil {
			want.Method = solvers.Auto{}
		}
		want.MaxIterations = cmp.Or(want.MaxIterations, driver.MaxIterations)
		_, got := applied(t, line)
		check.Equal(t, line, fmt.Sprintf("%+v", got), fmt.Sprintf("%+v", want))
	}
}

func TestSuffixesReachTheSolver(t *testing.T) {
	for line, want := range map[string]string{
		"nlp_scaling_method=none":                               "maximise true, <nil>",
		"obj_scaling_factor=-1":                                 "maximise false, <nil>",
		"obj_scaling_factor=4":                                  "maximise true, &{4 [] []}",
		"obj_scaling_factor=-4 nlp_scaling_method=user-scaling": "maximise false, &{8 [3 0] []}",
	} {
		model, o := applied(t, line)
		check.Equal(t, line, fmt.Sprintf("maximise %v, %v", model.Maximize, o.Method.(solvers.Auto).Scaling), want)
	}
	model, _ := applied(t, "warm_start_init_point=yes warm_start_mult_bound_push=1e-3")
	check.AllNear(t, "the multipliers of no bound and of one", model.UpperMult, []float64{0, 1e-3}, 0)
}

func TestEachOptionIsOfOneKind(t *testing.T) {
	docs := check.File(t, "../../docs/command.md")
	for _, option := range new(options).table() {
		check.Equal(t, option.name+" is harmless too", isHarmless(option.name), false)
	}
	for _, option := range changeTheAnswer {
		check.Equal(t, option.name+" is harmless too", isHarmless(option.name), false)
		check.Mentions(t, docs, "`"+option.name+"`")
	}
}

func TestIgnoredOptionsAreInTheMessage(t *testing.T) {
	c := newClient(t)
	c.write(ipoptFile, "max_iter 1\n")
	solution := c.solve("valley", "-e", "max_itr=5", "ma57_pivtol=0.1", "recalc_y=yes", "mu_target=0.0", "warm_start_init_pont=yes")
	check.Equal(t, "code", solution.Code, 0)
	check.Mentions(t, solution.Message, `"max_itr" is ignored (the nearest name is max_iter)`, "name is warm_start_init_point",
		"(ma57_pivtol, recalc_y)", "ipopt.opt is ignored")
}

func TestAsIPOPT(t *testing.T) {
	c := newClient(t, "ipopt_options=max_iter=5").through("ipopt")
	c.write(ipoptFile, "max_iter 2\nmax_iter 3\n")
	log, _ := c.call(exitOK, "valley", "-AMPL", "max_iter=4")
	stoppedAfterTwo(c, "valley")
	check.Mentions(t, log, "\n   0  2.4200000e+01 ", "\nEXIT: Maximum Number of Iterations Exceeded.\n")
	output := strings.ReplaceAll(log+c.solution("valley").Message, ipoptFile, "")
	check.Equal(t, "the output names IPOPT", strings.Contains(strings.ToLower(output), "ipopt"), false)
	check.Mentions(t, c.solve("valley", "option_file_name=").Message, "after 5 iterations")
	check.Mentions(t, c.solve("valley", "option_file_name=none.opt").Message, "after 5 iterations", "no file none.opt")
}

func TestAsIPOPTANamedFileWins(t *testing.T) {
	c := newClient(t, "ipopt_options=max_iter=5").through("ipopt")
	c.write(ipoptFile, "max_iter 6\n")
	c.write("my.opt", "max_iter 2\nmax_iter 3\n")
	c.solve("valley", "option_file_name=my.opt", "max_iter=7")
	stoppedAfterTwo(c, "valley")
}

func TestTheLinkMayHaveAnyCase(t *testing.T) {
	for _, link := range []string{"ipopt.EXE", "ipopt.exe", "IPOPT.Exe", "Ipopt"} {
		c := newClient(t, "ipopt_options=max_iter=2").through(link)
		log, _ := c.call(exitOK, "valley", "-AMPL")
		stoppedAfterTwo(c, "valley")
		check.Mentions(t, log, ipoptHeading)
	}
}

// The counts under the name ipopt are those of IPOPT 3.14.19.
func TestRepeatedOptions(t *testing.T) {
	own := newClient(t, "ipopt_options=max_iter=8 max_iter=9", "nrlalm_options=max_iter=8 max_iter=9")
	own.write("twice.opt", "max_iter 3\ntol 1e-7\nmax_iter 4\ntol 1e-7\n")
	own.write("once.opt", "max_iter 5\n")
	c := own.through("ipopt")
	for line, want := range map[string]string{
		"":                      "after 9 iterations",
		"max_iter=2 max_iter=4": "after 4 iterations",
		"max_iter=4 maxit=2":    "after 2 iterations",

		"option_file_name=twice.opt option_file_name=once.opt": "after 5 iterations",
	} {
		check.Mentions(t, c.solve("valley", strings.Fields(line)...).Message, want)
	}
	const first, second = `"3" in line 1 of twice.opt`, `"4" in line 3 of twice.opt`
	_, warnings := c.call(exitOK, "valley", "-AMPL", "option_file_name=twice.opt")
	check.Equal(t, "as ipopt", warnings, "nrlalm: warning: max_iter "+second+" is ignored, as it is "+first+"\n")
	_, warnings = own.call(exitOK, "valley", "-AMPL", "option_file_name=twice.opt")
	check.Equal(t, "as nrlalm", warnings, "nrlalm: warning: max_iter "+first+" is ignored, as it is "+second+"\n")
}

// The codes and phrases are those that IPOPT 3.14.19 writes.
func TestCodesAsIPOPT(t *testing.T) {
	c := newClient(t).through("ipopt")
	c.write("nan.nl", strings.Replace(check.File(t, c.path("circle.nl")), "O0 0\nn0\n", "O0 0\no43\nn-1\n", 1))
	for _, want := range []struct {
		code         int
		phrase, stub string
		options      []string
	}{
		{0, "Optimal Solution Found", "valley", nil},
		{200, "Problem may be infeasible", "apart", nil},
		{300, "problem might be unbounded", "slope", nil},
		{400, "Maximum Number of Iterations Exceeded", "valley", []string{"max_iter=0"}},
		{401, "Maximum CPU Time Exceeded", "valley", append([]string{"max_cpu_time=0.01"}, crawl...)},
		{402, "Maximum Wallclock Time Exceeded", "valley", append([]string{"max_wall_time=0.01"}, crawl...)},
		{550, "Invalid number in NLP function or derivative detected", "nan", nil},
	} {
		solution := c.solve(want.stub, append(want.options, "print_level=0")...)
		check.Equal(t, solution.Message, solution.Code, want.code)
		check.Mentions(t, solution.Message, want.phrase)
	}
	c.program = program
	check.Equal(t, "a NaN under our own name", c.solve("nan").Code, 500)

	for _, want := range []struct {
		code      int
		status    solvers.Status
		violation float64
	}{{403, solvers.Canceled, 0}, {500, solvers.Stalled, 0}, {501, solvers.Stalled, 1}, {502, solvers.Singular, 0}, {500, solvers.OutOfMemory, 1}} {
		a := &driver.Answer{Status: want.status}
		a.Code, a.Violation = driver.CodeOf(want.status), want.violation
		code, _ := ipoptOutcome(a)
		check.Equal(t, want.status.String(), code, want.code)
	}
}

func TestBoundFracIsHonoured(t *testing.T) {
	c := newClient(t)
	c.write("narrow.nl", strings.Replace(check.File(t, c.path("capped.nl")), "\n1 1\nk1", "\n0 1000 1000.5\nk1", 1))
	start := c.solve("narrow", "bound_frac=1e-8", "max_iter=0")
	check.Between(t, "y", start.X[1], 1000+4e-9, 1000+6e-9)
	check.Equal(t, "it is said to be ignored", strings.Contains(start.Message, "ignored"), false)
	_, complaint := c.call(exitUsage, "narrow", "bound_frac=0.6")
	check.Mentions(t, complaint, "at most 0.5")
}

func TestOutputFile(t *testing.T) {
	c := newClient(t)
	log, _ := c.call(exitOK, "valley", "outlev=0", "output_file=log", "file_print_level=5", "print_frequency_iter=2")
	check.Equal(t, "the screen", log, "")
	first := check.File(t, c.path("log"))
	check.Equal(t, "only every other row", strings.Contains(first, "#2 ") && !strings.Contains(first, "#1 "), true)
	log, _ = c.call(exitOK, "circle", "output_file=log", "file_append=yes")
	check.Equal(t, "the file", check.File(t, c.path("log")), first+log)
}

// The model is a pipe that stays open and empty, so the reading never ends by itself.
func TestALimitEndsTheReading(t *testing.T) {
	c := newClient(t)
	check.OK(t, syscall.Mkfifo(c.path("stuck.nl"), 0o600))
	pipe, err := os.OpenFile(c.path("stuck.nl"), os.O_RDWR, 0)
	check.OK(t, err)
	defer pipe.Close()
	c.call(exitOK, "stuck.nl", "-AMPL", "max_wall_time=0.01")
	check.Mentions(t, check.File(t, c.path("stuck.sol")), "max_wall_time has passed; there is no point to give", "\nobjno 0 401\n")
}
