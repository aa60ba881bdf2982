"""The user's problem, as the functions and patterns that the library asks for."""

from collections.abc import Callable
from itertools import accumulate, pairwise

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import LinearOperator

from ._arrays import Floats, Function, Matrix, Pattern, matrix, vector
from ._constraints import Constraint

# A Hessian that is known by its products takes one for each variable. Above this, the solver's own estimate is cheaper.
MOST_PRODUCTS = 200


class Objective:
    """The function to minimise, with the derivatives that it has and the counts of their calls."""

    def __init__(self, fun: Function, args: tuple[object, ...], jac: object, hess: object, hessp: object) -> None:
        self._fun, self._args, self._hess, self._hessp = fun, args, hess, hessp
        self._jac: Function | None = jac if callable(jac) else None
        if jac is True:
            self._fun, self._jac = _split(fun)
        self.has_gradient = self._jac is not None
        self.has_hessian = callable(hess) or callable(hessp)
        self.nfev = self.njev = self.nhev = 0

    def value(self, x: Floats) -> float:
        self.nfev += 1
        value = self._fun(x.copy(), *self._args)
        return value if isinstance(value, float) else float(vector(value, 1, "the value of fun")[0])

    def gradient(self, x: Floats) -> Floats:
        assert self._jac is not None
        self.njev += 1
        return vector(self._jac(x.copy(), *self._args), x.size, "the gradient")

    def hessian(self, x: Floats) -> object:
        self.nhev += 1
        if callable(self._hess):
            return self._hess(x.copy(), *self._args)
        hessp = self._hessp
        assert callable(hessp)
        return LinearOperator(
            (x.size, x.size), lambda p: vector(hessp(x.copy(), p.flatten(), *self._args), x.size, "the value of hessp").copy(), dtype=float
        )


def _split(both: Function) -> tuple[Function, Function]:
    """Returns a function for each half of a pair, with one call at each x."""
    last: dict[bytes, tuple[object, object]] = {}

    def pair(x: Floats, *args: object) -> tuple[object, object]:
        if (key := x.tobytes()) not in last:
            last.clear()
            match both(x, *args):
                case [value, gradient]:
                    last[key] = value, gradient
                case other:
                    raise ValueError(f"with jac=True, fun must return the value and the gradient, not {other!r:.100}")
        return last[key]

    return lambda x, *args: pair(x, *args)[0], lambda x, *args: pair(x, *args)[1]


def _joined(parts: list[Floats]) -> Floats:
    return parts[0] if len(parts) == 1 else np.concatenate([np.empty(0), *parts])


class Rows:
    """All the constraints, one below the other."""

    def __init__(self, constraints: list[Constraint], x: Floats) -> None:
        self.constraints = constraints
        self.spans = [slice(*ends) for ends in pairwise(accumulate((c.lower.size for c in constraints), initial=0))]
        self.lower, self.upper = _joined([c.lower for c in constraints]), _joined([c.upper for c in constraints])
        self._without_jacobian = [c for c in constraints if c.jac is None]
        self.missing = np.flatnonzero(np.repeat([c.jac is None for c in constraints], [c.lower.size for c in constraints]))
        self._blocks = [_Block(c.jac, c.linear, span.start, x) for c, span in zip(constraints, self.spans, strict=True) if c.jac]

    def values(self, x: Floats, out: Floats) -> None:
        """Writes each part at once, since two functions may return the same array."""
        for constraint, span in zip(self.constraints, self.spans, strict=True):
            out[span] = constraint.fun(x)

    def missing_values(self, x: Floats, out: Floats) -> None:
        """Is values, for the rows that have no Jacobian."""
        end = 0
        for constraint in self._without_jacobian:
            start, end = end, end + constraint.lower.size
            out[start:end] = constraint.fun(x)

    def indices(self) -> NDArray[np.int64]:
        """Returns the rows and the columns of the Jacobian's entries."""
        return np.hstack([np.empty((2, 0), np.int64), *(block.indices() for block in self._blocks)])

    def jacobian(self, x: Floats, out: Floats) -> bool:
        """Writes the entries, and reports whether they fit the last indices."""
        end, fits = 0, True
        for block in self._blocks:
            if (values := block.values(x)) is None:
                fits = False
            else:
                start, end = end, end + values.size
                out[start:end] = values
        return fits


class _Block:
    """One constraint's part of the Jacobian."""

    def __init__(self, jac: Callable[[Floats], Matrix], constant: bool, first_row: int, x: Floats) -> None:
        first = jac(x)
        self._jac, self._first_row, self._pattern = jac, first_row, Pattern(first, exact=constant)
        self._constant = self._pattern.values(first) if constant else None

    def indices(self) -> NDArray[np.int64]:
        rows, columns = self._pattern.indices()
        return np.array([rows + self._first_row, columns])

    def values(self, x: Floats) -> Floats | None:
        return self._pattern.values(self._jac(x)) if self._constant is None else self._constant


class Hessian:
    """The Hessian of the Lagrangian."""

    def __init__(self, objective: Objective, rows: Rows, x: Floats) -> None:
        self._objective = objective
        self._curved = [(i, c.hess, span) for i, (c, span) in enumerate(zip(rows.constraints, rows.spans, strict=True)) if c.hess]
        # Uneven weights, so that few entries cancel out of the first pattern.
        self.pattern = Pattern(self._sum(x, 1.0, 2 + np.sin(np.arange(1, rows.lower.size + 1))), symmetric=True)

    @classmethod
    def of(cls, objective: Objective, rows: Rows, x: Floats) -> "Hessian | None":
        """Returns it if every function gives its part, in a form that is worth having."""
        if not (objective.has_hessian and all(c.linear or c.hess for c in rows.constraints)):
            return None
        try:
            return cls(objective, rows, x)
        except _TooManyProducts:
            return None

    def values(self, x: Floats, sigma: float, multipliers: Floats) -> Floats | None:
        """Returns the entries, or None if the pattern has grown."""
        return self.pattern.values(self._sum(x, sigma, multipliers))

    def _sum(self, x: Floats, sigma: float, multipliers: Floats) -> Matrix:
        total = sigma * _square(self._objective.hessian(x), x.size, "the Hessian")
        for i, hess, span in self._curved:
            total = total + _square(hess(x, multipliers[span]), x.size, f"the Hessian of constraint {i}")
        return total if sparse.issparse(total) else np.asarray(total)


class _TooManyProducts(ValueError):
    pass


def _square(value: object, n: int, name: str) -> Matrix:
    if isinstance(value, LinearOperator) and n > MOST_PRODUCTS:
        raise _TooManyProducts(f"{name} must not turn into a LinearOperator during a solve")
    return matrix(value, (n, n), name)
