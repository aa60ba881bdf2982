"""Projected gradients with Barzilai-Borwein steps, as an outside solver for Table 5.1.

    libsvmtiming -solver 'projected=python3 examples/python/projected.py'

It is called with two paths: the instance to read, and the answer to write.
"""

import sys
import time
from collections.abc import Iterator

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
        # A setting of our own is there only if given, as by -set projected.first_step=10.
        self.first_step = float(file["first_step"].item()) if "first_step" in file else 1.0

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


def iterates(instance: Instance) -> Iterator[Vector]:
    """Yield the start, and the point after each step."""
    x, length = instance.x0, instance.first_step
    g = instance.slope(x)
    yield x
    for _ in range(instance.max_iterations):
        if g @ g <= instance.tolerance:  # at a feasible x, this is R²
            return
        last_x, last_g = x, g
        x = instance.project(x - length * g)
        g = instance.slope(x)
        s = x - last_x
        curvature = s @ (g - last_g)
        length = float(s @ s / curvature) if curvature > 0 else 4 * length
        yield x


def main() -> None:
    """Read the instance, and write each iterate with the time of the solve alone."""
    instance_path, answer_path = sys.argv[1:]
    instance = Instance(instance_path)
    with open(answer_path, "w") as answer:
        seconds, resumed = 0.0, time.perf_counter()
        for k, x in enumerate(iterates(instance)):
            seconds += time.perf_counter() - resumed
            np.savetxt(answer, np.concatenate(([seconds, k], x)))
            resumed = time.perf_counter()


if __name__ == "__main__":
    main()
