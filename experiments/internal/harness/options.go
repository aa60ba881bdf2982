package harness

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/nrlalm/nrlalm/cmd/settings"
	"github.com/nrlalm/nrlalm/datasets"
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

// Draws says where the random numbers of the paper's experiments come from.
type Draws string

const (
	// Authors is the authors' own draws, which give the published digits. The seed then
	// serves what they did not draw: audits, stand-ins and experiments of our own.
	Authors Draws = "authors"
	// Seeded is our streams, all derived from the seed.
	Seeded Draws = "seeded"
)

const (
	// DefaultOut is where results go.
	DefaultOut = "results"
	// DefaultDataDir is where data is looked for, and fetched to.
	DefaultDataDir = "data"
	// DefaultTimeBudget is how long one set of Table 5.1 may be expected to take under the
	// paper's protocol, for the quick profile to give it that.
	DefaultTimeBudget = 5 * time.Minute
)

// Options holds the flags that the programs share. A zero value means that the
// profile decides.
type Options struct {
	Out       string   `json:"-"`
	Profile   Profile  `json:"profile"`
	Draws     Draws    `json:"draws"` // empty before format 3, which means Seeded
	Seed      uint64   `json:"seed"`
	Repeats   int      `json:"repeats,omitempty"`
	Methods   []string `json:"methods,omitempty"`
	Datasets  []string `json:"datasets,omitempty"`
	DataDir   string   `json:"-"`
	DataFiles []string `json:"-"`
	Dim       int      `json:"dim,omitempty"`
	Space     Space    `json:"space,omitempty"`
	Memory    Bytes    `json:"memory_bytes,omitempty"`
	// TimeBudget is nil for [DefaultTimeBudget].
	TimeBudget *time.Duration `json:"time_budget_ns,omitempty"`
	NoAudit    bool           `json:"no_audit,omitempty"`
	Set        settings.Grid  `json:"set,omitempty"`
	// Resume reuses the results of outside programs.
	Resume bool `json:"-"`
	look   Look
}

// Flags is a set of the optional shared flags.
type Flags uint

// The optional flags. Every program has -out, -profile, -seed and -set.
const (
	Repeats      Flags = 1 << iota // -repeats
	Methods                        // -methods
	Data                           // -datasets, -data-dir, -no-audit
	OwnData                        // -data, -dim
	Timing                         // -space, -memory, -time-budget
	DataDir                        // -data-dir alone
	AuthorsDraws                   // the authors' draws, unless -seed is given
	Outside                        // -resume
)

// Define declares the given flags.
func (o *Options) Define(flags *flag.FlagSet, with Flags) {
	o.Profile = Quick
	flags.StringVar(&o.Out, "out", DefaultOut, "`folder` for the results")
	ChoiceFlag(flags, &o.Profile, "profile", "`quick` (the default) or paper", Quick, Paper)
	o.DefineSeed(flags, with&AuthorsDraws != 0)
	flags.Var(Repeatable(o.Set.Set), "set",
		"change a setting, as `name=value` or method.name=value; a list of values runs a grid; may be repeated")
	if with&Repeats != 0 {
		CountFlag(flags, &o.Repeats, "repeats", "`number` of repeats (default: the profile's)", 10_000)
	}
	if with&Methods != 0 {
		ListFlag(flags, &o.Methods, "methods", "`names` of the methods to run, separated by commas")
	}
	if with&Outside != 0 {
		flags.BoolVar(&o.Resume, "resume", false, "reuse the stored results of -solver programs, which are otherwise run again")
	}
	if with&(Data|DataDir) != 0 {
		flags.StringVar(&o.DataDir, "data-dir", DefaultDataDir, "`folder` of the data, under its official names")
	}
	if with&Data != 0 {
		ListFlag(flags, &o.Datasets, "datasets", "`names` of the data sets to use, separated by commas")
		flags.BoolVar(&o.NoAudit, "no-audit", false, "run the paper's comparison only")
	}
	if with&OwnData != 0 {
		RepeatedFlag(flags, &o.DataFiles, "data", "your own LIBSVM `file`, in place of the paper's sets; may be repeated", nil)
		CountFlag(flags, &o.Dim, "dim", "`number` of columns in each -data file (default: its highest index)", datasets.MaxDim)
	}
	if with&Timing != 0 {
		ChoiceFlag(flags, &o.Space, "space", "`full` or compact (default: full for paper and within -time-budget, else compact)", Full, Compact)
		flags.Var(&o.Memory, "memory", "`amount` that one run may use, such as 16G (default: most of the machine's; 7G for quick)")
		flags.Func("time-budget", "under quick, a whole set gets the paper's protocol if that is forecast to take at most this "+
			"`time` (default "+DefaultTimeBudget.String()+"; 0 for none)", func(text string) error {
			budget, err := time.ParseDuration(text)
			if err != nil || budget < 0 {
				return errors.New("write a time such as 90s, 20m or 0")
			}
			o.TimeBudget = &budget
			return nil
		})
	}
}

// DefineSeed declares -seed. Without it the seed is 1, and the draws are the authors' if
// the program has any of theirs.
func (o *Options) DefineSeed(flags *flag.FlagSet, authors bool) {
	o.Draws, o.Seed = Seeded, 1
	usage := "the `number` from which all random streams are derived (default 1)"
	if authors {
		o.Draws, usage = Authors, "derive all random streams from this `number` (default: the draws of the paper's authors)"
	}
	flags.Func("seed", usage, func(text string) (err error) {
		o.Draws = Seeded
		o.Seed, err = strconv.ParseUint(text, 0, 64)
		if err != nil {
			return errors.New("it must be a whole number from 0 to 2⁶⁴ − 1")
		}
		return nil
	})
}

// Budget returns the value of -time-budget.
func (o Options) Budget() time.Duration {
	if o.TimeBudget == nil {
		return DefaultTimeBudget
	}
	return *o.TimeBudget
}

// DescribeDraws says in a few words which random numbers were used.
func (o Options) DescribeDraws() string {
	if o.Draws == Authors {
		return "the authors' random numbers"
	}
	return fmt.Sprint("our random numbers from seed ", o.Seed)
}

// Flag is a flag with its value.
type Flag struct{ Name, Value string }

// Flags returns those that say what was run, and were given. It leaves out paths, -seed and -set.
func (o Options) Flags() (given []Flag) {
	add := func(isGiven bool, name, value string) {
		if isGiven {
			given = append(given, Flag{name, value})
		}
	}
	add(true, "-profile", string(o.Profile))
	add(o.Datasets != nil, "-datasets", strings.Join(o.Datasets, ","))
	add(o.Methods != nil, "-methods", strings.Join(o.Methods, ","))
	add(o.Repeats > 0, "-repeats", strconv.Itoa(o.Repeats))
	add(o.Dim > 0, "-dim", strconv.Itoa(o.Dim))
	add(o.Space != "", "-space", string(o.Space))
	add(o.Memory > 0, "-memory", o.Memory.Flag())
	add(o.TimeBudget != nil, "-time-budget", o.Budget().String())
	add(o.NoAudit, "-no-audit", "true")
	return given
}

// Validate checks the flags against each other and the file system.
func (o *Options) Validate() error {
	switch {
	case o.Out == "":
		return errors.New("-out is empty")
	case slices.Contains(o.DataFiles, ""):
		return errors.New("-data is empty")
	case o.Dim > 0 && o.DataFiles == nil:
		return errors.New("-dim describes the file given with -data, and there is none")
	case o.DataFiles != nil && o.Datasets != nil:
		return errors.New("-data and -datasets cannot be used together")
	case o.look.Width > 0 && 9*o.look.Width < 5*o.look.FontSize:
		return fmt.Errorf("-width %v leaves no room for labels of -font-size %v", o.look.Width, o.look.FontSize)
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
	return datasets.Library{Dir: o.DataDir, CacheDir: filepath.Join(o.Out, "cache"), Seed: o.Seed, AuthorsSample: o.Draws == Authors}
}
