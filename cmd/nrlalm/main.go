// Nrlalm solves a smooth optimisation model in an .nl file. It follows the protocol
// by which AMPL, Pyomo and JuMP call a solver; see docs/command.md.
//
// Modelling tools start it once for each solve, so it imports little and does
// nothing at start-up that a small model does not need.
//
// With the build tag lib, the files lib*.go make the same options, log and solver a
// C library; see docs/python-and-c.md.
package main

import (
	"fmt"
	"os"
	"time"
)

// The exit codes. A written .sol file tells how the solve went, so it means success.
const (
	exitOK = iota
	exitFailed
	exitUsage
)

func main() { exit(run(os.Args)) }

func exit(code int, err error) {
	if err != nil {
		fmt.Fprintln(os.Stderr, "nrlalm:", oneLine(err.Error()))
	}
	os.Exit(code)
}

func warn(text string) { fmt.Fprintln(os.Stderr, "nrlalm: warning:", oneLine(text)) }

func run(args []string) (exit int, err error) {
	began := time.Now()
	call, err := parseCall(args)
	if err != nil {
		return exitUsage, fmt.Errorf("%w (see -help)", err)
	}
	if call.answer != "" {
		if _, err := os.Stdout.WriteString(call.answer); err != nil {
			warn("cannot print: " + err.Error())
		}
		return exitOK, nil
	}
	options, warnings, err := call.readOptions(os.Getenv)
	if err != nil {
		return exitUsage, err
	}

	s := &session{call: call, options: options, began: began}
	if err := s.checkOutputs(); err != nil {
		return exitUsage, err
	}
	if modelPath, _ := call.paths(); needsSupervisor(modelPath) {
		if child, err := startChild(args); err == nil { // else take the risk
			return s.supervise(child, warnings)
		}
	}
	ctx, settle := settleLater()
	if s.log, err = openLog(options.output, began, terminal(settle)); err != nil {
		return exitUsage, err
	}
	s.warn(warnings...)
	ctx, _ = options.withLimits(ctx) // they last as long as the process
	return s.solve(ctx)
}
