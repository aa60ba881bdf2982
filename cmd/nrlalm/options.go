package main

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"sync"
	"time"

	"github.com/nrlalm/nrlalm/cmd/driver"
	"github.com/nrlalm/nrlalm/cmd/methods"
	"github.com/nrlalm/nrlalm/solvers"
)

// options is what the user can set. A zero tolerance or time means none is set.
type options struct {
	method    methods.Name
	rho, beta float64
	threads   int
	file      string // of options, if one has been read

	// When to stop.
	tolerance         float64
	require           driver.Limits
	accept            driver.Acceptable
	maxIterations     int
	maxX              float64
	wallTime, cpuTime time.Duration

	// How to read the model.
	objective                    int // from 1; 0 for none, or unset
	objectiveFactor              float64
	lowerInfinity, upperInfinity float64
	relax                        float64
	keepBounds                   bool

	// Whether a problem of the C library has its first derivatives estimated. An .nl model has exact ones.
	inLibrary          bool
	gradient, jacobian string

	// How auto works.
	auto                               solvers.Auto
	hessian, scaling                   string
	warm                               bool
	warmPush, warmFrac, multiplierPush float64

	output output
}

// output is what is printed, and where.
type output struct {
	level, every     int
	silent, noBanner bool
	wantSol          int
	file             string
	fileLevel        int // or unset
	appends          bool
	linearSolver     string
	// likeIPOPT lays the log out as IPOPT's is, for the programs that read it.
	likeIPOPT bool
	// forTool says that a modelling tool has made the call.
	forTool bool
}

// unset is the value of a whole-number option whose default depends on other options.
const unset = -1

func (c call) defaultOptions() options {
	o := options{
		method: methods.Auto, rho: methods.Rho, beta: methods.Beta, maxIterations: driver.MaxIterations, accept: driver.Acceptable{Iterations: unset},
		objective: unset, objectiveFactor: 1, lowerInfinity: math.Inf(-1), upperInfinity: math.Inf(1), hessian: exact,
		inLibrary: c.inLibrary,
		output:    output{level: iterationLevel, every: 1, fileLevel: unset, likeIPOPT: c.asIPOPT(), forTool: c.byTool},
	}
	if c.asIPOPT() {
		o.lowerInfinity, o.upperInfinity = -1e19, 1e19
	}
	return o
}

const exact, limitedMemory, byDifferences, userScaling = "exact", "limited-memory", "finite-difference-values", "user-scaling"

// The least print_level at which each part of the log appears, as in IPOPT.
const summaryLevel, iterationLevel, highestLevel = 3, 5, 12

// The bits of wantsol, as in every AMPL solver.
const (
	writeSolution = 1 << iota
	printVariables
	printDuals
	omitSummary
)

// option is one name that the user can give a value.
type option struct {
	name, about string
	set         setter
}

const optionFile = "option_file_name"

// offeredMethods leaves out IPOPT, which the command is built without, and what hessian_approximation gives.
var offeredMethods = sync.OnceValue(func() (names []methods.Name) {
	for _, m := range methods.General() {
		if m.Name != methods.IPOPT && !m.NoHessian {
			names = append(names, m.Name)
		}
	}
	return names
})

// table lists the options that are honoured, each bound to its field of o.
func (o *options) table() []option {
	out, offered := &o.output, offeredMethods()
	table := []option{
		{"tol", "stop once the 2-norm of the KKT residual is this small (default: a test free of units)", positive(&o.tolerance)},
		{"constr_viol_tol", "the most that a solution may violate a constraint", positive(&o.require.Violation)},
		{"dual_inf_tol", "its largest error in stationarity", positive(&o.require.Stationarity)},
		{"compl_inf_tol", "its largest error in complementarity", positive(&o.require.Complementarity)},
		{"acceptable_tol", "the largest relative error of an acceptable point", positive(&o.accept.Relative)},
		{"acceptable_constr_viol_tol", "its largest violation", positive(&o.accept.Violation)},
		{"acceptable_dual_inf_tol", "its largest error in stationarity", positive(&o.accept.Stationarity)},
		{"acceptable_compl_inf_tol", "its largest error in complementarity", positive(&o.accept.Complementarity)},
		{"acceptable_obj_change_tol", "its largest relative change of the objective", orZero(&o.accept.Change, math.SmallestNonzeroFloat64)},
		{"acceptable_iter", "stop after so many acceptable points in a row (default 15 if one of those five is set)",
			whole(&o.accept.Iterations, 0, math.MaxInt32)},
		{"diverging_iterates_tol", "call the model unbounded once a variable is this large", positive(&o.maxX)},
		{"max_iter", "most iterations (default 3000)", whole(&o.maxIterations, 0, math.MaxInt32)},
		{"maxit", "the same", whole(&o.maxIterations, 0, math.MaxInt32)},
		{"max_wall_time", "most seconds by the clock (default: no limit)", seconds(&o.wallTime)},
		{"max_cpu_time", "most seconds of processor time (default: no limit)", seconds(&o.cpuTime)},
		{"threads", "most threads; 0 (the default) is one for each core", whole(&o.threads, 0, 1<<16)},

		{"obj_scaling_factor", "a factor on the objective; a negative one swaps minimum and maximum", nonzero(&o.objectiveFactor)},
		{"nlp_scaling_method", "user-scaling takes the suffix scaling_factor; otherwise auto scales for itself",
			choice(&o.scaling, userScaling, "gradient-based", "equilibration-based", "none")},
		{"nlp_lower_bound_inf", "a lower bound at or below this is none", number(&o.lowerInfinity)},
		{"nlp_upper_bound_inf", "an upper bound at or above this is none", number(&o.upperInfinity)},
		{"bound_relax_factor", "move bounds and limits outward by this share of their size (default 0)", orZero(&o.relax, 0)},
		{"honor_original_bounds", "yes keeps that from the bounds of the variables", yesOrNo(&o.keepBounds)},

		{"hessian_approximation", "exact (the default) or limited-memory", choice(&o.hessian, exact, limitedMemory)},
		{"limited_memory_max_history", "most BFGS pairs (default 10)", whole(&o.auto.Memory, 0, math.MaxInt16)},
		{"mu_strategy", "the rule for the barrier parameter: " + list(solvers.BarrierRules()), choice(&o.auto.Barrier, solvers.BarrierRules()...)},
		{"mu_init", "the first barrier parameter", positive(&o.auto.InitialMu)},
		{"bound_push", "how far the start is moved inside its bounds (default 0.01)", positive(&o.auto.BoundPush)},
		{"bound_frac", "the most of that move, as a share of the distance between two bounds", upToHalf(&o.auto.BoundFrac)},
		{"warm_start_init_point", "yes takes the start, its duals, ipopt_zL_in and ipopt_zU_in to be near a solution", yesOrNo(&o.warm)},
		{"warm_start_bound_push", "bound_push for a warm start", positive(&o.warmPush)},
		{"warm_start_bound_frac", "bound_frac for a warm start", upToHalf(&o.warmFrac)},
		{"warm_start_mult_bound_push", "the least multiplier of a bound in a warm start", positive(&o.multiplierPush)},

		{"method", list(offered) + " (default auto)", choice(&o.method, offered...)},
		{"rho", "the penalty of the methods other than auto (default 100)", positive(&o.rho)},
		{"beta", "their first proximal coefficient (default 10)", positive(&o.beta)},

		{"print_level", "0 is silent, 3 prints the summary, 5 (the default) the iterations too", whole(&out.level, 0, highestLevel)},
		{"outlev", "the same", whole(&out.level, 0, highestLevel)},
		{"print_frequency_iter", "print every so many iterations (default 1)", whole(&out.every, 1, math.MaxInt32)},
		{"sb", "yes leaves out the first line of the log", yesOrNo(&out.noBanner)},
		{"suppress_all_output", "yes prints no log", yesOrNo(&out.silent)},
		{"output_file", "a file that gets the log too", text(&out.file)},
		{"file_print_level", "its print_level (default: the same)", whole(&out.fileLevel, 0, highestLevel)},
		{"file_append", "yes adds to that file", yesOrNo(&out.appends)},
		{optionFile, "a file of more options, one a line; the other sources win, except under the name ipopt", text(new(string))},
	}
	if o.inLibrary {
		return append(table,
			option{"gradient_approximation", "exact (the default) or " + byDifferences, choice(&o.gradient, exact, byDifferences)},
			option{"jacobian_approximation", "the same", choice(&o.jacobian, exact, byDifferences)},
		)
	}
	return append(table,
		option{"objno", "which objective to use, from 1 (the default); 0 is none", whole(&o.objective, 0, math.MaxInt32)},
		option{"wantsol", "a sum: 1 write the .sol file, 2 print the variables, 4 print the duals, 8 no summary", whole(&out.wantSol, 0, 15)},
	)
}

// set applies one assignment, and reports whether the option is honoured.
func (o *options) set(table []option, a assignment) (honoured bool, err error) {
	for _, option := range table {
		if option.name == a.name {
			return true, option.set(a.value)
		}
	}
	if a.name == "linear_solver" {
		o.output.linearSolver = strings.ToLower(a.value)
	}
	return checkNeutral(a)
}

// check finds the options that contradict each other.
func (o *options) check() error {
	if o.lowerInfinity >= o.upperInfinity {
		return errors.New("nlp_lower_bound_inf must be below nlp_upper_bound_inf")
	}
	return nil
}

func listOptions() string {
	var list strings.Builder
	list.WriteString("Options:\n")
	for _, option := range new(options).table() {
		fmt.Fprintf(&list, "  %-27s %s\n", option.name, option.about)
	}
	list.WriteString("IPOPT's other options are refused if they would change the answer, and else ignored with a warning.\n")
	return list.String()
}
