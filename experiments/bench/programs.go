package main

import (
	"cmp"
	"context"
	"embed"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nrlalm/nrlalm/experiments/internal/runner"
)

//go:embed c
var sources embed.FS

// cProgram is one of the programs in the folder c.
type cProgram struct {
	name string
	// packages are Debian's, for what it needs beyond a compiler.
	packages string
	flags    []string
}

var (
	aslFlags = []string{"-I/usr/include/ampl-netlib-solvers", "-lamplsolver", "-lm", "-ldl"}

	meter       = cProgram{name: "measure"}
	ipoptPeer   = cProgram{"ipopt_nl", "coinor-libipopt-dev libamplsolver-dev libopenblas0", append([]string{"-lipopt"}, aslFlags...)}
	aslTimer    = cProgram{"asl_timer", "libamplsolver-dev", aslFlags}
	dpotrfTimer = cProgram{"dpotrf_timer", "libopenblas-dev", []string{"-lopenblas"}}
)

// missingError is something that a part needs and this machine lacks.
type missingError struct{ error }

// compile returns the path of the built program. It heeds CC, CFLAGS and LDFLAGS.
func (b *bench) compile(ctx context.Context, p cProgram) (string, error) {
	folder, err := os.MkdirTemp(b.work, p.name)
	if err != nil {
		return "", err
	}
	if err := os.CopyFS(folder, sources); err != nil {
		return "", err
	}
	path := filepath.Join(folder, p.name)
	line := strings.Fields(cmp.Or(strings.TrimSpace(os.Getenv("CC")), "cc") + " -O2 " + os.Getenv("CFLAGS") + " " + os.Getenv("LDFLAGS"))
	line = slices.Concat(line, []string{"-o", path, filepath.Join(folder, "c", p.name+".c")}, p.flags)
	if _, err := output(ctx, line[0], line[1:]...); err != nil {
		return "", cmp.Or(ctx.Err(), error(missingError{fmt.Errorf("%s.c does not build: run `sudo apt-get install %s`, or set CFLAGS and LDFLAGS (%w)",
			p.name, strings.TrimSpace("gcc "+p.packages), err)}))
	}
	return path, nil
}

// inWorker does a job in a fresh process, which is not meant to fail.
func inWorker[Job, Reply any](ctx context.Context, role runner.Role[Job, Reply], job Job) (Reply, error) {
	reply, exit, err := role.Run(ctx, job, allMemory())
	if err == nil && exit.Failure != nil {
		err = fmt.Errorf("%s, given %+v: %w", role, job, exit.Failure)
	}
	return reply, err
}

// output runs a program on one thread, and returns what it prints.
func output(ctx context.Context, program string, args ...string) (string, error) {
	var printed strings.Builder
	process := exec.Command(program, args...)
	process.Stdout = &printed
	exit, err := runner.Exec(ctx, process, allMemory())
	if err == nil && exit.Failure != nil {
		err = fmt.Errorf("%s: %w", filepath.Base(program), exit.Failure.Cause)
	}
	return printed.String(), err
}

// numbers runs a program that prints the given count of numbers.
func numbers(ctx context.Context, count int, program string, args ...string) ([]float64, error) {
	text, err := output(ctx, program, args...)
	if err != nil {
		return nil, err
	}
	values, reader := make([]float64, count), strings.NewReader(text)
	for i := range values {
		if _, err := fmt.Fscan(reader, &values[i]); err != nil {
			return nil, fmt.Errorf("%s printed %.80q: %w", filepath.Base(program), text, err)
		}
	}
	return values, nil
}
