package main

import (
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
)

// The tests here imitate each modelling tool's call. max_iter=2 shows that an option arrived.

func stoppedAfterTwo(c client, stub string) {
	c.Helper()
	solution := c.solution(stub)
	check.Equal(c, "code", solution.Code, 400)
	check.Mentions(c, solution.Message, "after 2 iterations")
}

func TestCalledByAMPL(t *testing.T) {
	for _, options := range []string{"max_iter=2", "max_iter 2", " tol = 1d-9\n\tMAX_ITER ='2' ", `output_file="a b" max_iter "2"`} {
		c := newClient(t, "nrlalm_options="+options)
		c.call(exitOK, "valley", "-AMPL")
		stoppedAfterTwo(c, "valley")
	}
	c := newClient(t, "other_options=max_iter=2").through("other")
	c.call(exitOK, "valley", "-AMPL")
	stoppedAfterTwo(c, "valley")
}

func TestCalledByPyomo(t *testing.T) {
	c := newClient(t, `nrlalm_options=output_file="a b" max_iter=2 max_soc=0`)
	_, warnings := c.call(exitOK, c.write("x.pyomo.nl", check.File(t, c.path("valley.nl"))), "-AMPL", "output_file=a b", "max_iter=2", "max_soc=0")
	stoppedAfterTwo(c, "x.pyomo")
	check.Equal(t, "warnings", strings.Count(warnings, "\n"), 1)
	check.Mentions(t, warnings, "ignored (max_soc)")
	check.Mentions(t, check.File(t, c.path("a b")), "\n#2 ", "Number of Iterations....: 2\n")

	probe, _ := c.call(exitOK, "-v")
	check.Equal(t, "the first dotted number", regexp.MustCompile(`\d+(\.\d+)+`).FindString(probe), version)
	check.Mentions(t, probe, "c0ffee")
}

func TestCalledByPyomoAsIPOPT(t *testing.T) {
	c := newClient(t)
	file := c.write("my options.opt", "\ufeff# by hand\r\nmu_strategy adaptive\r\nmax_iter 2 # few\r\n\r\n")
	for _, word := range []string{"option_file_name=" + file, `option_file_name="` + file + `"`} {
		c.call(exitOK, c.path("valley.nl"), "-AMPL", word, `hessian_approximation="limited-memory"`)
		stoppedAfterTwo(c, "valley")
	}

	probe, _ := c.through("ipopt").call(exitOK, "--version")
	check.Equal(t, "ipopt_v2 accepts "+probe, regexp.MustCompile(`^ipopt \d+(\.\d+)+ .*nrlalm`).MatchString(probe), true)

	// It takes any line that begins with a digit for a row of IPOPT's table. apart has a row named so.
	c.write("7\n7.nl", check.File(t, c.path("valley.nl")))
	for _, stub := range []string{"apart", "7\n7"} {
		log, warnings := c.call(exitOK, stub, "-AMPL", "wantsol=7", "1=2")
		check.Equal(t, "such a line", regexp.MustCompile(`(?m)^\s*\d.*`).FindString(log+warnings), "")
	}
}

func TestCalledByJuMP(t *testing.T) {
	c := newClient(t)
	_, warnings := c.call(exitOK, c.path("valley.nl"), "-AMPL", "bare", "max_iter=2.0", `method="auto"`, "max_wall_time=1.0e20", "last")
	stoppedAfterTwo(c, "valley")
	check.Mentions(t, warnings, `"bare"`, `"last"`)
	check.Mentions(t, check.File(t, c.path("valley.sol")), "\nobjno 0 400\n")
}

func TestTheCommandLineWinsAndTheFileLoses(t *testing.T) {
	c := newClient(t, "nrlalm_options=max_iter=2 option_file_name=some.opt")
	c.write("some.opt", "max_iter 1\n")
	c.solve("valley")
	stoppedAfterTwo(c, "valley")
	check.Mentions(t, c.solve("valley", "max_iter", "3").Message, "after 3 iterations")
}

// The file is read as text here, so that no mistake in a sign can cancel itself.
func TestSignsOfAMaximisation(t *testing.T) {
	c := newClient(t)
	c.solve("capped")
	_, body, _ := strings.Cut(check.File(t, c.path("capped.sol")), "\n\nOptions\n3\n1\n1\n0\n1\n1\n2\n2\n")
	numberAfter := func(before string) float64 {
		match := regexp.MustCompile(before + `(\S+)\n`).FindStringSubmatch(body)
		if match == nil {
			t.Fatalf("nothing follows %q in:\n%s", before, body)
		}
		number, err := strconv.ParseFloat(match[1], 64)
		check.OK(t, err)
		return number
	}
	check.Near(t, "the dual", numberAfter(`^`), 0.5, 1e-5)
	check.Near(t, "x", numberAfter(`^.*\n`), 2, 1e-5)
	check.Near(t, "y", numberAfter(`^.*\n.*\n`), 1, 1e-5)
	check.Near(t, "the code", numberAfter(`objno 0 `), 0, 0)
	check.Near(t, "the multiplier of y ≤ 1", numberAfter(`ipopt_zU_out\n1 `), 4, 1e-5)
}
