package ampl

import (
	"fmt"

	"github.com/nrlalm/nrlalm/solvers"
)

const (
	// conflictSuffix is AMPL's name for membership of an irreducible infeasible subset.
	conflictSuffix = "iis"
	// The kinds of a suffix that gives whole numbers to variables, and to constraints.
	integerOnVariables, integerOnConstraints = 0, 1
	// AMPL's solvers call these values low and upp. The table of such names is left out, since Pyomo
	// misreads one whose suffix it has not asked for.
	atLower, atUpper = 1, 3
)

// conflict writes the suffix for the members of a conflict, unless that is nil.
func (w solWriter) conflict(c *solvers.Conflict) {
	if c != nil {
		w.members(integerOnVariables, c.Bounds)
		w.members(integerOnConstraints, c.Constraints)
	}
}

func (w solWriter) members(kind int, limits []solvers.Limit) {
	if len(limits) == 0 {
		return
	}
	w.line(fmt.Sprintf("suffix %d %d %d 0 0", kind, len(limits), len(conflictSuffix)+1))
	w.line(conflictSuffix)
	for _, limit := range limits {
		value := atLower
		if limit.Upper {
			value = atUpper
		}
		w.line(fmt.Sprint(limit.Index, value))
	}
}
