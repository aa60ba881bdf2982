"""IPOPT's options and suffixes, as scripts use them."""

from pathlib import Path

import models
import pyomo.environ as pyo
from pyomo.common.errors import ApplicationError
from support import Script


class Answers(Script):
    def test_every_finite_bound_has_a_multiplier(self) -> None:
        m = models.with_suffixes(models.corner())
        self.solve(m)
        self.near(m.ipopt_zU_out[m.y], -3)
        for inactive in m.ipopt_zU_out[m.x], m.ipopt_zL_out[m.x], m.ipopt_zL_out[m.y]:
            self.near(inactive, 0)

    def test_active_limits_are_met_closely(self) -> None:
        m = models.corner()
        self.solve(m)
        self.assertLess(max(m.disc.uslack(), 1 - m.y.value), 1e-8)

    def test_a_negative_factor_maximises(self) -> None:
        m = models.with_suffixes(models.corner())
        m.f.set_value(-m.f.expr)
        self.solve(m, obj_scaling_factor=-1)
        self.near(m.f, -5)
        self.near(m.dual[m.disc], 0.5)
        self.near(m.ipopt_zU_out[m.y], 3)

    def test_scaling_leaves_the_answer_in_the_models_units(self) -> None:
        for sign in 1, -1:  # a negative factor on the objective maximises it
            m = models.with_suffixes(models.corner())
            m.f.set_value(sign * m.f.expr)
            m.scaling_factor = pyo.Suffix(direction=pyo.Suffix.EXPORT)
            m.scaling_factor.update([(m.f, sign * 100), (m.x, 0.1), (m.disc, 10)])
            self.solve(m, nlp_scaling_method="user-scaling")
            self.near(m.x, 2)
            self.near(m.dual[m.disc], sign * -0.5)

    def test_bounds_are_relaxed_as_asked(self) -> None:
        for honor, want in ("no", 1 + 5e-5), ("yes", 1):
            m = models.corner()
            self.solve(m, bound_relax_factor=5e-5, honor_original_bounds=honor)
            self.near(m.y, want, 1e-7)

    def test_only_a_fixed_binary_is_solved(self) -> None:
        for power in 1, 2:  # linear and nonlinear variables have different places in the file
            m = models.corner()
            m.on = pyo.Var(domain=pyo.Binary, bounds=(1, 1))
            m.f.set_value(m.f.expr + 2 * m.on**power)
            self.solve(m)
            self.near(m.f, 7)
            m.on.setlb(0)
            with self.assertLogs("pyomo", "ERROR") as logs, self.assertRaises(ApplicationError):
                self.attempt(m)
            self.assertIn("integer and binary", str(logs.output))


class Stopping(Script):
    def test_absolute_limits_hold(self) -> None:
        m = models.quartic()
        self.solve(m, constr_viol_tol=1e-20, dual_inf_tol=1e-20)
        self.assertLessEqual(max(abs(m.y.value) ** 3, 4 * abs(m.x.value) ** 3), 1e-20)
        m = models.corner()
        self.solve(m, compl_inf_tol=1e-12)
        self.assertLessEqual(3 * (1 - m.y.value), 1e-12)

    def test_acceptable_points_end_the_run(self) -> None:
        results = self.solve(models.quartic(), tol=1e-100, acceptable_tol=1e-6, acceptable_iter=2, max_iter=40)
        self.assertEqual(results.solver.id, 1)

    def test_ampl_names(self) -> None:
        results = self.attempt(models.valley(), maxit=2, outlev=3, output_file="log")
        self.assertEqual(results.solver.termination_condition, pyo.TerminationCondition.maxIterations)
        self.assertIn("Number of Iterations....: 2\n", Path("log").read_text())
        self.assertNotIn("inf_pr", Path("log").read_text())

    def test_the_options_file_in_the_folder_wins(self) -> None:
        Path("ipopt.opt").write_text("max_iter 2 # few\n")
        results = self.attempt(models.valley(), max_iter=500)
        self.assertEqual(results.solver.termination_condition, pyo.TerminationCondition.maxIterations)


class Starting(Script):
    def test_bound_push_moves_the_start(self) -> None:
        for push, want in (0.5, 1), (4.5, 5):
            m = models.two_wells()
            self.solve(m, bound_push=push, mu_init=1e-6)
            self.near(m.x, want, 1e-5)

    def test_mu_init_is_the_first_barrier_parameter(self) -> None:
        small, large = (self.log(models.corner(), mu_strategy="monotone", mu_init=mu) for mu in (1e-4, 1e2))
        self.assertLessEqual(small[1]["lg_mu"], -4)
        self.assertGreater(large[1]["lg_mu"], -1)

    def cold_and_warm(self, model: pyo.ConcreteModel) -> tuple[float, float]:
        """Return the iterations of a solve, and of a second from its solution."""
        m = models.with_suffixes(model)
        cold = self.log(m.clone())
        self.solve(m)
        m.ipopt_zL_in.update(m.ipopt_zL_out)
        m.ipopt_zU_in.update(m.ipopt_zU_out)
        warm = self.log(m, warm_start_init_point="yes", warm_start_bound_push=1e-9, warm_start_mult_bound_push=1e-9, mu_init=1e-9)
        return cold[-1]["iter"], warm[-1]["iter"]

    def test_a_warm_start_saves_iterations(self) -> None:
        for m in models.regulator(), models.portfolio():
            cold, warm = self.cold_and_warm(m)
            self.assertLess(warm, cold / 2)

    def test_a_warm_start_from_the_solution_takes_one_iteration(self) -> None:
        for m in models.regulator(), models.portfolio():
            self.assertLessEqual(self.cold_and_warm(m)[1], 1)


class Warnings(Script):
    def test_ignored_options_are_in_the_message(self) -> None:
        message = self.solve(models.corner(), max_itr=1, linear_solver="ma57").solver.message
        self.assertIn('"max_itr" is ignored (the nearest name is max_iter)', message)
        self.assertIn("ignored (linear_solver)", message)

    def test_an_option_that_would_change_the_answer_is_refused(self) -> None:
        with self.assertLogs("pyomo", "ERROR") as logs, self.assertRaises(ApplicationError):
            self.attempt(models.corner(), mu_target=0.1)
        self.assertIn("barrier problem", str(logs.output))
