package main

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// changeTheAnswer lists the options of IPOPT, its sensitivity extension and AMPL that ask for
// something that this program does not compute. Only the value that asks for nothing is taken.
var changeTheAnswer = [...]struct{ name, neutral, asksFor string }{
	{"mu_target", "0", "a solution of the barrier problem, in place of the model's"},
	{"replace_bounds", "no", "the bounds to be restated as constraints"},
	{"skip_finalize_solution_call", "no", "the solution to be withheld"},
	{"relax_integrality", "0", "integer variables to be relaxed"},
	{"run_sens", "no", "a sensitivity analysis"},
	{"compute_red_hessian", "no", "the reduced Hessian"},
	{"compute_dsdp", "no", "a sensitivity matrix"},
}

// checkNeutral reports whether the option is one of changeTheAnswer, and refuses its other values.
func checkNeutral(a assignment) (listed bool, err error) {
	for _, option := range changeTheAnswer {
		if option.name != a.name {
			continue
		}
		if strings.EqualFold(a.value, option.neutral) || parseNumber(a.value) == parseNumber(option.neutral) {
			return true, nil
		}
		return true, fmt.Errorf("it must be %s, since any other value asks for %s, which %s does not offer", option.neutral, option.asksFor, name)
	}
	return false, nil
}

// harmlessNames are the rest of IPOPT 3.14's options. They steer its own method or its
// diagnostics, and so bear on the way to a solution but not on what counts as one.
const harmlessNames = `
accept_after_max_steps accept_every_trial_step alpha_for_y alpha_for_y_tol alpha_min_frac alpha_red_factor
barrier_tol_factor bound_mult_init_method bound_mult_init_val bound_mult_reset_threshold
check_derivatives_for_naninf chi_cup chi_hat chi_tilde constr_mult_init_max constr_mult_reset_threshold
constraint_violation_norm_type corrector_compl_avrg_red_fact corrector_type delta delta_y_max
dependency_detection_with_rhs dependency_detector derivative_test epsilon_c eta_min eta_penalty eta_phi
evaluate_orig_obj_at_resto_trial expect_infeasible_problem fast_des_fact fast_step_computation
filter_margin_fact filter_max_margin filter_reset_trigger findiff_perturbation first_hessian_perturbation
fixed_mu_oracle fixed_variable_treatment gamma_hat gamma_phi gamma_theta gamma_tilde grad_f_constant
gradient_approximation halt_on_ampl_error hessian_approximation_space hessian_constant hsllib
inf_pr_output jac_c_constant jac_d_constant jacobian_approximation jacobian_regularization_exponent
jacobian_regularization_value kappa_d kappa_sigma kappa_soc kappa_x_dis kappa_y_dis least_square_init_duals
least_square_init_primal limited_memory_aug_solver limited_memory_init_val limited_memory_init_val_max
limited_memory_init_val_min limited_memory_initialization limited_memory_max_skipping
limited_memory_special_for_resto limited_memory_update_type line_search_method linear_scaling_on_demand
linear_solver linear_system_scaling magic_steps max_filter_resets max_hessian_perturbation max_refinement_steps
max_resto_iter max_soc max_soft_resto_iters mehrotra_algorithm min_alpha_primal min_hessian_perturbation
min_refinement_steps mu_allow_fast_monotone_decrease mu_linear_decrease_factor mu_max mu_max_fact mu_min mu_oracle
mu_superlinear_decrease_power mult_diverg_feasibility_tol mult_diverg_y_tol neg_curv_test_reg neg_curv_test_tol
never_use_fact_cgpen_direction never_use_piecewise_penalty_ls nlp_scaling_constr_target_gradient
nlp_scaling_max_gradient nlp_scaling_min_value nlp_scaling_obj_target_gradient nu_inc nu_init num_linear_variables
obj_max_inc pardisolib point_perturbation_radius print_advanced_options print_frequency_time print_info_string
print_options_documentation print_options_mode print_timing_statistics print_user_options recalc_y recalc_y_feas_tol
required_infeasibility_reduction residual_improvement_factor residual_ratio_max residual_ratio_singular s_max s_phi
s_theta sigma_max sigma_min skip_corr_if_neg_curv skip_corr_in_monotone_mode slack_bound_frac slack_bound_push
slack_move soc_method soft_resto_pderror_reduction_factor start_with_resto tau_min theta_max_fact theta_min
theta_min_fact timing_statistics tiny_step_tol tiny_step_y_tol vartheta
warm_start_entire_iterate warm_start_mult_init_max warm_start_same_structure warm_start_slack_bound_frac
warm_start_slack_bound_push warm_start_target_mu watchdog_shortened_iter_trigger watchdog_trial_iter_max`

// harmlessPrefixes begin whole families of such options.
const harmlessPrefixes = `
adaptive_mu_ derivative_test_ expect_infeasible_problem_ pen_ penalty_ perturb_ piecewisepenalty_ quality_function_
resto_ resto. ma27_ ma28_ ma57_ ma77_ ma86_ ma97_ mumps_ pardiso_ pardisomkl_ spral_ wsmp_`

// linearSolvers are the values of IPOPT's linear_solver.
const linearSolvers = "ma27 ma57 ma77 ma86 ma97 mumps pardiso pardisomkl spral wsmp"

func isHarmless(name string) bool {
	return slices.Contains(strings.Fields(harmlessNames), name) ||
		slices.ContainsFunc(strings.Fields(harmlessPrefixes), func(prefix string) bool { return strings.HasPrefix(name, prefix) })
}

// warnOfIgnored returns one warning for each unknown name, and one for all that are harmless.
func warnOfIgnored(names []string) (warnings []string) {
	var harmless []string
	for _, name := range names {
		if isHarmless(name) {
			harmless = append(harmless, name)
		} else {
			warnings = append(warnings, fmt.Sprintf("the unknown option %q is ignored (the nearest name is %s)", name, nearestName(name)))
		}
	}
	if harmless != nil {
		warnings = append(warnings, "options that only steer IPOPT's own method are ignored ("+list(harmless)+")")
	}
	return warnings
}

// nearestName returns the option that the fewest edits make of the given name.
func nearestName(name string) string {
	names := slices.Clone(optionNames())
	for _, option := range changeTheAnswer {
		names = append(names, option.name)
	}
	name = name[:min(len(name), 100)]
	return slices.MinFunc(append(names, strings.Fields(harmlessNames)...), func(a, b string) int {
		return cmp.Compare(editDistance(name, a), editDistance(name, b))
	})
}

// editDistance is Levenshtein's, in bytes.
func editDistance(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0]++
		for j := range len(b) {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}
