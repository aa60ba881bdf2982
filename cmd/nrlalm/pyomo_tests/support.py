"""What the tests share. They call whatever program named ipopt is first on the PATH."""

import contextlib
import tempfile
import unittest
from collections.abc import Mapping

import pyomo.environ as pyo
from pyomo.contrib.solver.solvers.ipopt import Ipopt
from pyomo.opt import SolverResults


class Script(unittest.TestCase):
    """A user's script, run in an empty folder."""

    def setUp(self) -> None:
        """Enter the folder."""
        self.enterContext(contextlib.chdir(self.enterContext(tempfile.TemporaryDirectory())))

    def attempt(self, model: pyo.ConcreteModel, **options: float | str) -> SolverResults:
        """Call SolverFactory("ipopt"), however that ends."""
        return pyo.SolverFactory("ipopt").solve(model, options=options)

    def solve(self, model: pyo.ConcreteModel, **options: float | str) -> SolverResults:
        """Call it, and require an optimum."""
        results = self.attempt(model, **options)
        self.assertTrue(pyo.check_optimal_termination(results), results.solver.message)
        return results

    def log(self, model: pyo.ConcreteModel, **options: float | str) -> list[Mapping[str, float]]:
        """Solve through the newer interface, and return the row of each iteration."""
        results = Ipopt().solve(model, solver_options=options, writer_config={"linear_presolve": False})
        return list(results.extra_info.iteration_log)

    def near(self, got: object, want: float, within: float = 1e-6) -> None:
        """Require the value of an expression."""
        self.assertAlmostEqual(pyo.value(got), want, delta=within)
