package main

import (
	"bufio"
	"context"
	_ "embed"
	"errors"
	"fmt"
	"os/exec"
	"strconv"
	"strings"
	"time"

	"github.com/nrlalm/nrlalm/experiments/internal/machine"
)

//go:embed numpy_peer.py
var peerScript string

// sklearnScript prints the median seconds that scikit-learn takes to read a file.
const sklearnScript = `
import statistics, sys, timeit
from sklearn.datasets import load_svmlight_file
print(statistics.median(timeit.repeat(lambda: load_svmlight_file(sys.argv[1]), number=1, repeat=3)))
`

func (b *bench) findPython(ctx context.Context) error {
	for _, candidate := range []string{"python3", "/usr/bin/python3"} {
		if b.python == "" && exec.CommandContext(ctx, candidate, "-c", "import scipy, sklearn").Run() == nil {
			b.python = candidate
		}
	}
	if b.python == "" {
		return missingError{errors.New("no python3 has SciPy and scikit-learn: install python3-scipy and python3-sklearn, or give -python")}
	}
	return nil
}

// runPython returns the lines that a script prints. It waits up to loading for the
// first and up to patience for each later one, and then returns those that it has.
func (b *bench) runPython(
	ctx context.Context, loading, patience time.Duration, script string, args ...string,
) (lines []string, _ error) {
	if err := b.findPython(ctx); err != nil {
		return nil, err
	}
	limited, cancel := context.WithCancel(ctx)
	defer cancel()
	timer := time.AfterFunc(loading, cancel)
	defer timer.Stop()
	var stderr strings.Builder
	process := exec.CommandContext(limited, b.python, append([]string{"-u", "-c", script}, args...)...)
	process.Env, process.Stderr = machine.OneThread(), &stderr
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
		return nil, fmt.Errorf("%s failed (%w): %s", b.python, err, message[strings.LastIndexByte(message, '\n')+1:])
	}
	return lines, ctx.Err()
}

// pythonSeconds runs a script that prints one number.
func (b *bench) pythonSeconds(ctx context.Context, script string, args ...string) (float64, error) {
	lines, err := b.runPython(ctx, 10*time.Minute, time.Minute, script, args...)
	if err != nil {
		return 0, err
	}
	return strconv.ParseFloat(strings.Join(lines, ""), 64)
}
