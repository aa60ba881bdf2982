package main

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"time"

	"github.com/nrlalm/nrlalm/experiments/internal/worker"
	"github.com/nrlalm/nrlalm/solvers"
)

// runGuest calls a solver as AMPL does, on a copy of the model, since it writes its
// answer beside the file. Its status is left to the code in that answer.
func runGuest(ctx context.Context, path string, m modelFile, limits worker.Limits) (a answer, exit worker.Exit, err error) {
	dir, err := os.MkdirTemp("", "nrlalm-cute-")
	if err != nil {
		return a, exit, err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	stub := filepath.Join(dir, m.name)
	content, err := os.ReadFile(m.path)
	if err != nil {
		return a, exit, err
	}
	if err := os.WriteFile(stub+".nl", content, 0o600); err != nil {
		return a, exit, err
	}

	began := time.Now()
	exit, err = worker.Program(ctx, dir, path, []string{stub, "-AMPL"}, limits)
	a = answer{Status: solvers.Failed, Detail: "it wrote no .sol file", CPU: exit.CPU, Wall: time.Since(began)}
	a.Solution, _ = os.ReadFile(stub + ".sol") // nil stands for none
	return a, exit, err
}
