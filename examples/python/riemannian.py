"""Stochastic gradient steps on the spheres, as an outside solver for Figure 5.2.

    stochbudget -solver 'riemannian=python3 examples/python/riemannian.py'

It is called with two paths: the instance to read, and the answer to write.
"""

import sys

import numpy as np
from scipy.io import loadmat
from scipy.special import softmax

STEPS = 256


def main() -> None:
    """Spend the budget in equal batches, and write every sixteenth iterate."""
    instance_path, answer_path = sys.argv[1:]
    file = loadmat(instance_path)
    rows, classes = file["D"].tocsr(), file["y"].ravel().astype(int)
    w = file["x0"].reshape(-1, rows.shape[1])  # a class vector in each row
    step = float(file["step"].item()) if "step" in file else 0.5
    batch = int(file["budget"].item()) // STEPS
    rng = np.random.default_rng(int(file["seed"].item()))
    with open(answer_path, "w") as answer:
        for k in range(1, STEPS + 1):
            sample = rng.integers(len(classes), size=batch)
            errors = softmax(rows[sample] @ w.T, axis=1)
            errors[np.arange(batch), classes[sample]] -= 1
            w = w - step / np.sqrt(k) * (rows[sample].T @ errors).T / batch
            w /= np.linalg.norm(w, axis=1, keepdims=True)
            if k % 16 == 0:
                np.savetxt(answer, np.concatenate(([k * batch, k], w.ravel())))


if __name__ == "__main__":
    main()
