package runner

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/nrlalm/nrlalm/cmd/methods"
)

// Command is the shell command of an outside program. It may hold a secret, and results get
// published, so it prints as the name of its program and a hash.
type Command string

// shellWord matches a word of a command, with its quoted parts.
var shellWord = regexp.MustCompile(`(?:'[^']*'|"[^"]*"|\\.|[^\s;&|])+`)

// words returns the command's words, roughly as the shell would.
func (c Command) words() []string {
	words := shellWord.FindAllString(string(c), -1)
	for i, word := range words {
		words[i] = os.ExpandEnv(strings.NewReplacer(`'`, "", `"`, "", `\`, "").Replace(word))
		if rest, ok := strings.CutPrefix(words[i], "~/"); ok {
			words[i] = filepath.Join(os.Getenv("HOME"), rest)
		}
	}
	return words
}

// program returns the path of the first word that names one, or else the shell's.
func (c Command) program() string {
	for _, word := range c.words() {
		if path, err := exec.LookPath(word); err == nil {
			return path
		}
	}
	return shell
}

const shell = "/bin/sh"

// String returns what results say of the command.
func (c Command) String() string {
	return fmt.Sprintf("%s sha256:%.6x", filepath.Base(c.program()), sha256.Sum256([]byte(c)))
}

// Version returns a digest of the command and of the files that it names, each of which it
// declares as an input. That of no command is empty.
func (c Command) Version(reads func(path string) error) (string, error) {
	if c == "" {
		return "", nil
	}
	version := c.String()
	for _, path := range append(c.words(), c.program()) {
		if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
			continue
		}
		content, err := os.ReadFile(path)
		if err = errors.Join(err, reads(path)); err != nil {
			return "", err
		}
		version += fmt.Sprintf(" %x", sha256.Sum256(content))
	}
	return version, nil
}

// run adds arguments to the command, and runs it in a shell that goes by the given name.
func (c Command) run(ctx context.Context, limits Limits, name string, arguments ...string) (Exit, error) {
	exit, err := Exec(ctx, exec.Command(shell, append([]string{"-c", string(c) + ` "$@"`, name}, arguments...)...), limits)
	if exit.Failure != nil {
		exit.Failure.Cause = errors.New(c.redact(exit.Failure.Cause.Error()))
	}
	return exit, err
}

// redact takes out of a program's last words the values that the command gives it, as
// name=value or -flag value. It leaves those too short to be a secret.
func (c Command) redact(text string) string {
	const shortestSecret = 6
	before := ""
	for _, word := range c.words() {
		_, value, assigned := strings.Cut(word, "=")
		if !assigned && strings.HasPrefix(before, "-") {
			value = word
		}
		if before = word; len(value) >= shortestSecret {
			text = strings.ReplaceAll(text, value, "…")
		}
	}
	return text
}

// ParseSolver returns the parts of name=command, which is the value of -solver.
func ParseSolver(text string) (methods.Name, string, error) {
	name, command, _ := strings.Cut(text, "=")
	if command = strings.TrimSpace(command); command == "" {
		return "", "", errors.New("write name=command, such as 'mine=python3 mine.py'")
	}
	return methods.Name(name), command, nil
}
