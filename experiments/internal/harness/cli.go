package harness

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"strings"
	"syscall"
	"time"
)

// Reported is the failure of a program that has already said why. It holds the exit code.
type Reported int

// Error returns the exit code in words.
func (r Reported) Error() string { return fmt.Sprintf("exit status %d", int(r)) }

// Main parses the command line with the flags that define declares, calls run, and exits.
// It gives every program the same manners: a failure is one line on standard error and a non-zero
// exit, and Ctrl-C cancels the work.
func Main(name, about string, define func(*flag.FlagSet), run func(context.Context) error) {
	MainOn(os.Args[1:], name, about, define, run)
}

// MainOn is Main for a program that has taken some of its arguments for itself.
func MainOn(args []string, name, about string, define func(*flag.FlagSet), run func(context.Context) error) {
	start(args, nil, name, about, define, run)
}

// MainWithArgs is Main for a program that takes arguments other than flags, before or after them.
func MainWithArgs(name, about string, plain *[]string, define func(*flag.FlagSet), run func(context.Context) error) {
	start(os.Args[1:], plain, name, about, define, run)
}

func start(args []string, plain *[]string, name, about string, define func(*flag.FlagSet), run func(context.Context) error) {
	declared := flag.NewFlagSet(name, flag.ContinueOnError)
	define(declared)
	flags := parserOf(declared)
	err := flags.Parse(args)
	for plain != nil && err == nil && flags.NArg() > 0 {
		*plain = append(*plain, flags.Arg(0))
		err = flags.Parse(flags.Args()[1:])
	}
	if errors.Is(err, flag.ErrHelp) {
		fmt.Printf("%s %s\n\nFlags:\n", name, about)
		declared.SetOutput(os.Stdout)
		declared.PrintDefaults()
		return
	}
	if err == nil && flags.NArg() > 0 {
		err = fmt.Errorf("unexpected argument %q", flags.Arg(0))
	}
	if err != nil {
		exit(2, name, fmt.Errorf("%w (see -help)", err))
	}

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// A second Ctrl-C kills at once. The pause lets a parent pass on the first.
	context.AfterFunc(ctx, func() { time.AfterFunc(300*time.Millisecond, stop) })
	var reported Reported
	switch err := Guard(func() error { return run(ctx) }); {
	case err == nil:
	case errors.As(err, &reported):
		os.Exit(int(reported))
	case ctx.Err() != nil:
		exit(130, name, errors.New("interrupted; the same command will resume"))
	default:
		exit(1, name, err)
	}
}

func exit(code int, name string, err error) {
	fmt.Fprintf(os.Stderr, "%s: %s\n", name, strings.NewReplacer("\n", "; ", "\r", " ").Replace(err.Error()))
	os.Exit(code)
}

// Guard turns a panic in work into an error.
func Guard(work func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("internal error, please report it: %v", cause)
		}
	}()
	return work()
}
