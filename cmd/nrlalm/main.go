// Nrlalm solves a smooth optimisation model in an .nl file. It follows the protocol
// by which AMPL, Pyomo and JuMP call a solver; see docs/command.md.
//
// Modelling tools start it once for each solve, so it imports little and does
// nothing at start-up that a small model does not need.
package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"runtime"
	"runtime/debug"
	"strings"
	"syscall"
	"time"
)

// The exit codes. A written .sol file tells how the solve went, so it means success.
const (
	exitOK = iota
	exitFailed
	exitUsage
)

func main() {
	paceCollector()
	stdout := bufio.NewWriter(os.Stdout)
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
		fmt.Fprint(stdout, call.answer)
		return exitOK, nil
	}
	options, warnings, err := call.readOptions(os.Getenv)
	if err != nil {
		return exitUsage, err
	}
	for _, warning := range warnings {
		warn(warning)
	}

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second Ctrl-C kills at once
	modelPath, solutionPath := call.paths()
	model, err := openModel(modelPath)
	if err != nil {
		return exitFailed, err
	}
	log := newLog(stdout, model, options, began)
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

// paceCollector spares a small model the garbage collector, by putting off its first
// cycle until the heap has 16 MB. From then on it keeps the heap tight.
func paceCollector() {
	if os.Getenv("GOGC") != "" {
		return
	}
	debug.SetGCPercent(400)
	runtime.AddCleanup(new([32]byte), func(percent int) { debug.SetGCPercent(percent) }, 50)
}
