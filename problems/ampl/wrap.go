package ampl

import (
	"fmt"
	"slices"

	"github.com/nrlalm/nrlalm/internal/ad/formula"
	"github.com/nrlalm/nrlalm/solvers"
)

// Wrap returns a model that has a problem's functions in place of a file's formulas, so that it can
// be restated, solved and judged as a file is. The problem must give all four vectors of bounds. The
// model is safe for concurrent use only if those functions are, and has no .sol file.
func Wrap(p solvers.Problem, start []float64) *Model {
	m := &Model{
		Start: start, wrapped: &p,
		lower: slices.Clone(p.Lower), upper: slices.Clone(p.Upper), rowLower: slices.Clone(p.ConstrLower), rowUpper: slices.Clone(p.ConstrUpper),
	}
	m.header.NumVars, m.header.NumRows = len(start), p.NumConstr
	return m
}

// indexNames are those that package solvers uses in its messages.
var indexNames = formula.Names{
	Variable:   func(j int) string { return fmt.Sprintf("x[%d]", j) },
	Constraint: func(i int) string { return fmt.Sprintf("c[%d]", i) },
}
