package runner

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/nrlalm/nrlalm/cmd/methods"
	"github.com/nrlalm/nrlalm/cmd/settings"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/solvers"
	"github.com/nrlalm/nrlalm/solvers/ipopt"
)

// Entrant is a solver in a race: a method of this program, or another program.
type Entrant struct {
	methods.Exact
	// Values holds the method's changed settings.
	Values settings.Values

	// Path is that of a program, which is called as AMPL calls a solver, with the Options after that.
	Path    string
	Options []string
	// Env changes the program's environment, in which it has one thread.
	Env []string
	// Meter, if not nil, is a command that starts the program, and then prints its seconds and
	// peak bytes, as bench/c/measure.c does. The iterations are then read from the program's log.
	Meter []string

	// version is what a program's results depend on.
	version string
}

// AMPLSolver returns the entrant for a program that reads .nl files.
func AMPLSolver(name methods.Name, path string, options ...string) Entrant {
	return Entrant{Exact: methods.Exact{Method: methods.Method{Name: name}}, Path: path, Options: options}
}

func init() { methods.NewIPOPT = newIPOPT }

func newIPOPT(stock bool, maxIterations int) solvers.Method {
	m := ipopt.Method{Stock: stock, MaxIterations: maxIterations}
	// Its defaults stop on a scaled problem, and then move x into its bounds, short of what
	// the judge asks. Four options prevent that.
	if stock {
		m.Options = []ipopt.Option{
			{Name: "dual_inf_tol", Value: "1e-6"},
			{Name: "compl_inf_tol", Value: "1e-6"},
			{Name: "constr_viol_tol", Value: "1e-7"},
			{Name: "honor_original_bounds", Value: "no"},
		}
	}
	return m
}

func (e Entrant) isIPOPT() bool {
	_, is := e.Solver.(ipopt.Method)
	return is
}

// refusal says why the entrant cannot be given a model, and is empty if it can.
func (e Entrant) refusal(m Model) string {
	switch _, takesAll := e.Solver.(solvers.GeneralMethod); {
	case e.Path != "" && m.Model == nil:
		return "an AMPL solver needs the problem's formulas"
	case e.Path == "" && m.class == general && !takesAll:
		return "it takes no bounds or inequalities"
	}
	return ""
}

// with returns the entrant at some settings. A program gets those that are aimed at it as
// options, on its command line and in its variable, since solvers read one or the other.
func (e Entrant) with(values settings.Values) Entrant {
	if e.Path == "" {
		e.Exact, e.Values = e.With(values), values
		if e.isIPOPT() {
			e.version = ipopt.Version()
		}
		return e
	}
	e.Options = record.Column(values.AimedAt(string(e.Name)), settings.Value.String)
	variable := filepath.Base(e.Path) + "_options" // by AMPL's custom
	if options := strings.TrimSpace(os.Getenv(variable) + " " + strings.Join(e.Options, " ")); options != "" {
		e.Env, e.version = []string{variable + "=" + options}, e.version+options
	}
	return e
}

// chooseEntrants returns the entrants that -methods names, the user's methods in Go, and those of -solver.
func chooseEntrants(names []string, own []methods.Exact, flags []string) ([]Entrant, error) {
	if err := methods.CheckGuests(own); err != nil {
		return nil, err
	}
	enter := func(m methods.Exact) Entrant { return Entrant{Exact: m} }
	builtIn, guests := record.Column(methods.General(), enter), record.Column(own, enter)
	for _, flag := range flags {
		guest, err := newGuest(flag)
		if err != nil {
			return nil, fmt.Errorf("-solver %s: %w", flag, err)
		}
		if slices.Contains(methods.Names(slices.Concat(builtIn, guests)), string(guest.Name)) {
			return nil, fmt.Errorf("-solver %s: the name %s is taken", flag, guest.Name)
		}
		guests = append(guests, guest)
	}
	return methods.Choose(builtIn, guests, names)
}

// plainName keeps a name fit for a CSV cell, a list of methods and a folder.
var plainName = regexp.MustCompile(`^[A-Za-z0-9][\w.+-]*$`)

func newGuest(flag string) (Entrant, error) {
	name, program, _ := strings.Cut(flag, "=")
	if !plainName.MatchString(name) || program == "" {
		return Entrant{}, errors.New("write name=path, with a name of letters, digits and . _ + -")
	}
	path, err := exec.LookPath(program)
	if err != nil {
		return Entrant{}, err
	}
	if path, err = filepath.Abs(path); err != nil {
		return Entrant{}, err
	}
	guest := AMPLSolver(methods.Name(name), path)
	content, err := os.ReadFile(path)
	guest.version = fmt.Sprintf("%x", sha256.Sum256(content))
	return guest, err
}
