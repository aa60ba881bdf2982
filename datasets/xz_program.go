package datasets

import (
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
	"syscall"
)

// errXZStopped says that the system's xz was ended from outside, which is no fault of
// the stream.
var errXZStopped = errors.New("the xz program was stopped")

// xzProgram is a running `xz -dc`.
type xzProgram struct {
	command  *exec.Cmd
	input    recordingReader
	output   io.Reader
	messages strings.Builder
	end      error // set once the process has been waited for
}

func startXZ(in io.Reader) (p *xzProgram, err error) {
	p = &xzProgram{command: exec.Command("xz", "-dc"), input: recordingReader{r: in}}
	p.command.Stdin, p.command.Stderr = &p.input, &p.messages
	// Its messages are read below, and the user's options are meant for other work.
	p.command.Env = append(os.Environ(), "LC_ALL=C", "XZ_OPT=", "XZ_DEFAULTS=")
	// Ctrl-C is for the caller to act on. If that dies, xz ends on its closed pipes.
	p.command.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	if p.output, err = p.command.StdoutPipe(); err != nil {
		return nil, err
	}
	return p, p.command.Start()
}

func (p *xzProgram) Read(b []byte) (int, error) {
	if p.end != nil {
		return 0, p.end
	}
	n, err := p.output.Read(b)
	if err == io.EOF {
		p.end = p.wait()
		return n, p.end
	}
	return n, err
}

// wait returns why the output has ended, which is io.EOF if all is well.
func (p *xzProgram) wait() error {
	err := p.command.Wait()
	message := strings.TrimSpace(p.messages.String())
	switch {
	case p.input.failure != nil:
		return p.input.failure
	case err == nil:
		return io.EOF
	case strings.Contains(message, "Unexpected end of input"):
		return io.ErrUnexpectedEOF
	case message == "":
		return fmt.Errorf("%w: %w", errXZStopped, err)
	}
	firstLine, _, _ := strings.Cut(message, "\n")
	return errors.New(strings.Replace(firstLine, "(stdin): ", "", 1))
}

// Close ends the process, if it is still running.
func (p *xzProgram) Close() error {
	if p.end == nil {
		p.end = os.ErrClosed
		_ = p.command.Process.Kill() // it may have ended by itself
		_ = p.command.Wait()         // and how it ends no longer matters
	}
	return nil
}

// recordingReader remembers a failed read, which xz would take for a truncation.
type recordingReader struct {
	r       io.Reader
	failure error
}

func (r *recordingReader) Read(p []byte) (int, error) {
	n, err := r.r.Read(p)
	if err != io.EOF {
		r.failure = err
	}
	return n, err
}
