package runner

import (
	"context"
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"os/signal"
)

// Role is a job that this program does in a copy of itself. Its value is the argument
// that the copy is started with. Requests and replies travel as gobs.
type Role[Request, Reply any] string

// Run does the request in a new process, and returns its last reply. The error is for
// a process that could not start, and for the end of ctx.
func (r Role[Request, Reply]) Run(ctx context.Context, request Request, limits Limits) (last Reply, exit Exit, err error) {
	program, err := os.Executable()
	if err != nil {
		return last, exit, err
	}
	replies, workerEnd, err := os.Pipe()
	if err != nil {
		return last, exit, err
	}
	defer replies.Close()
	process := exec.Command(program, string(r))
	process.ExtraFiles = []*os.File{workerEnd}
	var stderr *head
	stdin, err := process.StdinPipe()
	if err == nil {
		stderr, err = start(process)
	}
	if err := errors.Join(err, workerEnd.Close()); err != nil {
		return last, exit, err
	}
	_ = gob.NewEncoder(stdin).Encode(request) // if the worker is gone, its exit says why

	begun, drained := make(chan struct{}), make(chan struct{})
	go func() {
		defer close(drained)
		for decoder, first := gob.NewDecoder(replies), true; ; first = false {
			var reply Reply
			if decoder.Decode(&reply) != nil {
				return
			}
			if last = reply; first {
				close(begun)
			}
		}
	}()
	exit = watch(ctx, process, stderr, limits, begun, func() { _ = process.Process.Kill() }) // it may have just finished
	<-drained
	return last, exit, ctx.Err()
}

// Serve calls work and exits, if this process was started by Run. A program that
// calls Run must call this first.
func (r Role[Request, Reply]) Serve(work func(request Request, reply func(Reply) error) error) {
	if len(os.Args) != 2 || os.Args[1] != string(r) {
		return
	}
	// Ctrl-C reaches the parent too, which kills this process. Dying first would look like a fault.
	signal.Ignore(os.Interrupt)
	var request Request
	err := gob.NewDecoder(os.Stdin).Decode(&request)
	if err == nil {
		go func() { // standard input closes when the parent dies, even by kill -9
			_, _ = io.Copy(io.Discard, os.Stdin)
			os.Exit(1)
		}()
		// If memory runs out, Linux should kill this process and no other.
		_ = os.WriteFile("/proc/self/oom_score_adj", []byte("1000"), 0)

		// Not standard output, on which IPOPT's Fortran parts may print.
		replies := gob.NewEncoder(os.NewFile(3, "replies"))
		err = work(request, func(reply Reply) error { return replies.Encode(reply) })
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	os.Exit(0)
}
