"""SciPy's ways to state bounds and constraints, in one form."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import TypeAlias, cast

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint

from ._arrays import Floats, Function, Matrix, broadcast, matrix, real, vector
from ._warnings import warn

AnyBounds: TypeAlias = "Bounds | Iterable[Iterable[float | None]] | None"
AnyConstraint: TypeAlias = "Mapping[str, object] | LinearConstraint | NonlinearConstraint"


@dataclass
class Constraint:
    """The rows lower ≤ fun(x) ≤ upper. Its functions check their results, and leave their arguments alone."""

    lower: Floats
    upper: Floats
    fun: Callable[[Floats], Floats]
    jac: Callable[[Floats], Matrix] | None = None
    hess: Callable[[Floats, Floats], object] | None = None
    linear: bool = False


def read_bounds(bounds: AnyBounds, n: int) -> tuple[Floats, Floats]:
    """Returns the lower and the upper bound of each variable."""
    if isinstance(bounds, Bounds):
        lows, highs = bounds.lb, bounds.ub
    else:
        try:
            pairs = [(low, high) for low, high in (() if bounds is None else bounds)] or [(None, None)]
        except (TypeError, ValueError) as error:
            raise ValueError("bounds must be a Bounds, or a (min, max) pair for each variable") from error
        lows, highs = zip(*pairs, strict=True)
    lower, upper = _limits(lows, -np.inf, n, "the lower bounds"), _limits(highs, np.inf, n, "the upper bounds")
    if (crossed := np.flatnonzero(lower > upper)).size:
        raise ValueError(f"the lower bound of x[{crossed[0]}] is above its upper bound")
    return lower, upper


def _limits(given: object, none: float, size: int, name: str) -> Floats:
    if not (isinstance(given, np.ndarray) and given.dtype.kind == "f"):
        given = [none if limit is None else np.asarray(limit).item() for limit in np.array(given, dtype=object).flat]
    limits = broadcast(given, size, name)
    if np.isnan(limits).any():
        raise ValueError(f"{name} must not be NaN")
    return limits


def read_constraints(constraints: "AnyConstraint | Iterable[AnyConstraint] | None", x: Floats) -> list[Constraint]:
    """Returns the constraints in their order. It evaluates each at x, to learn its size."""
    if isinstance(constraints, Mapping | LinearConstraint | NonlinearConstraint):
        constraints = [constraints]
    if not isinstance(constraints, Iterable | None):
        raise TypeError(f"constraints must be a dict, a LinearConstraint, a NonlinearConstraint or a list of them, not {constraints!r}")
    return [_read(given, x, f"constraint {i}") for i, given in enumerate(() if constraints is None else constraints)]


def _read(given: object, x: Floats, name: str) -> Constraint:
    if isinstance(given, Mapping):
        kind = str(given.get("type")).lower()
        if kind not in ("eq", "ineq"):
            raise ValueError(f"the type of {name} must be 'eq' or 'ineq', not {given.get('type')!r}")
        return _nonlinear(given.get("fun"), given.get("jac"), tuple(given.get("args", ())), 0.0, 0.0 if kind == "eq" else np.inf, x, name)
    if isinstance(given, LinearConstraint):
        constraint = _linear(given, x.size, name)
    elif isinstance(given, NonlinearConstraint):
        constraint = _nonlinear(given.fun, given.jac, (), given.lb, given.ub, x, name)
        if callable(hess := given.hess):
            constraint.hess = lambda x, v: hess(x.copy(), v.copy())
    else:
        raise TypeError(f"{name} must be a dict, a LinearConstraint or a NonlinearConstraint, not {given!r}")
    if np.any(given.keep_feasible & (constraint.lower != constraint.upper)):
        warn(f"keep_feasible is ignored for {name}: only the bounds hold at every iterate")
    return constraint


def _ranges(lower: object, upper: object, size: int, name: str) -> tuple[Floats, Floats]:
    return _limits(lower, -np.inf, size, f"the lower limits of {name}"), _limits(upper, np.inf, size, f"the upper limits of {name}")


def _linear(given: LinearConstraint, n: int, name: str) -> Constraint:
    a = matrix(given.A, (given.A.shape[0], n), f"the matrix of {name}")
    nonzeros = sparse.csr_array(a)
    return Constraint(*_ranges(given.lb, given.ub, a.shape[0], name), fun=a.__matmul__, jac=lambda _: nonzeros, linear=True)


def _nonlinear(fun: object, jac: object, args: tuple[object, ...], lower: object, upper: object, x: Floats, name: str) -> Constraint:
    if not callable(fun):
        raise TypeError(f"the fun of {name} must be a function, not {fun!r}")
    function, of_value, of_jacobian = cast(Function, fun), f"the value of {name}", f"the Jacobian of {name}"
    size = real(function(x.copy(), *args), of_value).size
    constraint = Constraint(*_ranges(lower, upper, size, name), fun=lambda x: vector(function(x.copy(), *args), size, of_value))
    if callable(jac):
        constraint.jac = lambda x: matrix(jac(x.copy(), *args), (size, x.size), of_jacobian)
    return constraint


def slsqp_multipliers(constraints: list[Constraint], v: list[Floats]) -> Floats:
    """Returns the multipliers v as SLSQP has them: those of equalities, and then one for each finite limit of an inequality."""
    equalities, inequalities, of_mixed = [np.empty(0)], list[Floats](), list[Floats]()
    for constraint, multipliers in zip(constraints, v, strict=True):
        equal = constraint.lower == constraint.upper
        equalities.append(0 - multipliers[equal])
        # SciPy splits a constraint that has rows of both kinds, and puts the second part last.
        (of_mixed if equal.any() else inequalities).extend(
            np.maximum(0, sign * multipliers[~equal & np.isfinite(limits)])
            for sign, limits in ((-1, constraint.lower), (1, constraint.upper))
        )
    return np.concatenate(equalities + inequalities + of_mixed)
