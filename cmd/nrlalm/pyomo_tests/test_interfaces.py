"""Each of Pyomo's ways to call IPOPT, and the packages that are built on them."""

import math
import shutil
import unittest

import models
import pyomo.environ as pyo
from pyomo.contrib.appsi.cmodel import cmodel_available
from pyomo.contrib.mindtpy.tests.MINLP2_simple import SimpleMINLP
from pyomo.contrib.parmest.utils.ipopt_solver_wrapper import ipopt_solve_with_stats
from pyomo.contrib.solver.solvers.ipopt import Ipopt
from support import Script

# appsi_ipopt needs Pyomo's compiled extension.
INTERFACES = ["ipopt", "asl:nrlalm", "ipopt_v2"] + (["appsi_ipopt"] if cmodel_available else [])


class Interfaces(Script):
    def test_each_loads_the_solution_and_its_duals(self) -> None:
        for name in INTERFACES:
            with self.subTest(name):
                m = models.corner()
                m.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
                pyo.assert_optimal_termination(pyo.SolverFactory(name).solve(m))
                self.near(m.x, 2)
                self.near(m.y, 1)
                self.near(m.dual[m.disc], -0.5)

    def test_each_tells_how_the_run_ended(self) -> None:
        apart, endless = models.corner(), models.valley()
        apart.far = pyo.Constraint(expr=apart.x * apart.y >= 9)
        endless.f.set_value(endless.x - endless.y**2)
        ending = pyo.TerminationCondition
        for name in INTERFACES:
            for model, options, want in [
                (apart, {}, ending.infeasible),
                (endless, {}, ending.unbounded),
                (models.valley(), {"max_iter": 1}, ending.maxIterations),
            ]:
                with self.subTest(name, want=want):
                    results = pyo.SolverFactory(name).solve(model, options=options, load_solutions=False)
                    self.assertEqual(results.solver.termination_condition, want)

    @unittest.skipUnless(cmodel_available, "Pyomo has no compiled extension")
    def test_appsi_gives_reduced_costs_with_bounds_and_without(self) -> None:
        for m, want in [(models.corner(), -3), (models.valley(), 0)]:
            solver = pyo.SolverFactory("appsi_ipopt")
            solver.solve(m)
            self.near(solver.get_reduced_costs()[m.y], want)

    def test_the_newer_interface_reads_the_log(self) -> None:
        with self.assertNoLogs("pyomo", "WARNING"):
            results = Ipopt().solve(models.corner())
        info = results.extra_info
        self.assertGreater(info.iteration_count, 0)
        self.assertEqual([row["iter"] for row in info.iteration_log], list(range(info.iteration_count + 1)))
        self.near(info.iteration_log[-1]["objective"], 5)
        self.near(info.incumbent_objective, 5)

    def test_it_has_the_count_under_our_own_name_too(self) -> None:
        with self.assertLogs("pyomo", "WARNING"):  # of a version that is not IPOPT's
            results = Ipopt(executable=shutil.which("nrlalm")).solve(
                models.valley(), solver_options={"max_iter": 3}, raise_exception_on_nonoptimal_result=False, load_solutions=False
            )
        self.assertEqual(results.extra_info.iteration_count, 3)

    def test_has_linear_solver(self) -> None:
        self.assertTrue(Ipopt().has_linear_solver("mumps"))
        self.assertFalse(Ipopt().has_linear_solver("abacus"))


class Packages(Script):
    def test_dae_with_a_start_on_a_bound(self) -> None:
        m = models.regulator()
        self.solve(m)
        self.near(m.f, math.tanh(1))

    @unittest.skipUnless(shutil.which("glpsol"), "GLPK is not installed")
    def test_outer_approximation_finds_the_active_constraints(self) -> None:
        m = SimpleMINLP()
        pyo.SolverFactory("mindtpy").solve(m, strategy="OA", mip_solver="glpk", nlp_solver="ipopt")
        self.near(m.objective, 6.00976, 1e-4)

    def test_parmest_reads_the_output_file(self) -> None:
        _, solved, iterations, _, _ = ipopt_solve_with_stats(models.valley(), pyo.SolverFactory("ipopt"), max_iter=4)
        self.assertEqual((solved, iterations), (False, 4))
