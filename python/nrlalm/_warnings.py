"""Warnings that point at the user's own line."""

import inspect
import traceback
import warnings

from scipy.optimize import OptimizeWarning


def warn(text: str) -> None:
    """Gives an OptimizeWarning from the nearest caller outside this package and SciPy."""
    level = 1
    for frame, _ in traceback.walk_stack(inspect.currentframe()):
        if frame.f_globals.get("__name__", "").partition(".")[0] not in ("nrlalm", "scipy"):
            break
        level += 1
    warnings.warn(text, OptimizeWarning, stacklevel=level)
