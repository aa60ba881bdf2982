"""One solve: the memory that Python shares with the library, and the answers to its requests."""

import ctypes
import os
import signal
import threading
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike, DTypeLike
from scipy.optimize import OptimizeResult

from . import _library
from ._arrays import Floats
from ._library import NEW_PATTERN, STOP, Request
from ._problem import Hessian, Objective, Rows
from ._warnings import warn


class Session:
    """Holds every array whose address the library has. After solve, its public ones are the answer."""

    def __init__(
        self,
        objective: Objective,
        rows: Rows,
        hessian: Hessian | None,
        x0: Floats,
        bounds: tuple[Floats, Floats],
        callback: Callable[[OptimizeResult], object] | None,
    ) -> None:
        self._objective, self._rows, self._hessian, self._callback = objective, rows, hessian, callback
        n, m = x0.size, rows.lower.size
        self.call = _library.Call(n=n, m=m, missing=rows.missing.size, has_gradient=objective.has_gradient, has_hessian=hessian is not None)
        self.call.linear = all(constraint.linear for constraint in rows.constraints)
        self.call.shows_iterates = callback is not None
        # Any other handler may want the solve to go on. It runs at the next request.
        on_main_thread = threading.current_thread() is threading.main_thread()
        self.call.interruptible = on_main_thread and signal.getsignal(signal.SIGINT) is signal.default_int_handler
        self._shared: dict[str, Floats] = {}
        self.x, self.multipliers = self._share("x", x0), self._share("multipliers", np.zeros(m))
        self.gradient, self.constraints = self._share("gradient", np.full(n, np.nan)), self._share("constraints", np.full(m, np.nan))
        self.lower_multipliers = self._share("lower_multipliers", np.zeros(n))
        self.upper_multipliers = self._share("upper_multipliers", np.zeros(n))
        for name, limits in zip(("lower", "upper", "row_lower", "row_upper"), (*bounds, rows.lower, rows.upper), strict=True):
            self._share(name, limits)
        self._share("missing_rows", rows.missing, np.intc)
        self._share_patterns()
        self.message = ""

    def _share(self, field: str, values: ArrayLike, dtype: DTypeLike = np.float64) -> Floats:
        array = self._shared[field] = np.array(values, dtype=dtype)
        setattr(self.call, field, array.ctypes.data)
        return array

    def _share_patterns(self) -> int:
        call = self.call
        patterns = {"jacobian": self._rows.indices(), "hessian": self._hessian.pattern.indices() if self._hessian else ((), ())}
        for name, (rows, columns) in patterns.items():
            if len(rows) > np.iinfo(np.intc).max:
                raise ValueError(f"the {name.title()} has over 2**31 entries")
            self._share(f"{name}_rows", rows, np.intc)
            self._share(f"{name}_columns", columns, np.intc)
            setattr(call, f"{name}_entries", len(rows))
        self._values = self._share("values", np.empty(max(call.n, call.m, call.jacobian_entries, call.hessian_entries)))
        return NEW_PATTERN

    def solve(self, options: dict[str, str]) -> int:
        """Returns the code of the ending."""
        words = [os.fsencode(word) for pair in options.items() for word in pair]
        self.call.options, self.call.option_count = (ctypes.c_char_p * len(words))(*words), len(options)
        code = _library.solve(
            self.call,
            {
                Request.OBJECTIVE: self._give_objective,
                Request.GRADIENT: self._give_gradient,
                Request.CONSTRAINTS: lambda: self._rows.values(self.x, self._values),
                Request.MISSING_CONSTRAINTS: lambda: self._rows.missing_values(self.x, self._values),
                Request.JACOBIAN: lambda: None if self._rows.jacobian(self.x, self._values) else self._share_patterns(),
                Request.HESSIAN: self._give_hessian,
                Request.ITERATE: self._show_iterate,
                Request.LOG: lambda: print(self._text(), end="", flush=True),
                Request.WARNING: lambda: warn(self._text()),
                Request.MESSAGE: self._keep_message,
            },
        )
        if code == _library.INVALID:
            raise ValueError(self.message)
        return code

    def _give_objective(self) -> None:
        self._values[0] = self._objective.value(self.x)

    def _give_gradient(self) -> None:
        self._values[: self.x.size] = self._objective.gradient(self.x)

    def _give_hessian(self) -> int | None:
        assert self._hessian is not None
        if (values := self._hessian.values(self.x, self.call.sigma, self.multipliers)) is None:
            return self._share_patterns()
        self._values[: values.size] = values
        return None

    def _show_iterate(self) -> int | None:
        assert self._callback is not None
        try:
            self._callback(OptimizeResult(x=self.x.copy(), fun=self.call.objective, nit=self.call.iterations))
        except StopIteration:
            return STOP
        return None

    def _text(self) -> str:
        text: bytes = self.call.text
        return text.decode(errors="replace")

    def _keep_message(self) -> None:
        self.message = self._text()
