"""Problems with known answers, in each form that SciPy takes."""

import re
import unittest
from collections.abc import Callable
from pathlib import Path

import nrlalm
import numpy as np
import scipy.optimize
from numpy.testing import assert_allclose
from numpy.typing import NDArray
from scipy import sparse
from scipy.optimize import (
    BFGS,
    Bounds,
    LinearConstraint,
    NonlinearConstraint,
    OptimizeResult,
    rosen,
    rosen_der,
    rosen_hess,
    rosen_hess_prod,
)
from scipy.sparse.linalg import aslinearoperator

Floats = NDArray[np.float64]


def solve(fun: Callable[..., object], x0: object, **arguments: object) -> OptimizeResult:
    return scipy.optimize.minimize(fun, x0, method=nrlalm.minimize, **arguments)


def distance(x: Floats) -> float:
    return float((x[0] - 3) ** 2 + (x[1] - 4) ** 2)


def slope(x: Floats) -> Floats:
    return 2 * (x - [3, 4])


class Problems(unittest.TestCase):
    def check(self, result: OptimizeResult, x: Floats | list[float], tolerance: float = 1e-7) -> None:
        self.assertTrue(result.success, result.message)
        assert_allclose(result.x, x, atol=tolerance)

    def test_the_program_in_the_readme(self) -> None:
        (program,) = re.findall(r"```python\n(.*?)```", (Path(__file__).parents[2] / "README.md").read_text(encoding="utf-8"), re.DOTALL)
        names: dict[str, object] = {"print": lambda *_: None}
        exec(program, names)  # noqa: S102 (our own README)
        self.check(names["result"], [0.28, 0.96])

    def test_each_way_to_state_the_circle(self) -> None:
        circle = NonlinearConstraint(lambda x: x @ x, 1, 1)
        exact = NonlinearConstraint(lambda x: x @ x, 1, 1, jac=lambda x: 2 * x, hess=lambda _, v: 2 * v[0] * sparse.eye(2))
        as_dict = {"type": "eq", "fun": lambda x, r: x @ x - r, "jac": lambda x, _: 2 * x, "args": (1,)}
        cap = LinearConstraint([1, 0], ub=0.28)
        ways: list[dict[str, object]] = [
            {"constraints": as_dict, "bounds": [(None, 0.28), (None, None)]},
            {"constraints": circle, "bounds": Bounds(-np.inf, [0.28, np.inf]), "jac": "3-point", "hess": BFGS()},
            {"constraints": [circle, cap], "jac": slope},
            {"constraints": (as_dict, {"type": "ineq", "fun": lambda x: 0.28 - x[0]})},
            {"constraints": [exact, LinearConstraint(sparse.csr_matrix([[1, 0]]), ub=0.28)], "jac": slope, "hess": lambda _: 2 * np.eye(2)},
        ]
        for i, way in enumerate(ways):
            with self.subTest(i):
                result = solve(distance, [0, 0], **way)
                self.check(result, [0.28, 0.96])
                assert_allclose([result.fun, result.v[0][0], *result.jac], [16.64, 19 / 6, -5.44, -6.08], rtol=1e-6)
                self.assertLess(max(result.relative_error, result.maxcv), 1e-8)
                self.assertEqual(result.nhev > 0, i == 4)

    def test_each_form_of_derivative(self) -> None:
        def both(x: Floats, scale: float) -> tuple[float, Floats]:
            return scale * rosen(x), scale * rosen_der(x)

        x0, ones = [-1.2, 1, 0.5], np.ones(3)
        self.check(solve(both, x0, jac=True, args=3.0), ones)
        self.check(nrlalm.minimize(both, x0, jac=True, args=(3.0,)), ones)
        self.check(solve(rosen, x0, hess=rosen_hess), ones)
        for given in ({"hess": rosen_hess}, {"hessp": rosen_hess_prod}, {"hess": lambda x: aslinearoperator(rosen_hess(x))}):
            result = solve(rosen, x0, jac=rosen_der, **given)
            self.check(result, ones)
            self.assertGreater(result.nhev, 5)

    def test_multipliers_are_those_of_scipy(self) -> None:
        target = np.array([3.0, -3, 3, 3, -3, 3])
        constraints = [
            {"type": "ineq", "fun": lambda x: [1 - x[0], 9 - x[1]]},
            NonlinearConstraint(lambda x: x[1:3], [-2, -5], [5, 0.5]),
            {"type": "eq", "fun": lambda x: x[3] + 1},
            LinearConstraint(np.eye(6)[4], lb=0),
        ]
        result = solve(lambda x: np.sum((x - target) ** 2), np.zeros(6), constraints=constraints, bounds=Bounds(-9, 2.5))
        self.check(result, [1, -2, 0.5, -1, 0, 2.5])
        assert_allclose(np.concatenate(result.v), [-4, 0, -2, 5, 8, -6, 0, 0, 0, 0, 0, 1], atol=1e-6)
        assert_allclose(result.multipliers, [-8, 4, 0, 2, 0, 0, 5, 6], atol=1e-6)  # as from SLSQP in SciPy 1.17

    def test_a_jacobian_is_used_beside_a_missing_one(self) -> None:
        calls: list[Floats] = []

        def counted(x: Floats) -> float:
            calls.append(x)
            return float(x @ x - 1)

        constraints = [{"type": "ineq", "fun": lambda x: 0.28 - x[0]}, {"type": "eq", "fun": counted, "jac": lambda x: 2 * x}]
        result = solve(distance, [0, 0], constraints=constraints)
        self.check(result, [0.28, 0.96])
        self.assertLess(len(calls), result.nfev / 3)

    def test_sparse_patterns_that_grow(self) -> None:
        # Both matrices are empty at the start, and gain entries as the variables pass 1 and 2.
        n = 60
        target = np.linspace(2.5, 6, n)

        def cubes(x: Floats) -> Floats:
            return np.maximum(x - 1, 0) ** 3

        constraint = NonlinearConstraint(
            cubes,
            -np.inf,
            8,
            jac=lambda x: sparse.csr_array(np.diag(3 * np.maximum(x - 1, 0) ** 2)),
            hess=lambda x, v: sparse.coo_array(np.diag(6 * v * np.maximum(x - 1, 0))),
        )
        steps: list[int] = []
        result = solve(
            lambda x: np.sum(np.maximum(x - 2, 0) ** 3 - 3 * (target - 2) ** 2 * x),
            np.zeros(n),
            jac=lambda x: 3 * np.maximum(x - 2, 0) ** 2 - 3 * (target - 2) ** 2,
            hess=lambda x: sparse.csc_array(np.diag(6 * np.maximum(x - 2, 0))),
            constraints=constraint,
            callback=lambda intermediate_result: steps.append(intermediate_result.nit),
        )
        self.check(result, np.minimum(target, 3))
        self.assertEqual(steps, list(range(1, result.nit + 1)))

    def test_a_large_sparse_problem_with_repeated_entries(self) -> None:
        n = 5000
        rows, columns = np.tile(np.arange(n) // 2, 2), np.tile(np.arange(n), 2)
        circles = NonlinearConstraint(
            lambda x: x[::2] ** 2 + x[1::2] ** 2,
            2,
            2,
            jac=lambda x: sparse.coo_array((np.tile(x, 2), (rows, columns))),
            hess=lambda _, v: sparse.diags(2 * np.repeat(v, 2)),
        )
        x0 = np.tile([-2, -0.5], n // 2)
        self.check(solve(np.sum, x0, jac=np.ones_like, hess=lambda _: sparse.csr_array((n, n)), constraints=circles), -np.ones(n))

    def test_functions_may_keep_and_change_their_argument(self) -> None:
        kept: list[tuple[Floats, Floats]] = []
        shared = np.empty(1)

        def spoiling(x: Floats) -> float:
            value = distance(x)
            x *= -7
            kept.append((x, x.copy()))
            return value

        def into_shared(value: float) -> Floats:
            shared[0] = value
            return shared

        x0 = np.array([0.5, 0.5])
        constraints = [{"type": "eq", "fun": lambda x: into_shared(x @ x - 1)}, {"type": "ineq", "fun": lambda x: into_shared(0.28 - x[0])}]
        self.check(solve(spoiling, x0, constraints=constraints), [0.28, 0.96])
        self.assertTrue(all(np.array_equal(x, copy) for x, copy in kept))
        self.assertEqual([*x0], [0.5, 0.5])

    def test_nothing_is_evaluated_outside_the_bounds(self) -> None:
        def inside(x: Floats) -> Floats:
            self.assertTrue(0 <= x[0] <= 1 and x[1] == 2, x)
            return x

        below = {"type": "ineq", "fun": lambda x: 9 - inside(x)}
        self.check(solve(lambda x: distance(inside(x)), [-5, 7], bounds=[(0, 1), (2, 2)], constraints=below), [1, 2])
        self.check(solve(distance, [0, 0], bounds=[(1, 1), (2, 2)]), [1, 2])

    def test_a_gradient_in_tiny_units(self) -> None:
        result = solve(lambda x: np.cosh(1e7 * x - 2), 1e-7, constraints={"type": "ineq", "fun": lambda x: 1.5 - 1e7 * x})
        self.check(result, [1.5e-7], 1e-14)
        assert_allclose(result.jac, 1e7 * np.sinh(-0.5), rtol=1e-6)
