"""A solver for smooth constrained problems, as a method of SciPy's minimize.

    result = scipy.optimize.minimize(f, x0, method=nrlalm.minimize, bounds=bounds, constraints=constraints)

The solver itself is a C library inside this package, which is loaded at the first solve.
"""

from ._minimize import minimize

__all__ = ["minimize"]
