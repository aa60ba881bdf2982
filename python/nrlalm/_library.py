"""The C library's entry for Python. The types mirror those of cmd/nrlalm/lib.h."""

import ctypes
import enum
import functools
from collections.abc import Callable, Generator
from pathlib import Path


class Request(enum.IntEnum):
    """What the library asks of Python, or tells it."""

    OBJECTIVE = 0
    GRADIENT = 1
    CONSTRAINTS = 2
    MISSING_CONSTRAINTS = 3
    JACOBIAN = 4
    HESSIAN = 5
    ITERATE = 6
    LOG = 7
    WARNING = 8
    MESSAGE = 9


# The replies to a request.
NO_REPLY, DONE, STOP, NEW_PATTERN = range(4)
# What a solve returns, if not a code of the nrlalm command.
INVALID, FORKED = -1, -2

_Server = ctypes.CFUNCTYPE(None, ctypes.c_int)


def _fields(kind: type, names: str) -> list[tuple[str, type]]:
    return [(name, kind) for name in names.split()]


class Call(ctypes.Structure):
    """One solve: the problem, the arguments of each request, and the answer."""

    _fields_ = [
        *_fields(_Server, "serve"),
        *_fields(ctypes.c_void_p, "x multipliers values"),
        *_fields(ctypes.c_char_p, "text"),
        *_fields(ctypes.c_double, "sigma objective"),
        *_fields(ctypes.c_int, "iterations reply"),
        *_fields(ctypes.POINTER(ctypes.c_char_p), "options"),
        *_fields(ctypes.c_void_p, "lower upper row_lower row_upper"),
        *_fields(ctypes.c_void_p, "jacobian_rows jacobian_columns hessian_rows hessian_columns missing_rows"),
        *_fields(ctypes.c_int, "option_count n m jacobian_entries hessian_entries missing"),
        *_fields(ctypes.c_bool, "has_gradient has_hessian linear shows_iterates interruptible"),
        *_fields(ctypes.c_void_p, "gradient constraints lower_multipliers upper_multipliers"),
        *_fields(ctypes.c_double, "optimality relative_error"),
    ]


@functools.cache
def _load() -> ctypes.CDLL:
    return ctypes.CDLL(str(Path(__file__).with_name("libnrlalm.so")))


def _serve(call: Call, handlers: dict[Request, Callable[[], int | None]], raised: list[BaseException]) -> Generator[None, Request, None]:
    """Answers each request that is sent, until one raises an exception.

    ctypes prints and drops an exception that leaves a callback, and Python raises a pending KeyboardInterrupt
    on entering a function, before any try. A generator is resumed inside its try.
    """
    try:
        request = yield
        while True:
            call.reply = handlers[request]() or DONE
            request = yield
    except BaseException as error:  # noqa: BLE001 (solve raises it again)
        if call.serve:  # or else the solve is over, and this is the generator's closing
            raised.append(error)
            call.reply = NO_REPLY
            yield


def solve(call: Call, handlers: dict[Request, Callable[[], int | None]]) -> int:
    """Runs the solver, and returns its code. An exception in a handler ends it, and is raised again."""
    raised: list[BaseException] = []
    server = _serve(call, handlers, raised)
    try:
        call.serve = _Server(server.send)
        next(server)
        code: int = FORKED if raised else _load().nrlalm_python_solve(ctypes.byref(call))
    finally:
        call.serve = _Server()  # or the call would keep itself, and the user's data, alive
    if raised:
        raise raised.pop()
    if code == FORKED:
        raise RuntimeError(
            "nrlalm cannot solve in a process that was forked after its parent's first solve. "
            "Start the process by 'spawn', as in multiprocessing.get_context('spawn').Pool()."
        )
    return code
