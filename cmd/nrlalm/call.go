package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"strings"
)

const name, version = "nrlalm", "0.1.0"

// commit is set by the Makefile, with the linker's -X flag.
var commit string

const usage = `nrlalm solves a smooth optimisation model in an .nl file.

  nrlalm MODEL.nl [option=value ...]      print a log and a summary
  nrlalm STUB -AMPL [option=value ...]    and write STUB.sol, as AMPL, Pyomo and JuMP ask

Flags:
  -AMPL, -s    write the .sol file, beside the model
  -e           accepted; options are never echoed
  -=           list the options
  -v           print the version
  -help        print this

Options are also read from $nrlalm_options; the command line wins.
The exit code is 0 if the model was solved or a .sol file was written.
`

// call is a command line.
type call struct {
	// program is the name that the program was started by, which a link can change.
	program string
	// answer is what to print in place of solving.
	answer string
	stub   string
	// byTool says that a modelling tool has made the call.
	wantsSolution, byTool bool
	// inLibrary says that the call is one of the C library's functions, and no command line.
	inLibrary bool
	// words are the arguments that set options.
	words []string
}

func parseCall(args []string) (call, error) {
	c := call{program: programName(args[0])}
	for _, arg := range args[1:] {
		switch arg {
		case "-v", "-version", "--version":
			return call{answer: c.versionLine()}, nil
		case "-=":
			return call{answer: listOptions()}, nil
		case "-help", "--help", "-h", "-?":
			return call{answer: usage + "\n" + listOptions()}, nil
		case "-AMPL":
			c.wantsSolution, c.byTool = true, true
		case "-s":
			c.wantsSolution = true
		case "-e", "--": // no option is ever echoed, and none looks like a flag
		default:
			negativeNumber := len(arg) > 1 && strings.ContainsRune("0123456789.", rune(arg[1]))
			switch {
			case strings.HasPrefix(arg, "-") && !negativeNumber:
				return c, fmt.Errorf("unknown flag %q", arg)
			case c.stub == "":
				c.stub = arg
			case strings.HasSuffix(arg, ".nl") && !strings.Contains(arg, "="):
				return c, fmt.Errorf("give one model, not both %s and %s", c.stub, arg)
			default:
				c.words = append(c.words, arg)
			}
		}
	}
	if c.stub == "" {
		return c, errors.New("no model is given")
	}
	return c, nil
}

// programName returns the name in a program's path. Windows ignores case, and adds .EXE to what it looks up.
func programName(path string) string {
	program := filepath.Base(path)
	if extension := filepath.Ext(program); strings.EqualFold(extension, ".exe") {
		program = strings.TrimSuffix(program, extension)
	}
	if strings.EqualFold(program, ipoptName) {
		return ipoptName
	}
	return program
}

const ipoptName = "ipopt"

// asIPOPT reports whether the program stands in for IPOPT, through a link of that name.
func (c call) asIPOPT() bool { return c.program == ipoptName }

// paths returns the files of the model and of its solution.
func (c call) paths() (model, solution string) {
	if stub, whole := strings.CutSuffix(c.stub, ".nl"); whole {
		return c.stub, stub + ".sol"
	}
	if !isFile(c.stub+".nl") && isFile(c.stub) {
		return c.stub, c.stub + ".sol"
	}
	return c.stub + ".nl", c.stub + ".sol"
}

func isFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && !info.IsDir()
}

// versionLine begins with the program's name and version, which is what Pyomo looks
// for. Its ipopt_v2 interface accepts a link that is named ipopt.
func (c call) versionLine() string {
	recorded := ""
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "(devel)" {
		recorded = info.Main.Version // a tag, or a pseudo-version that ends in the commit
	}
	about := fmt.Sprintf("%s/%s, commit %s", runtime.GOOS, runtime.GOARCH, cmp.Or(commit, recorded, "unknown"))
	if c.asIPOPT() {
		return fmt.Sprintf("%s %s (this is %s, %s)\n", c.program, version, name, about)
	}
	return fmt.Sprintf("%s %s (%s)\n", name, version, about)
}
