"""Arrays of any usual order and type, in the form that the solver takes."""

import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._native import Error
from ._types import Array, SparseRows


def features(X: object) -> tuple[Array | SparseRows, int]:
    """The matrix, and its number of rows. `X` itself is never changed."""
    # A SciPy matrix can only exist if SciPy has been imported.
    sparse = sys.modules.get("scipy.sparse")
    is_sparse = sparse is not None and sparse.issparse(X)
    matrix: Any = X if is_sparse else _real("X", X)
    if matrix.ndim != 2 or 0 in matrix.shape:
        raise Error(f"X must be a matrix with a row for each sample and a column for each feature, not {matrix.shape}")
    if is_sparse:
        return _sparse_rows(matrix), matrix.shape[0]
    if not np.isfinite(matrix).all():
        row, column = np.argwhere(~np.isfinite(matrix))[0]
        raise _not_finite(f"X[{row}, {column}]", matrix[row, column])
    return matrix, len(matrix)


def _sparse_rows(X: Any) -> SparseRows:  # noqa: ANN401 (SciPy has no types)
    _require_real("X", X.dtype)
    matrix = X.tocsr(copy=True).astype(np.float64, copy=False)
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    if max(matrix.nnz, *matrix.shape) >= 2**32:
        raise Error(f"X has the shape {matrix.shape} and {matrix.nnz} entries; each must be below 2^32")
    if not np.isfinite(matrix.data).all():
        entry = np.argmin(np.isfinite(matrix.data))
        row = np.searchsorted(matrix.indptr, entry, side="right") - 1
        raise _not_finite(f"X[{row}, {matrix.indices[entry]}]", matrix.data[entry])
    return matrix.shape, matrix.indptr.astype(np.uint32), matrix.indices.astype(np.uint32), _real("X", matrix.data)


def targets(y: object, rows: int) -> Array:
    """The targets of a regression."""
    values = _vector(_real("y", y), rows)
    _require_finite(values)
    return values


def signs(y: object, rows: int) -> tuple[Array, NDArray[Any]]:
    """The labels as ±1, and the two classes. The greater is +1."""
    labels = _vector(_unmasked("y", y), rows)
    if labels.dtype.kind == "f":
        _require_finite(labels)
    try:
        classes = np.unique(labels)
    except TypeError as error:
        raise Error(f"y mixes labels of different types, or has missing ones ({error})") from None
    if len(classes) != 2:
        raise Error(f"y must have two classes, and it has {len(classes)}: {classes[:5].tolist()}")
    return np.where(labels == classes[1], 1.0, -1.0), classes


def _vector(values: NDArray[Any], rows: int) -> NDArray[Any]:
    if values.shape not in [(rows,), (rows, 1)]:
        raise Error(f"y must have one value for each of the {rows} rows of X, and its shape is {values.shape}")
    return values.reshape(rows)


def _unmasked(name: str, values: object) -> NDArray[Any]:
    if np.ma.isMaskedArray(values) and np.ma.is_masked(values):
        raise Error(f"{name} has masked entries; fill them in, or remove their rows")
    return np.asarray(values)


def _real(name: str, values: object) -> Array:
    try:
        array = _unmasked(name, values)
        _require_real(name, array.dtype)
        return np.require(array, np.float64, ["C_CONTIGUOUS", "ALIGNED"])
    except Error:
        raise
    except (TypeError, ValueError) as error:
        raise Error(f"{name} must be an array of real numbers: {error}") from None


def _require_real(name: str, dtype: np.dtype[Any]) -> None:
    if dtype.kind not in "biufO":
        raise Error(f"{name} must hold real numbers, not {dtype}")


def _require_finite(y: NDArray[Any]) -> None:
    if not np.isfinite(y).all():
        row = np.argmin(np.isfinite(y))
        raise _not_finite(f"y[{row}]", y[row])


def _not_finite(place: str, value: float) -> Error:
    return Error(f"{place} is {value}, not a finite number; fill it in, or remove the row")
