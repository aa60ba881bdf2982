"""The method, with SciPy's arguments and SciPy's result."""

import inspect
from collections.abc import Callable, Iterable, Mapping

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult

from ._arrays import real
from ._constraints import AnyBounds, AnyConstraint, read_bounds, read_constraints, slsqp_multipliers
from ._problem import Hessian, Objective, Rows
from ._session import Session

SOLVED = (0, 1)
MOST_ITERATIONS = 2**31 - 1


def minimize(
    fun: Callable[..., object],
    x0: ArrayLike,
    args: object = (),
    jac: object = None,
    hess: object = None,
    hessp: object = None,
    bounds: AnyBounds = None,
    constraints: "AnyConstraint | Iterable[AnyConstraint] | None" = (),
    tol: float | None = None,
    callback: Callable[..., object] | None = None,
    options: Mapping[str, object] | None = None,
    **more_options: object,
) -> OptimizeResult:
    """Finds a local minimum of fun, within the bounds and subject to the constraints.

    Pass it as the method of scipy.optimize.minimize, or call it with the same arguments. Derivatives
    that are not given as functions are estimated. No function is evaluated outside the bounds.

    The options are maxiter, disp, and those of the nrlalm command, such as max_wall_time.

    The result has x, fun, jac, success, status, message, nit, nfev, njev and nhev, and also:

    relative_error
        The estimated error of x, relative to x. It is NaN unless x has passed the solver's own test.
    constr, maxcv, constr_violation, optimality
        The values of each constraint, the largest violation under two names, and the largest error in the KKT conditions.
    v
        As from trust-constr: an array of multipliers for each constraint, and a last one for the bounds
        if there are any. One is positive at an upper limit, and negative at a lower.
    multipliers
        As from SLSQP: those of the equalities, and then those of the inequalities, which are not negative.
    """
    start = np.atleast_1d(real(x0, "x0"))
    if start.ndim != 1 or start.size == 0 or not np.isfinite(start).all():
        raise ValueError(f"x0 must be a vector of finite numbers, not {x0!r:.100}")
    words = _option_words({"tol": tol or None, **(options or {}), **more_options})
    lower, upper = read_bounds(bounds, start.size)
    inside = np.clip(start, lower, upper)
    objective = Objective(fun, args if isinstance(args, tuple) else (args,), jac, hess, hessp)
    rows = Rows(read_constraints(constraints, inside), inside)
    hessian = None if words.get("hessian_approximation") == "limited-memory" else Hessian.of(objective, rows, inside)

    session = Session(objective, rows, hessian, start, (lower, upper), None if callback is None else _taking_a_result(callback))
    status = session.solve(words)
    x, c, call = session.x, session.constraints, session.call
    v = [session.multipliers[span] for span in rows.spans]
    with np.errstate(invalid="ignore"):  # an unsolved point may have infinite values
        violation = float(np.concatenate([[0], rows.lower - c, c - rows.upper, lower - x, x - upper]).max())
    return OptimizeResult(
        x=x,
        fun=call.objective,
        jac=session.gradient,
        success=status in SOLVED,
        status=status,
        message=session.message,
        nit=call.iterations,
        nfev=objective.nfev,
        njev=objective.njev,
        nhev=objective.nhev,
        relative_error=call.relative_error,
        constr=[c[span] for span in rows.spans],
        maxcv=violation,
        constr_violation=violation,
        optimality=call.optimality,
        v=v if bounds is None else [*v, session.upper_multipliers - session.lower_multipliers],
        multipliers=slsqp_multipliers(rows.constraints, v),
    )


def _option_words(options: dict[str, object]) -> dict[str, str]:
    """Returns the options as the nrlalm command would be given them."""
    words = {"print_level": "5" if options.pop("disp", False) else "0"}
    if "output_file" in options and "print_level" not in options:
        words["file_print_level"] = "5"
    if (maxiter := options.pop("maxiter", None)) is not None:
        words["max_iter"] = str(min(real(maxiter, "maxiter").item(), MOST_ITERATIONS)).removesuffix(".0")
    for name, value in options.items():
        if value is not None:
            words[name] = ("yes" if value else "no") if isinstance(value, bool | np.bool_) else str(value)
    return words


def _taking_a_result(callback: Callable[..., object]) -> Callable[[OptimizeResult], object]:
    """Returns a function of the state, for a callback with any of SciPy's three signatures."""
    try:
        parameters = inspect.signature(callback).parameters
    except ValueError:  # a built-in, such as a deque's append
        return lambda state: callback(state.x)
    if set(parameters) == {"intermediate_result"}:
        return lambda state: callback(intermediate_result=state)
    if sum(p.default is p.empty and p.kind in (p.POSITIONAL_ONLY, p.POSITIONAL_OR_KEYWORD) for p in parameters.values()) < 2:
        return lambda state: callback(state.x)

    def as_trust_constr(state: OptimizeResult) -> None:
        if callback(state.x.copy(), state):
            raise StopIteration

    return as_trust_constr
