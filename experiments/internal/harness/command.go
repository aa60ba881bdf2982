package harness

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
)

// Command is a run of another of the project's programs, which are installed together.
type Command struct {
	Program string
	Args    []string
}

// With returns the command with more arguments.
func (c Command) With(args ...string) Command { return Command{c.Program, slices.Concat(c.Args, args)} }

// Path returns where the program is: in the folder of the running one.
func (c Command) Path() (string, error) {
	self, err := os.Executable()
	if err != nil {
		return "", err
	}
	path := filepath.Join(filepath.Dir(self), c.Program)
	if _, err := os.Stat(path); err != nil {
		return "", fmt.Errorf("%s is not beside this program in %s; install all of ./experiments/... together",
			c.Program, filepath.Dir(self))
	}
	return path, nil
}

// Run runs the command. If the program fails and says why, the error is [Reported].
func (c Command) Run(ctx context.Context, stdout io.Writer) error {
	path, err := c.Path()
	if err != nil {
		return err
	}
	process := exec.CommandContext(ctx, path, c.Args...)
	process.Stdout, process.Stderr = stdout, os.Stderr
	process.Cancel = func() error { return process.Process.Signal(syscall.SIGTERM) }
	err = process.Run()
	if exit := (*exec.ExitError)(nil); errors.As(err, &exit) && exit.Exited() {
		return Reported(exit.ExitCode())
	} else if err != nil {
		return fmt.Errorf("%s: %w", c.Program, err)
	}
	return nil
}

var plainWord = regexp.MustCompile(`^[\w@%+=:,./-]+$`)

// Quote joins words so that a shell splits them into the same words again.
func Quote(words ...string) string {
	quoted := slices.Clone(words)
	for i, word := range words {
		if !plainWord.MatchString(word) {
			quoted[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
	}
	return strings.Join(quoted, " ")
}
