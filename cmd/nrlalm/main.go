// Nrlalm solves a smooth optimisation model in an .nl file. It follows the protocol
// by which AMPL, Pyomo and JuMP call a solver; see docs/command.md.
//
// Modelling tools start it once for each solve, so it imports little and does
// nothing at start-up that a small model does not need.
package main

import (
	"bufio"
	"errors"
	"fmt"
	"os"
	"strings"
	"time"
)

// The exit codes. A written .sol file tells how the solve went, so it means success.
const (
	exitOK = iota
	exitFailed
	exitUsage
)

func main() {
	stdout := bufio.NewWriterSize(os.Stdout, 16<<10)
	exit, err := run(os.Args, stdout)
	if unprinted := stdout.Flush(); unprinted != nil {
		warn("cannot print: " + unprinted.Error())
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "nrlalm:", oneLine(err.Error()))
	}
	os.Exit(exit)
}

func warn(text string) { fmt.Fprintln(os.Stderr, "nrlalm: warning:", oneLine(text)) }

func run(args []string, stdout *bufio.Writer) (exit int, err error) {
	began := time.Now()
	call, err := parseCall(args)
	if err != nil {
		return exitUsage, fmt.Errorf("%w (see -help)", err)
	}
	if call.answer != "" {
		_, _ = stdout.WriteString(call.answer) // the flush tells of an error
		return exitOK, nil
	}
	options, warnings, err := call.readOptions(os.Getenv)
	if err != nil {
		return exitUsage, err
	}
	for _, warning := range warnings {
		warn(warning)
	}

	ctx, settle := settleLater()
	modelPath, solutionPath := call.paths()
	model, err := openModel(modelPath)
	if err != nil {
		return exitFailed, err
	}
	if model.problem.Hessian == nil && options.hessian == exact {
		warn("the model's Hessian is too dense to hold, so hessian_approximation is " + limitedMemory)
	}
	log := newLog(stdout, model, options, began, settle)
	log.heading(modelPath)
	end := solve(ctx, model, options, log)
	log.summary(end)

	switch {
	case call.wantsSolution || options.wantSol&writeSolution != 0:
		if err := saveSolution(solutionPath, model, end); err != nil {
			return exitFailed, err
		}
	case !end.code.solved():
		return exitFailed, errors.New(strings.Join(append([]string{end.verdict}, model.faults(end)...), "; "))
	}
	return exitOK, nil
}
