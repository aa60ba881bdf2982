"""Projected gradients with Barzilai-Borwein steps, as an outside solver for Table 5.1.

    libsvmtiming -solver 'projected=python3 examples/python/projected.py'

It is called with two paths: the instance to read, and the answer to write.
"""

import sys
import time

import numpy as np
from numpy.typing import NDArray
from scipy.io import loadmat
from scipy.special import expit

Vector = NDArray[np.float64]


class Instance:
    """Minimise mean(log(1 + exp(-y * D @ x))) subject to A @ x = b and |x| = 1."""

    def __init__(self, path: str) -> None:
        file = loadmat(path)
        self.D, self.A = file["D"].tocsr(), file["A"].tocsr()
        self.y, self.b, self.x0 = (file[name].ravel() for name in ("y", "b", "x0"))
        self.tolerance = float(file["tolerance"].item())
        self.max_iterations = int(file["max_iterations"].item())

    def along_plane(self, v: Vector) -> Vector:
        """Project onto the null space of A, whose rows are orthonormal."""
        return np.asarray(v - self.A.T @ (self.A @ v))

    def project(self, x: Vector) -> Vector:
        """Return the nearest feasible point."""
        v = self.along_plane(x)
        radius = np.sqrt(1 - self.b @ self.b)
        return np.asarray(self.A.T @ self.b + radius / np.linalg.norm(v) * v)

    def slope(self, x: Vector) -> Vector:
        """Return the part of the gradient that is tangent to the constraints."""
        weights = -self.y * expit(-self.y * (self.D @ x)) / len(self.y)
        g, v = self.along_plane(self.D.T @ weights), self.along_plane(x)
        return np.asarray(g - (g @ v) / (v @ v) * v)


def solve(instance: Instance) -> tuple[Vector, int]:
    """Return the last point and the number of steps."""
    x, length = instance.x0, 1.0
    g = instance.slope(x)
    for k in range(instance.max_iterations):
        if g @ g <= instance.tolerance:  # at a feasible x, this is R²
            return x, k
        last_x, last_g = x, g
        x = instance.project(x - length * g)
        g = instance.slope(x)
        s = x - last_x
        curvature = s @ (g - last_g)
        length = float(s @ s / curvature) if curvature > 0 else 4 * length
    return x, instance.max_iterations


def main() -> None:
    """Read the instance, time the solve alone, and write the answer."""
    instance_path, answer_path = sys.argv[1:]
    instance = Instance(instance_path)
    began = time.perf_counter()
    x, iterations = solve(instance)
    seconds = time.perf_counter() - began
    np.savetxt(answer_path, np.concatenate(([seconds, iterations], x)))


if __name__ == "__main__":
    main()
