//go:build ipopt && cgo

package ipopt

import (
	"cmp"
	"fmt"
	"strings"
)

// optionsFile returns the method's options in IPOPT's own format.
func (m Method) optionsFile() string {
	defaults := []Option{
		{"hessian_approximation", "limited-memory"},
		{"tol", "1e-10"},
		{"acceptable_tol", "1e-8"},
		{"max_iter", fmt.Sprint(cmp.Or(m.MaxIterations, 200))},
		{"linear_solver", "mumps"},
		// The fastest that work on the timing problems; docs/performance.md has the trial.
		{"mumps_pivot_order", "6"},
		{"mumps_permuting_scaling", "0"},
		{"mumps_scaling", "0"},
		{"mumps_mem_percent", "50"}, // IPOPT doubles it if need be
		{"limited_memory_aug_solver", "extended"},
		{"print_level", "0"},
		{"sb", "yes"},
	}
	var file strings.Builder
	given := map[string]bool{}
	for _, options := range [][]Option{m.Options, defaults} {
		for _, option := range options {
			if !given[option.Name] {
				given[option.Name] = true
				fmt.Fprintln(&file, option.Name, option.Value)
			}
		}
	}
	return file.String()
}
