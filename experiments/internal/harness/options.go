package harness

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"

	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/experiments/internal/cli"
	"github.com/nrlalm/nrlalm/experiments/internal/machine"
)

// Profile is how much of the paper's protocol to run.
type Profile string

const (
	// Quick fits in minutes on a laptop, and states what it cuts.
	Quick Profile = "quick"
	// Paper is the whole protocol.
	Paper Profile = "paper"
)

// Space says whether the columns that nothing touches share one variable.
type Space string

// The values of -space.
const (
	Full    Space = "full"
	Compact Space = "compact"
)

const (
	// DefaultOut is where results go.
	DefaultOut = "results"
	// DefaultDataDir is where data is looked for, and fetched to.
	DefaultDataDir = "data"
)

// Options holds the flags that the programs share. A zero value means that the
// profile decides.
type Options struct {
	Out      string        `json:"-"`
	Profile  Profile       `json:"profile"`
	Seed     uint64        `json:"seed"`
	Repeats  int           `json:"repeats,omitempty"`
	Methods  []string      `json:"methods,omitempty"`
	Datasets []string      `json:"datasets,omitempty"`
	DataDir  string        `json:"-"`
	DataFile string        `json:"-"`
	Dim      int           `json:"dim,omitempty"`
	Space    Space         `json:"space,omitempty"`
	Memory   machine.Bytes `json:"memory_bytes,omitempty"`
	NoAudit  bool          `json:"no_audit,omitempty"`
}

// Flags is a set of the optional shared flags.
type Flags uint

// The optional flags. Every program has -out, -profile and -seed.
const (
	Repeats Flags = 1 << iota // -repeats
	Methods                   // -methods
	Data                      // -datasets, -data-dir, -no-audit
	OwnData                   // -data, -dim
	Timing                    // -space, -memory
	DataDir                   // -data-dir alone
)

// Define declares the given flags.
func (o *Options) Define(flags *flag.FlagSet, with Flags) {
	o.Profile = Quick
	flags.StringVar(&o.Out, "out", DefaultOut, "`folder` for the results")
	cli.Choice(flags, &o.Profile, "profile", "`quick` (the default) or paper", Quick, Paper)
	flags.Uint64Var(&o.Seed, "seed", 1, "the seed from which all others are derived")
	if with&Repeats != 0 {
		cli.Count(flags, &o.Repeats, "repeats", "`number` of repeats (default: the profile's)", 10_000)
	}
	if with&Methods != 0 {
		cli.List(flags, &o.Methods, "methods", "`names` of the methods to run, separated by commas")
	}
	if with&(Data|DataDir) != 0 {
		flags.StringVar(&o.DataDir, "data-dir", DefaultDataDir, "`folder` of the data, under its official names")
	}
	if with&Data != 0 {
		cli.List(flags, &o.Datasets, "datasets", "`names` of the data sets to use, separated by commas")
		flags.BoolVar(&o.NoAudit, "no-audit", false, "run the paper's comparison only")
	}
	if with&OwnData != 0 {
		flags.StringVar(&o.DataFile, "data", "", "your own LIBSVM `file`, in place of the paper's sets")
		cli.Count(flags, &o.Dim, "dim", "`number` of columns in the -data file (default: its highest index)", datasets.MaxDim)
	}
	if with&Timing != 0 {
		cli.Choice(flags, &o.Space, "space", "`full` or compact (default: compact for quick, full for paper)", Full, Compact)
		flags.Var(&o.Memory, "memory", "`amount` that one run may use, such as 16G (default: most of the machine's; 7G for quick)")
	}
}

// Validate checks the flags against each other and the file system.
func (o *Options) Validate() error {
	switch {
	case o.Out == "":
		return errors.New("-out is empty")
	case o.Dim > 0 && o.DataFile == "":
		return errors.New("-dim describes the file given with -data, and there is none")
	case o.DataFile != "" && o.Datasets != nil:
		return errors.New("-data and -datasets cannot be used together")
	case o.DataDir == "" || o.DataDir == DefaultDataDir:
		return nil
	}
	// A mistyped folder must not quietly turn every set into a stand-in.
	if info, err := os.Stat(o.DataDir); err != nil || !info.IsDir() {
		return fmt.Errorf("-data-dir %s is not a folder", o.DataDir)
	}
	return nil
}

// Library returns where the options say that data is found and cached.
func (o *Options) Library() datasets.Library {
	return datasets.Library{Dir: o.DataDir, CacheDir: filepath.Join(o.Out, "cache"), Seed: o.Seed}
}
