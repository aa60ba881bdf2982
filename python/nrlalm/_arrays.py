"""Checks of what the user's functions return, and the patterns of their matrices."""

from typing import Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import LinearOperator

Floats: TypeAlias = NDArray[np.float64]
Matrix: TypeAlias = "Floats | sparse.sparray"

# A matrix with no more entries than this is held as dense, so its pattern never has to grow.
SMALL = 400


class Function(Protocol):
    """A function of the user's."""

    def __call__(self, x: Floats, /, *args: object) -> object: ...


def real(value: object, name: str) -> Floats:
    """Returns an array of floats. NumPy alone would take None for NaN, and drop an imaginary part."""
    try:
        array = np.asarray(value)
        if array.dtype.kind in "fiub":
            return array.astype(np.float64, copy=False)
        if array.dtype.kind == "O":
            return np.array([float(element) for element in array.flat]).reshape(array.shape)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must be real numbers, not {value!r:.100}") from error
    raise ValueError(f"{name} must be real numbers, not {value!r:.100}")


def vector(value: object, size: int, name: str) -> Floats:
    """Returns the value as a flat array, which must have the given size."""
    array = real(value.toarray() if sparse.issparse(value) else value, name)  # type: ignore[attr-defined]
    if array.size != size:
        raise ValueError(f"{name} must have size {size}, but has shape {array.shape}")
    return array.ravel()


def broadcast(value: object, size: int, name: str) -> Floats:
    """Is vector, but repeats a single number."""
    array = real(value, name)
    return np.full(size, array.item()) if array.size == 1 else vector(array, size, name)


def matrix(value: object, shape: tuple[int, int], name: str) -> Matrix:
    """Returns the value as a dense or sparse matrix of the given shape. One row or column may come flat."""
    if isinstance(value, LinearOperator):
        value = value @ np.eye(value.shape[1])
    result: Matrix = value if sparse.issparse(value) else real(value, name)
    if result.dtype.kind == "c":
        raise ValueError(f"{name} must be real numbers, not {result.dtype}")
    if result.shape == shape:
        return result
    if [length for length in result.shape if length != 1] != [length for length in shape if length != 1] and (result.size or all(shape)):
        raise ValueError(f"{name} must have shape {shape}, but has shape {result.shape}")
    return result.reshape(shape)


class Pattern:
    """The positions at which a matrix has had entries. Of a symmetric one, it keeps the lower triangle."""

    def __init__(self, first: Matrix, symmetric: bool = False, exact: bool = False) -> None:
        """exact says that no later matrix has entries that the first lacks."""
        self._height, self._width = first.shape
        self._symmetric = symmetric
        self._whole = isinstance(first, np.ndarray) or (self._height * self._width <= SMALL and not exact)
        # A position is its place in the matrix, row by row.
        self._positions: NDArray[np.int64]
        if not self._whole:
            self._positions = np.unique(self._entries(first)[0])
        elif symmetric:
            self._positions = np.flatnonzero(np.tri(self._width, dtype=bool))
        else:
            self._positions = np.arange(first.shape[0] * self._width)

    def indices(self) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """Returns the row and the column of each entry."""
        return np.divmod(self._positions, self._width)

    def values(self, values: Matrix) -> Floats | None:
        """Returns the entries in the order of the indices. If the pattern lacks one, it grows, and the result is None."""
        if self._whole:
            flat: Floats = (values if isinstance(values, np.ndarray) else values.toarray()).ravel()
            return flat[self._positions] if self._symmetric else flat
        positions, data = self._entries(values)
        if np.array_equal(positions, self._positions):
            return data
        places = np.searchsorted(self._positions, positions)
        if not np.array_equal(np.append(self._positions, -1)[places], positions):
            self._positions = np.union1d(self._positions, positions)
            return None
        return np.bincount(places, data, self._positions.size).astype(np.float64, copy=False)

    def _entries(self, values: Matrix) -> tuple[NDArray[np.int64], Floats]:
        by_rows = sparse.csr_array(values) if isinstance(values, np.ndarray) else values.tocsr()
        rows = np.repeat(np.arange(self._height, dtype=np.int64), np.diff(by_rows.indptr))
        columns, data = by_rows.indices[: rows.size], by_rows.data[: rows.size]
        kept = rows >= columns if self._symmetric else slice(None)
        return (rows * self._width + columns)[kept], data[kept]
