package main

import (
	"fmt"

	"github.com/nrlalm/nrlalm/problems/ampl"
	"github.com/nrlalm/nrlalm/solvers"
)

// model is the user's file, with the one workspace in which it is evaluated.
type model struct {
	*ampl.Model
	problem solvers.Problem
}

func openModel(path string) (*model, error) {
	file, err := ampl.Open(path)
	if err != nil {
		return nil, err
	}
	return &model{file, file.Problem()}, nil
}

// asWritten turns f or a multiplier of the minimised problem into the model's own sense.
func (m *model) asWritten(value float64) float64 {
	if m.Maximize {
		return 0 - value // not −0
	}
	return value
}

// faults names the constraint and the variable of an unsolved model that are furthest
// outside their ranges.
func (m *model) faults(end ending) (lines []string) {
	if end.code.solved() {
		return nil
	}
	if i := end.WorstRow; i >= 0 {
		lower, upper := end.oracle.ConstrBounds()
		lines = append(lines, outside("constraint "+m.ConstraintName(i), end.point.C()[i], lower[i], upper[i]))
	}
	if j := end.WorstVariable; j >= 0 {
		lower, upper := end.oracle.Bounds()
		lines = append(lines, outside("variable "+m.VariableName(j), end.X[j], lower[j], upper[j]))
	}
	return lines
}

func outside(what string, value, lower, upper float64) string {
	switch what = oneLine(what); {
	case value < lower:
		return fmt.Sprintf("%s is %.3g below its limit of %v", what, lower-value, lower)
	case value > upper:
		return fmt.Sprintf("%s is %.3g above its limit of %v", what, value-upper, upper)
	}
	return what + " cannot be evaluated here"
}
