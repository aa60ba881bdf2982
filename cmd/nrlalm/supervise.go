package main

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"strings"
	"syscall"

	"github.com/nrlalm/nrlalm/internal/memory"
)

// The large allocations of a run ask before they are made, and a refusal ends it in good
// order. The many smaller ones do not, and Go cannot recover if one of them fails. So where
// they could, the run is left to a child process, and the parent answers if that dies.

// supervisedVariable marks the child.
const supervisedVariable = "NRLALM_SUPERVISED"

// needsSupervisor reports whether the model is large for the memory that is left.
func needsSupervisor(modelPath string) bool {
	// Apart from its factors, a run takes about ten times the size of a text file. A binary
	// file of a linear model is several times denser.
	const bytesPerByte = 64
	info, err := os.Stat(modelPath)
	return err == nil && os.Getenv(supervisedVariable) == "" && memory.Check("", bytesPerByte*info.Size()) != nil
}

// child is a run of this same command line.
type child struct {
	*exec.Cmd
	stderr  io.Reader
	signals chan os.Signal
}

func startChild(args []string) (child, error) {
	program, err := os.Executable()
	if err != nil {
		return child{}, err
	}
	command := &exec.Cmd{
		Path: program, Args: args, Env: append(os.Environ(), supervisedVariable+"=1"),
		Stdout: os.Stdout, SysProcAttr: endWithParent(),
	}
	stderr, err := command.StderrPipe()
	if err != nil {
		return child{}, err
	}
	signals := make(chan os.Signal, 2)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	if err := command.Start(); err != nil {
		signal.Stop(signals)
		return child{}, err
	}
	return child{command, stderr, signals}, nil
}

// wait passes on signals and messages until the child ends. If it is killed or crashes, the
// error is memory.ErrExhausted: the runtime has too many ways of dying of that to tell them apart.
func (c child) wait() (exitCode int, err error) {
	go func() {
		for s := range c.signals {
			_ = c.Process.Signal(s) // it may have ended
		}
	}()

	lastWords := ""
	for lines := bufio.NewReader(c.stderr); err == nil; {
		var line string
		if line, err = lines.ReadString('\n'); strings.HasPrefix(line, name+":") {
			fmt.Fprint(os.Stderr, line)
		} else {
			lastWords = cmp.Or(lastWords, strings.TrimSpace(line))
		}
	}
	_ = c.Wait() // the state says how it went
	status, _ := c.ProcessState.Sys().(syscall.WaitStatus)
	switch {
	case status.Signal() == syscall.SIGKILL, lastWords != "" && !c.ProcessState.Success():
		return exitFailed, fmt.Errorf("%w, it seems: with %d MB to use, the run ended with %q",
			memory.ErrExhausted, memory.Limit()/1e6, cmp.Or(lastWords, c.ProcessState.String()))
	case status.Signaled():
		return exitFailed, fmt.Errorf("the run ended with %v", c.ProcessState)
	}
	return c.ProcessState.ExitCode(), nil
}
