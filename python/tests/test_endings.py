"""How a solve ends, and what it says of wrong input."""

import contextlib
import gc
import io
import traceback
import unittest
import weakref
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from numpy.testing import assert_allclose
from scipy.optimize import LinearConstraint, NonlinearConstraint, OptimizeResult, OptimizeWarning, rosen, rosen_der
from test_problems import Floats, distance, solve

START = [-1.2, 1]


class Endings(unittest.TestCase):
    def test_only_a_solution_is_a_success(self) -> None:
        for status, word, result in [
            (200, "proved", solve(distance, START, jac=rosen_der, constraints=LinearConstraint([[1, 1], [1, 1]], [2, -9], [9, 1]))),
            (200, "c[0]", solve(distance, START, constraints={"type": "eq", "fun": lambda x: x @ x + 1})),
            (300, "unbounded", solve(np.sum, START)),
            (400, "2 iterations", solve(rosen, START, options={"maxiter": 2})),
            (400, "no iterations", solve(rosen, START, options={"maxiter": 0})),
            (401, "max_wall_time", solve(rosen, np.zeros(300), options={"max_wall_time": 1e-9})),
            (500, "NaN", solve(lambda _: np.nan, START)),
        ]:
            with self.subTest(word):
                self.assertEqual((result.success, result.status), (False, status), result.message)
                self.assertIn(word, result.message)

    def test_a_loose_tolerance_ends_sooner(self) -> None:
        loose, tight = solve(rosen, START, jac=rosen_der, tol=1e-2), solve(rosen, START, jac=rosen_der, tol=1e-10)
        self.assertTrue(loose.success and tight.success)
        self.assertLess(loose.njev, tight.njev)

    def test_each_signature_of_callback(self) -> None:
        points: list[Floats] = []
        result = solve(rosen, START, callback=points.append)
        self.assertEqual(len(points), result.nit)
        assert_allclose(points[-1], result.x)

        def stop(intermediate_result: OptimizeResult) -> None:
            self.assertEqual(intermediate_result.fun, rosen(intermediate_result.x))
            if intermediate_result.nit == 3:
                raise StopIteration

        for callback in (stop, lambda _, state: state.nit == 3):
            result = solve(rosen, START, callback=callback)
            self.assertEqual((result.success, result.status, result.nit, [*result.x]), (False, 402, 3, [*points[2]]))

    def test_an_exception_ends_the_solve_at_once(self) -> None:
        for kind in (ZeroDivisionError, StopIteration, KeyboardInterrupt, GeneratorExit, SystemExit):
            calls: list[Floats] = []

            def faulty(x: Floats, calls: list[Floats] = calls, kind: type[BaseException] = kind) -> object:
                calls.append(x)
                if len(calls) == 30:
                    raise kind
                return rosen(x)

            with self.subTest(kind):
                try:
                    solve(faulty, START)
                except kind as error:
                    self.assertEqual((traceback.extract_tb(error.__traceback__)[-1].name, len(calls)), ("faulty", 30))
                else:
                    self.fail("no exception")

    def test_wrong_input_is_named(self) -> None:
        wrong: dict[str, dict[str, object]] = {
            "the gradient must have size 2": {"jac": lambda _: [1, 2, 3]},
            "the gradient must be real numbers, not None": {"jac": lambda _: None},
            "the gradient must be real numbers": {"jac": lambda x: x + 1j},
            r"the Hessian must have shape \(2, 2\)": {"hess": lambda _: np.ones(2)},
            r"Jacobian of constraint 0 must have shape \(3, 2\)": {
                "constraints": {"type": "eq", "fun": lambda _: [0, 0, 0], "jac": lambda _: np.ones((2, 3))}
            },
            "the type of constraint 0": {"constraints": {"type": "le", "fun": np.sum}},
            "the fun of constraint 0": {"constraints": {"type": "eq"}},
            "lower limits of constraint 0 must have size 1": {"constraints": NonlinearConstraint(np.sum, [0, 0], 1)},
            "matrix of constraint 0": {"constraints": LinearConstraint(np.ones((1, 3)))},
            "lower bounds must have size 2": {"bounds": [(0, 1)] * 3},
            r"x\[1\] is above": {"bounds": [(0, 1), (1, 0)]},
            "max_iter .* whole number": {"options": {"maxiter": -1}},
            "only equalities": {"bounds": [(0, 1)] * 2, "options": {"method": "nr-lalm"}},
        }
        for message, arguments in wrong.items():
            with self.subTest(message), self.assertRaisesRegex((TypeError, ValueError), message):
                solve(rosen, START, **arguments)
        with self.assertRaisesRegex(ValueError, "the value of fun must have size 1"):
            solve(lambda x: x, START)

    def test_what_is_ignored_gets_a_warning(self) -> None:
        with self.assertWarnsRegex(OptimizeWarning, '"max_itr" is ignored') as caught:
            self.assertTrue(solve(rosen, START, options={"max_itr": 1}).success)
        self.assertTrue(caught.filename.endswith("test_problems.py"), caught.filename)
        with self.assertWarnsRegex(OptimizeWarning, "keep_feasible"):
            solve(rosen, START, constraints=LinearConstraint([1, 0], ub=0, keep_feasible=True))

    def test_the_log_goes_to_sys_stdout_on_request(self) -> None:
        with contextlib.redirect_stdout(io.StringIO()) as log:
            solve(rosen, START)
            self.assertEqual(log.getvalue(), "")
            solve(rosen, START, options={"disp": True})
        self.assertRegex(log.getvalue(), r"(?s)^nrlalm .*#1 .*status +solved")

    def test_threads_and_nested_solves(self) -> None:
        def nearest(target: float) -> float:
            return float(solve(lambda x: np.cosh(x[0] - target), 0, jac=lambda x: np.sinh(x - target)).x[0])

        with ThreadPoolExecutor(4) as pool:
            assert_allclose(list(pool.map(nearest, range(1, 9))), range(1, 9))
        assert_allclose(solve(lambda x: (nearest(x[0]) - 2) ** 2, 1).x, 2, rtol=1e-6)

    def test_a_solve_keeps_nothing_of_the_users(self) -> None:
        data = np.ones(2)
        alive = weakref.ref(data)
        gc.disable()
        self.addCleanup(gc.enable)
        solve(lambda x, data: distance(x - data), START, args=(data,))
        del data
        self.assertIsNone(alive())
