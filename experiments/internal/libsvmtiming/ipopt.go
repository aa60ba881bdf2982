package libsvmtiming

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/solvers"
	"github.com/nrlalm/nrlalm/solvers/ipopt"
)

// ipoptOptions is the value of -ipopt-option.
type ipoptOptions []ipopt.Option

var (
	optionForm = regexp.MustCompile(`^([\w.]+)=(\S+)$`)
	// linearOption matches the options that choose, load or tune a linear solver.
	linearOption = regexp.MustCompile(`^(linear_|pardiso|mumps_|ma\d\d_|hsllib|spral_|wsmp_|limited_memory_aug_solver)`)
)

// Set adds an option, which may have only one value.
func (o *ipoptOptions) Set(text string) error {
	parts := optionForm.FindStringSubmatch(text)
	if parts == nil {
		return errors.New("write name=value without spaces, such as linear_solver=pardisomkl")
	}
	option := ipopt.Option{Name: strings.ToLower(parts[1]), Value: parts[2]}
	if i := slices.IndexFunc(*o, func(old ipopt.Option) bool { return old.Name == option.Name }); i < 0 {
		*o = append(*o, option)
	} else if old := (*o)[i]; old != option {
		return fmt.Errorf("%s was already given the value %s", old.Name, old.Value)
	}
	return nil
}

// String returns the options as runs.csv has them.
func (o ipoptOptions) String() string {
	return strings.Join(record.Column(o, func(option ipopt.Option) string { return option.Name + "=" + option.Value }), " ")
}

func (o ipoptOptions) describe() string { return ipopt.Method{Options: o}.Describe() }

// check tries the options on a tiny problem, so that a misspelt name or a missing or
// broken linear solver is found before the race and not in every row of it.
func (o ipoptOptions) check(ctx context.Context) error {
	if len(o) == 0 {
		return nil
	}
	parabola := solvers.Problem{
		Func: func(x []float64) float64 { return x[0] * x[0] },
		Grad: func(grad, x []float64) { grad[0], grad[1] = 2*x[0], 0 },
		// The constraint gives the linear solver something to do.
		NumConstr: 1, Constr: func(c, x []float64) { c[0] = x[0] - x[1] },
	}
	result, err := solvers.Minimize(ctx, parabola, []float64{1, 2}, nil, ipopt.Method{Options: o})
	switch result.Status {
	case solvers.Invalid, solvers.Unavailable:
		return fmt.Errorf("-ipopt-option: %w", errors.Unwrap(err))
	case solvers.Singular, solvers.Failed:
		return fmt.Errorf("-ipopt-option: with %v, IPOPT fails on a problem of two variables: %w", o, err)
	default:
		return nil
	}
}

// changesAlgorithm reports whether recorded options reach beyond the linear solver, so
// that IPOPT is no longer the method that the paper raced.
func changesAlgorithm(recorded string) bool {
	return slices.ContainsFunc(strings.Fields(recorded), func(option string) bool { return !linearOption.MatchString(option) })
}
