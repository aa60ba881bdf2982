//go:build ipopt && cgo

package ipopt

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/nrlalm/nrlalm/solvers"
)

// allOptions returns the options for a run, the strongest first.
func (m Method) allOptions(hasHessian, warm bool) []Option {
	options := append(slices.Clone(m.Options),
		Option{"max_iter", fmt.Sprint(cmp.Or(m.MaxIterations, 200))}, Option{"linear_solver", "mumps"},
		Option{"print_level", "0"}, Option{"sb", "yes"})
	if !hasHessian {
		options = append(options, Option{"hessian_approximation", "limited-memory"})
	}
	if warm {
		options = append(options, Option{"warm_start_init_point", "yes"})
	}
	if m.Stock {
		return options
	}
	options = append(options, []Option{
		{"tol", "1e-10"},
		{"acceptable_tol", "1e-8"},
		{"bound_relax_factor", "0"}, // the evaluator holds IPOPT to the true bounds
		// The rest let the widest timing problems be solved; docs/performance.md has the trial.
		{"limited_memory_aug_solver", "extended"},
	}...)
	if m.linearSolver() != "mumps" { // an IPOPT built without MUMPS rejects its options
		return options
	}
	return append(options, []Option{
		{"mumps_pivot_order", "6"},
		{"mumps_permuting_scaling", "0"},
		{"mumps_scaling", "0"},
		{"mumps_mem_percent", "50"}, // IPOPT doubles it if need be
	}...)
}

// optionsFile returns the first option of each name, in IPOPT's own format.
func optionsFile(options []Option) (string, error) {
	var file strings.Builder
	breaksFormat := func(r rune) bool { return r == '"' || r == '#' || unicode.IsControl(r) }
	for i, option := range options {
		name, value := option.Name, option.Value
		if name == "" || strings.TrimSpace(value) == "" || strings.Contains(name, " ") ||
			strings.ContainsFunc(name+value, breaksFormat) {
			return "", solvers.Fail(solvers.Invalid, "the IPOPT option %q = %q is not a name and a value", name, value)
		}
		if strings.Contains(value, " ") {
			value = `"` + value + `"`
		}
		if valueOf(options[:i], name) == "" {
			fmt.Fprintln(&file, name, value)
		}
	}
	return file.String(), nil
}
