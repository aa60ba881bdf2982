package main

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

	"github.com/nrlalm/nrlalm/cmd/driver"
	"github.com/nrlalm/nrlalm/experiments/internal/methods"
	"github.com/nrlalm/nrlalm/solvers"
	"github.com/nrlalm/nrlalm/solvers/ipopt"
)

// The entrants that do without the model's Hessian, beside methods.Auto and methods.IPOPT.
const (
	autoLimited  methods.Name = "auto-limited-memory"
	ipoptLimited methods.Name = "ipopt-limited-memory"
)

// entrant is a solver in the race.
type entrant struct {
	methods.Identity
	// method is nil for a guest, which is the program at path.
	method    solvers.Method
	path      string
	noHessian bool
	onRequest bool
	// key is what its results depend on, besides this program.
	key string
}

func (e entrant) isIPOPT() bool {
	_, is := e.method.(ipopt.Method)
	return is
}

func (e entrant) takes(c class) bool {
	_, takesAll := e.method.(solvers.GeneralMethod)
	return c != general || takesAll || e.method == nil
}

// stockIPOPT is IPOPT as modellers run it. Its defaults stop on a scaled problem, and
// then move x into its bounds, short of what the judge asks; four options prevent that.
func stockIPOPT() ipopt.Method {
	return ipopt.Method{Stock: true, MaxIterations: driver.MaxIterations, Options: []ipopt.Option{
		{Name: "dual_inf_tol", Value: "1e-6"},
		{Name: "compl_inf_tol", Value: "1e-6"},
		{Name: "constr_viol_tol", Value: "1e-7"},
		{Name: "honor_original_bounds", Value: "no"},
	}}
}

// builtIn returns auto and IPOPT, each in two forms, and then the other methods of the list.
func builtIn() []entrant {
	list := []entrant{
		{Identity: methods.Auto.Identity(), method: solvers.Auto{}},
		{Identity: methods.Identity{Name: autoLimited, Label: "auto, no Hessian", Style: 5}, method: solvers.Auto{}, noHessian: true},
		{Identity: methods.IPOPT.Identity(), method: stockIPOPT(), key: ipopt.Version()},
		{
			Identity: methods.Identity{Name: ipoptLimited, Label: "IPOPT, no Hessian", Style: 6},
			method:   stockIPOPT(), noHessian: true, key: ipopt.Version(),
		},
	}
	for _, m := range methods.Deterministic() {
		if find(list, m.Name) == nil {
			list = append(list, entrant{Identity: m.Identity, method: m.Solver, onRequest: m.OnRequest})
		}
	}
	return list
}

func find(list []entrant, name methods.Name) *entrant {
	if i := slices.IndexFunc(list, func(e entrant) bool { return e.Name == name }); i >= 0 {
		return &list[i]
	}
	return nil
}

// identityOf returns how an entrant is shown. A guest stands for itself.
func identityOf(name methods.Name) methods.Identity {
	if e := find(builtIn(), name); e != nil {
		return e.Identity
	}
	return name.Identity()
}

// chooseEntrants returns the entrants that -methods names, and every guest.
func chooseEntrants(names, guests []string) ([]entrant, error) {
	list := builtIn()
	for _, flag := range guests {
		guest, err := newGuest(flag)
		if err != nil {
			return nil, fmt.Errorf("-solver %s: %w", flag, err)
		}
		if find(list, guest.Name) != nil {
			return nil, fmt.Errorf("-solver %s: the name %s is taken", flag, guest.Name)
		}
		if list = append(list, guest); names != nil {
			names = append(slices.Clip(names), string(guest.Name))
		}
	}
	if names == nil {
		return slices.DeleteFunc(list, func(e entrant) bool { return e.onRequest }), nil
	}
	return methods.Select(list, names)
}

// guestName keeps a name fit for a CSV cell, a list of methods and a folder.
var guestName = regexp.MustCompile(`^[A-Za-z0-9][\w.+-]*$`)

func newGuest(flag string) (entrant, error) {
	name, program, _ := strings.Cut(flag, "=")
	if !guestName.MatchString(name) || program == "" {
		return entrant{}, errors.New("write name=path, with a name of letters, digits and . _ + -")
	}
	path, err := exec.LookPath(program)
	if err != nil {
		return entrant{}, err
	}
	if path, err = filepath.Abs(path); err != nil {
		return entrant{}, err
	}
	content, err := os.ReadFile(path)
	// By AMPL's custom, this variable holds the solver's options.
	key := fmt.Sprintf("%x %q", sha256.Sum256(content), os.Getenv(filepath.Base(path)+"_options"))
	return entrant{Identity: methods.Identity{Name: methods.Name(name)}, path: path, key: key}, err
}
