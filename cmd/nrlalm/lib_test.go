//go:build ipopt && linux

package main

import (
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
)

// buildLibrary runs make lib, and lets pkg-config find the result. It returns the library's path.
func buildLibrary(t *testing.T) string {
	bin, err := filepath.Abs("../../bin")
	check.OK(t, err)
	output, err := exec.Command("make", "-C", "../..", "lib").CombinedOutput()
	if err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	t.Setenv("PKG_CONFIG_PATH", bin+":"+os.Getenv("PKG_CONFIG_PATH"))
	return filepath.Join(bin, "libnrlalm.so")
}

// compile builds a program of c_tests with the header of one package and the library of another.
func compile(t *testing.T, source, header, library string) client {
	c := client{T: t, dir: t.TempDir()}
	c.program = c.path("program")
	const script = `eval "cc -Wall -Werror -o \"\$0\" c_tests/$1 $(pkg-config --cflags $2) $(pkg-config --libs $3)" \
		'-Wl,-rpath,"$(pkg-config --variable=libdir ipopt)",--disable-new-dtags -lm -pthread'`
	if output, err := exec.Command("sh", "-c", script, c.program, source, header, library).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	return c
}

func TestACProgramGetsWhatIPOPTGives(t *testing.T) {
	if exec.Command("pkg-config", "--atleast-version=3.14", "ipopt").Run() != nil {
		t.Skip("this IPOPT is older than the interface")
	}
	library := buildLibrary(t)
	linkedToIPOPT := compile(t, "compare.c", "ipopt", "ipopt")
	want, _ := linkedToIPOPT.call(0)
	check.Mentions(t, want, "plain 0 ", "\n7-refused ")

	preloaded := linkedToIPOPT
	preloaded.env = []string{"LD_PRELOAD=" + library}
	for _, c := range []client{compile(t, "compare.c", "nrlalm", "nrlalm"), compile(t, "compare.c", "ipopt", "nrlalm"), preloaded} {
		got, complaints := c.call(0)
		check.Mentions(t, complaints, "nrlalm: x_L[2] is 6, above x_U[2], which is 5")
		gotLines, wantLines := strings.Split(got, "\n"), strings.Split(want, "\n")
		check.Equal(t, "lines", len(gotLines), len(wantLines))
		for i := range min(len(gotLines), len(wantLines)) {
			compareLines(t, gotLines[i], wantLines[i])
		}
	}
}

// compareLines allows for IPOPT's moving each bound by 1e-8 of its size.
func compareLines(t *testing.T, got, want string) {
	gotWords, wantWords := strings.Fields(got), strings.Fields(want)
	same := len(gotWords) == len(wantWords)
	for k := 1; same && k < len(gotWords); k++ {
		a, errA := strconv.ParseFloat(gotWords[k], 64)
		b, errB := strconv.ParseFloat(wantWords[k], 64)
		same = errA == nil && errB == nil && math.Abs(a-b) <= 1e-6*max(1, math.Abs(b))
	}
	if !same {
		t.Errorf("we give\n%s\nand IPOPT gives\n%s", got, want)
	}
}

func TestTheLibraryKeepsItsPromises(t *testing.T) {
	buildLibrary(t)
	c := compile(t, "promises.c", "nrlalm", "nrlalm")
	c.write(ipoptFile, "print_frequency_iter 2\n")
	log, complaints := c.call(0)
	check.Mentions(t, log, "before the log\nnrlalm "+version, "\n   2 ", "EXIT: Optimal Solution Found.")
	check.Equal(t, "ipopt.opt is ignored", strings.Contains(log, "\n   1 "), false)
	check.Equal(t, "the log names IPOPT", strings.Contains(strings.ToLower(log), "ipopt"), false)
	check.Mentions(t, check.File(t, c.path("log")), "status       solved")
	check.Mentions(t, complaints, "forked", "(linear_solver)", "the nearest name is max_iter", "eval_jac_g puts entry 3 at (1, 4)", "has been freed")
	check.Mentions(t, check.File(t, "../../bin/nrlalm.pc"), "Version: "+version+"\n")
}
