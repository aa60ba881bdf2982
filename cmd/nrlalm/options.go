package main

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/nrlalm/nrlalm/solvers"
	"github.com/nrlalm/nrlalm/solvers/lal"
	"github.com/nrlalm/nrlalm/solvers/lalm"
)

// options is what the user can set. A zero tolerance or time means none is set.
type options struct {
	method            string
	rho, beta         float64
	tolerance         float64
	maxIterations     int
	wallTime, cpuTime time.Duration
	hessian           string
	printLevel        int
	wantSol           int
}

func defaultOptions() options {
	return options{method: "auto", rho: 100, beta: 10, maxIterations: 3000, hessian: exact, printLevel: iterationLevel}
}

const exact, limitedMemory = "exact", "limited-memory"

// The least print_level at which each part of the log appears, as in IPOPT.
const summaryLevel, iterationLevel = 3, 5

// The bits of wantsol, as in every AMPL solver.
const (
	writeSolution = 1 << iota
	printVariables
	printDuals
	omitSummary
)

// solver returns the chosen method.
func (o *options) solver() solvers.Method {
	switch o.method {
	case "nr-lalm", "nr-lalm-soc":
		return lalm.Adaptive{Rho: o.rho, Beta: o.beta, SOC: o.method == "nr-lalm-soc"}
	case "nr-lalm-fixed", "nr-lalm-soc-fixed":
		return lalm.Fixed{Rho: o.rho, Beta: o.beta, SOC: o.method == "nr-lalm-soc-fixed"}
	case "l-al":
		return lal.Method{Rho: o.rho, Beta: o.beta}
	default:
		return solvers.Auto{}
	}
}

// option is one name that the user can give a value.
type option struct {
	name, about string
	set         func(value string) error
}

const optionFile = "option_file_name"

// table lists the options, each bound to its field of o.
func (o *options) table() []option {
	return []option{
		{"tol", "stop once the 2-norm of the KKT residual is this small (default: a test free of units)", positive(&o.tolerance)},
		{"max_iter", "most iterations (default 3000)", whole(&o.maxIterations, math.MaxInt32)},
		{"max_wall_time", "most seconds by the clock (default: no limit)", seconds(&o.wallTime)},
		{"max_cpu_time", "most seconds of processor time (default: no limit)", seconds(&o.cpuTime)},
		{"hessian_approximation", "exact (the default) or limited-memory", choice(&o.hessian, exact, limitedMemory)},
		{"print_level", "0 is silent, 3 prints the summary, 5 (the default) the iterations too", whole(&o.printLevel, 12)},
		{optionFile, "a file of more options, one a line; the other sources win", func(string) error { return nil }},
		{"method", "auto (the default), nr-lalm, nr-lalm-soc, nr-lalm-fixed, nr-lalm-soc-fixed or l-al",
			choice(&o.method, "auto", "nr-lalm", "nr-lalm-soc", "nr-lalm-fixed", "nr-lalm-soc-fixed", "l-al")},
		{"rho", "the penalty of the methods other than auto (default 100)", positive(&o.rho)},
		{"beta", "their first proximal coefficient (default 10)", positive(&o.beta)},
		{"wantsol", "a sum: 1 write the .sol file, 2 print the variables, 4 print the duals, 8 no summary", whole(&o.wantSol, 15)},
	}
}

func listOptions() string {
	var list strings.Builder
	list.WriteString("Options:\n")
	for _, option := range new(options).table() {
		fmt.Fprintf(&list, "  %-22s %s\n", option.name, option.about)
	}
	list.WriteString("Any other option, such as the rest of IPOPT's, is ignored with a warning.\n")
	return list.String()
}

// parseNumber also reads Fortran's 1d-8, as IPOPT does. It returns NaN for other text.
func parseNumber(text string) float64 {
	number, err := strconv.ParseFloat(strings.Replace(strings.ToLower(text), "d", "e", 1), 64)
	if err != nil {
		return math.NaN()
	}
	return number
}

func positive(field *float64) func(string) error {
	return func(text string) error {
		if *field = parseNumber(text); !(*field > 0) || math.IsInf(*field, 1) {
			return errors.New("it must be a positive number")
		}
		return nil
	}
}

// whole also takes 100.0 and 1e3, which Python and Julia make of a float.
func whole(field *int, most int) func(string) error {
	return func(text string) error {
		number := parseNumber(text)
		if number != math.Trunc(number) || number < 0 || number > float64(most) {
			return fmt.Errorf("it must be a whole number from 0 to %d", most)
		}
		*field = int(number)
		return nil
	}
}

func seconds(field *time.Duration) func(string) error {
	const century = 100 * 365 * 24 * time.Hour // stands for IPOPT's 1e20, which overflows
	return func(text string) error {
		number := parseNumber(text)
		if !(number > 0) {
			return errors.New("it must be a positive number of seconds")
		}
		*field = time.Duration(math.Ceil(min(number, century.Seconds()) * float64(time.Second)))
		return nil
	}
}

func choice(field *string, choices ...string) func(string) error {
	return func(text string) error {
		if *field = strings.ToLower(text); !slices.Contains(choices, *field) {
			return errors.New("choose from " + strings.Join(choices, ", "))
		}
		return nil
	}
}
