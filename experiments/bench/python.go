package main

import (
	"bufio"
	"cmp"
	"context"
	_ "embed"
	"fmt"
	"os/exec"
	"strconv"
	"strings"
	"time"

	"github.com/nrlalm/nrlalm/experiments/internal/harness"
)

// script is a Python program, with the modules that it imports and the packages that hold them.
type script struct{ source, modules, packages string }

//go:embed numpy_peer.py
var peerSource string

var (
	peerScript = script{peerSource, "scipy, sklearn", "python3-scipy and python3-sklearn"}
	// sklearnScript prints the median seconds that scikit-learn takes to read a file.
	sklearnScript = script{`
import statistics, sys, timeit
from sklearn.datasets import load_svmlight_file
print(statistics.median(timeit.repeat(lambda: load_svmlight_file(sys.argv[1]), number=1, repeat=3)))
`, "sklearn", "python3-sklearn"}
)

// findPython returns the first interpreter that can run the script.
func (b *bench) findPython(ctx context.Context, s script) (string, error) {
	if _, err := exec.LookPath(b.python); b.python != "" && err != nil {
		return "", fmt.Errorf("-python: %w", err)
	}
	for _, candidate := range []string{b.python, "python3", "/usr/bin/python3"} {
		if candidate != "" && exec.CommandContext(ctx, candidate, "-c", "import "+s.modules).Run() == nil {
			return candidate, nil
		}
	}
	return "", cmp.Or(ctx.Err(), error(missingError{fmt.Errorf("no python3 can import %s: install %s, or give -python", s.modules, s.packages)}))
}

// runPython returns the lines that a script prints. It waits up to loading for the
// first and up to patience for each later one, and then returns those that it has.
func (b *bench) runPython(
	ctx context.Context, loading, patience time.Duration, s script, args ...string,
) (lines []string, _ error) {
	python, err := b.findPython(ctx, s)
	if err != nil {
		return nil, err
	}
	limited, cancel := context.WithCancel(ctx)
	defer cancel()
	timer := time.AfterFunc(loading, cancel)
	defer timer.Stop()
	var stderr strings.Builder
	process := exec.CommandContext(limited, python, append([]string{"-u", "-c", s.source}, args...)...)
	process.Env, process.Stderr = harness.OneThread(), &stderr
	stdout, err := process.StdoutPipe()
	if err == nil {
		err = process.Start()
	}
	if err != nil {
		return nil, err
	}
	for scanner := bufio.NewScanner(stdout); scanner.Scan(); timer.Reset(patience) {
		lines = append(lines, scanner.Text())
	}
	if err := process.Wait(); err != nil && limited.Err() == nil {
		message := strings.TrimSpace(stderr.String())
		return nil, fmt.Errorf("%s failed (%w): %s", python, err, message[strings.LastIndexByte(message, '\n')+1:])
	}
	return lines, ctx.Err()
}

// pythonSeconds runs a script that prints one number.
func (b *bench) pythonSeconds(ctx context.Context, s script, args ...string) (float64, error) {
	lines, err := b.runPython(ctx, 10*time.Minute, time.Minute, s, args...)
	if err != nil {
		return 0, err
	}
	return strconv.ParseFloat(strings.Join(lines, ""), 64)
}
