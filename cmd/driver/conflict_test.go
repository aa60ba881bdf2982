package driver

import (
	"strings"
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/problems/ampl"
)

// The model has x ≥ 2, and the constraint x ≤ 1.
func TestAConflictIsInTheMessageAndInTheSuffix(t *testing.T) {
	model, err := ampl.Read(strings.NewReader("g3 1 1 0\n1 1 1\n0 0\n0 0\n0 0 0\n0 0\n0\n1 1\n0 0\n0\n" +
		"C0\nn0\nO0 1\nn0\nx1\n0 5\nr\n1 1\nb\n2 2\nJ0 1\n0 1\nG0 1\n0 -1\n"))
	check.OK(t, err)
	a := Solve(t.Context(), model, Options{})
	check.Equal(t, a.Message, a.Code, CodeInfeasible)
	check.Mentions(t, a.Message, "it is proved", "these conflict: _scon[1], the lower bound of _svar[1]")
	var file strings.Builder
	check.OK(t, model.WriteSolution(&file, a.Solution))
	check.Mentions(t, file.String(), "suffix 0 1 4 0 0\niis\n0 1\nsuffix 1 1 4 0 0\niis\n0 3\n")
}

// The model has x ≥ 2, and the constraint |x| ≤ 1, which is solved as three.
func TestAConflictLeavesOutTheRowsOfARestatedKink(t *testing.T) {
	model, err := ampl.Read(strings.NewReader("g3 1 1 0\n1 1 1\n1 0\n0 0\n1 0 0\n0 0\n0\n1 1\n0 0\n0\n" +
		"C0\no15\nv0\nO0 0\nn0\nx1\n0 5\nr\n1 1\nb\n2 2\nJ0 1\n0 0\nG0 1\n0 1\n"))
	check.OK(t, err)
	a := Solve(t.Context(), model, Options{})
	check.Mentions(t, a.Message, "it is proved", "these conflict: _scon[1], the lower bound of _svar[1]")
	check.Equal(t, "the constraints in the conflict", len(a.Conflict.Constraints), 1)
}
