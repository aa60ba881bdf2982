"""Times solvers as a Python user calls them, and prints a line of JSON for each problem.

    python scipy_peers.py WHEEL_FOLDER SOLVER DERIVATIVES [FILE.csv ...]

DERIVATIVES is the highest order given: 0, 1 or 2. The files hold formulas from Hock and Schittkowski,
Test Examples for Nonlinear Programming Codes (1981). With none, the problem is the large sparse one.
"""

import ast
import csv
import importlib
import json
import statistics
import sys
import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import scipy.optimize
from numpy.typing import NDArray
from scipy import sparse

Floats = NDArray[np.float64]
Function = Callable[..., Floats]
NAMES = {name: getattr(np, name) for name in ("sin", "cos", "exp", "log", "sqrt", "pi", "inf", "array", "tensordot")} | {"asin": np.arcsin}


@dataclass
class Smooth:
    """A function with two derivatives. The Hessian of constraints also takes their weights."""

    fun: Function
    jac: Function
    hess: Function


@dataclass
class Problem:
    name: str
    start: Floats
    optimum: float
    objective: Smooth
    constraints: dict[str, Smooth]  # by SciPy's type
    bounds: list[tuple[float, float]] | None = None


def derivative(formula: str, variable: str) -> str:
    """Differentiates a formula whose exponents are constant."""

    def times(a: str, b: str) -> str:
        return "0" if "0" in (a, b) else b if a == "1" else a if b == "1" else f"({a})*({b})"

    def plus(a: str, b: str) -> str:
        return b if a == "0" else a if b == "0" else f"{a}+{b}"

    def of(node: ast.expr) -> str:
        match node:
            case ast.UnaryOp(ast.USub(), operand):
                return times("-1", of(operand))
            case ast.Call(ast.Name(name), [operand]):
                outer = {"sin": "cos({})", "cos": "-sin({})", "exp": "exp({})", "log": "1/({})", "sqrt": "0.5/sqrt({})"}[name]
                return times(outer.format(ast.unparse(operand)), of(operand))
            case ast.BinOp(left, operator, right):
                u, v = f"({ast.unparse(left)})", f"({ast.unparse(right)})"
                by_u, by_v = {
                    ast.Add: ("1", "1"),
                    ast.Sub: ("1", "-1"),
                    ast.Mult: (v, u),
                    ast.Div: (f"1/{v}", f"-{u}/{v}**2"),
                    ast.Pow: (f"{v}*{u}**({v}-1)", "0"),
                }[type(operator)]
                return plus(times(by_u, of(left)), times(by_v, of(right)))
        return "1" if ast.unparse(node) == variable else "0"

    return of(ast.parse(formula.strip(), mode="eval").body)


def compiled(formulas: list[str], n: int, scalar: bool) -> Smooth:
    variables = [f"x{j + 1}" for j in range(n)]

    def gradient(formula: str) -> str:
        return f"[{','.join(derivative(formula, v) for v in variables)}]"

    def hessian(formula: str) -> str:
        return f"[{','.join(gradient(derivative(formula, v)) for v in variables)}]"

    def function(result: str) -> Function:
        inner = eval(f"lambda {','.join(variables)}, v=None: {result}", dict(NAMES))
        return lambda x, *weights: inner(*x, *weights)

    values, first, second = (",".join(map(form, formulas)) for form in (str, gradient, hessian))
    if scalar:
        return Smooth(function(values), function(f"array({first}, float)"), function(f"array({second}, float)"))
    return Smooth(function(f"array([{values}])"), function(f"array([{first}], float)"), function(f"tensordot(v, [{second}], 1)"))


def from_row(row: dict[str, str]) -> Problem:
    row = {column: text.replace("^", "**") for column, text in row.items()}
    start = np.array(eval(row["start"], dict(NAMES)), float)
    columns = {"eq": row["constraints"], "ineq": row.get("inequalities")}
    constraints = {kind: compiled(text.split(";"), start.size, False) for kind, text in columns.items() if text}
    bounds = eval(row.get("bounds") or "None", dict(NAMES))
    return Problem(row["problem"], start, float(row["optimum"]), compiled([row["objective"]], start.size, True), constraints, bounds)


def pendulum() -> Problem:
    """Steers x' = u − sin x from 3 towards 0 over 10 seconds, with |u| ≤ 0.6, at the least cost in x² + u²."""
    steps = 5000
    h, n = 10 / steps, 2 * steps
    k = np.arange(steps)
    positions = np.concatenate([k, k[1:], k]), np.concatenate([k, k[:-1], steps + k])

    def residuals(z: Floats) -> Floats:
        x, u = z[:steps], z[steps:]
        return np.asarray(np.diff(x, prepend=3) - h * (u - np.sin(x)))

    def jacobian(z: Floats) -> Floats:
        entries: Floats = sparse.coo_array(
            (np.concatenate([1 + h * np.cos(z[:steps]), -np.ones(steps - 1), np.full(steps, -h)]), positions)
        )
        return entries

    cost = Smooth(lambda z: h * (z @ z), lambda z: 2 * h * z, lambda _: sparse.diags_array(np.full(n, 2 * h)))
    motion = Smooth(residuals, jacobian, lambda z, v: sparse.diags_array(np.append(-h * v * np.sin(z[:steps]), np.zeros(steps))))
    least = 8.359343  # on which nrlalm and IPOPT agree
    return Problem("pendulum", np.zeros(n), least, cost, {"eq": motion}, [(-np.inf, np.inf)] * steps + [(-0.6, 0.6)] * steps)


def by_cyipopt_problem(p: Problem) -> tuple[Floats, bool]:
    """Solves the pendulum through cyipopt's own class, since its minimize_ipopt takes no sparse Hessian."""
    motion, n = p.constraints["eq"], p.start.size
    pattern = sparse.coo_array(motion.jac(p.start))
    functions = SimpleNamespace(
        objective=p.objective.fun,
        gradient=p.objective.jac,
        constraints=motion.fun,
        jacobian=lambda z: motion.jac(z).data,
        jacobianstructure=lambda: (pattern.row, pattern.col),
        hessian=lambda z, v, sigma: sigma * p.objective.hess(z).diagonal() + motion.hess(z, v).diagonal(),
        hessianstructure=lambda: (np.arange(n), np.arange(n)),
    )
    zeros = np.zeros(pattern.shape[0])
    problem = importlib.import_module("cyipopt").Problem(n, zeros.size, functions, *np.array(p.bounds).T, zeros, zeros)
    problem.add_option("print_level", 0)
    problem.add_option("sb", "yes")
    x, info = problem.solve(p.start)
    return x, info["status"] == 0


def solve(p: Problem, solver: str, order: int) -> tuple[Floats, bool]:
    """Runs a solver with its defaults, but for one limit on iterations. Returns x, and whether it claims success."""
    if solver == "cyipopt" and p.name == "pendulum":
        return by_cyipopt_problem(p)

    def given(f: Smooth) -> dict[str, Function]:
        if solver == "SLSQP":  # it takes no Hessian, and no sparse matrix
            dense = (lambda x: sparse.coo_array(f.jac(x)).toarray()) if p.name == "pendulum" else f.jac
            return {"jac": dense} if order else {}
        return dict([("jac", f.jac), ("hess", f.hess)][:order])

    constraints: list[object] = [
        {"type": kind, "fun": c.fun, **given(c)}
        if solver in ("cyipopt", "SLSQP")
        else scipy.optimize.NonlinearConstraint(c.fun, 0, 0 if kind == "eq" else np.inf, **given(c))
        for kind, c in p.constraints.items()
    ]
    arguments: dict[str, object] = {"bounds": p.bounds, "constraints": constraints, "options": {"maxiter": 3000}, **given(p.objective)}
    if solver == "cyipopt":
        arguments["options"] = {"maxiter": 3000, "sb": "yes"}
        result = importlib.import_module(solver).minimize_ipopt(p.objective.fun, p.start, **arguments)
    else:
        method = importlib.import_module(solver).minimize if solver == "nrlalm" else solver
        result = scipy.optimize.minimize(p.objective.fun, p.start, method=method, **arguments)
    return result.x, bool(result.success)


def measure(p: Problem, solver: str, order: int) -> dict[str, object]:
    """A first run counts the calls, and loads the solver. The time is the median of the later ones."""
    calls = 0

    def counted(function: Function) -> Function:
        def call(*arguments: Floats) -> Floats:
            nonlocal calls
            calls += 1
            return function(*arguments)

        return call

    def counting(f: Smooth) -> Smooth:
        return Smooth(counted(f.fun), counted(f.jac), counted(f.hess))

    watched = Problem(p.name, p.start, p.optimum, counting(p.objective), {kind: counting(c) for kind, c in p.constraints.items()}, p.bounds)
    x, claimed = solve(watched, solver, order)
    seconds: list[float] = []
    while len(seconds) < 5 and sum(seconds) < (3 if p.name == "pendulum" else 0.1):
        began = time.perf_counter()
        solve(p, solver, order)
        seconds.append(time.perf_counter() - began)

    lower, upper = np.array(p.bounds or [(-np.inf, np.inf)]).T
    excess = [abs(c.fun(x)) if kind == "eq" else -c.fun(x) for kind, c in p.constraints.items()]
    feasible = np.concatenate([*excess, lower - x, x - upper]).max() <= 1e-6
    solved = feasible and p.objective.fun(x) <= p.optimum + 1e-5 * max(1, abs(p.optimum))
    return {"Problem": p.name, "Claimed": claimed, "Solved": bool(solved), "Calls": calls, "Seconds": statistics.median(seconds)}


def main(folder: str, solver: str, order: str, *files: str) -> None:
    sys.path.insert(0, folder)
    warnings.simplefilter("ignore")
    rows = [row for file in files for row in csv.DictReader(Path(file).read_text(encoding="utf-8").splitlines())]
    for problem in [*map(from_row, rows)] or [pendulum()]:
        print(json.dumps(measure(problem, solver, int(order))))


if __name__ == "__main__":
    main(*sys.argv[1:])
