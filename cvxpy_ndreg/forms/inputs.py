"""Turn what the caller passed into a Problem, or say what is wrong with it."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from ..linalg.sparse._matrix import Matrix, compressed, from_dense, zero_matrix
from ..linalg.sparse._types import Reals
from ._problem import Problem, costs, sides

# Q[i, j] and Q[j, i] may differ by this much of sqrt(Q[i, i] Q[j, j]), as single precision leaves them.
ASYMMETRY = 1e-6


def read_problem(
    c: Any, Q: Any, A: Any, row_lower: Any, row_upper: Any, lower: Any, upper: Any, copy: bool
) -> Problem:
    """Unless `copy` is set, the problem may share the caller's arrays. It never writes to them."""
    c = read_costs(c, copy)
    n = len(c)
    A = read_rows(A, n, copy)
    return Problem(
        c,
        read_quadratic(Q, n, copy),
        A,
        read_sides("row_lower", row_lower, A.rows, copy),
        read_sides("row_upper", row_upper, A.rows, copy),
        read_sides("lower", lower, n, copy),
        read_sides("upper", upper, n, copy),
    )


def with_new_vectors(p: Problem, changes: dict[str, Any]) -> Problem | None:
    """The problem with copies of these vectors, or None if a matrix or the number of variables changes."""
    if "Q" in changes or "A" in changes:
        return None
    c = read_costs(changes["c"], copy=True) if "c" in changes else None
    if c is not None and len(c) != p.n:
        return None
    limits = {
        name: read_sides(name, value, p.m if name.startswith("row") else p.n, copy=True)
        for name, value in changes.items()
        if name != "c"
    }
    return p.replaced(c, **limits)


def read_costs(c: Any, copy: bool) -> Reals:
    if c is None:
        raise TypeError("c is required, since it sets the number of variables: pass zeros for no linear term")
    return _vector("c", _real_array("c", c), costs, copy)


def read_sides(name: str, value: Any, size: int, copy: bool) -> Reals:
    if value is None:
        value = -math.inf if name.endswith("lower") else math.inf
    array = _real_array(name, value)
    vector = _vector(name, array if array.ndim else np.full(size, array), sides, copy)
    if len(vector) != size:
        owner = "row of A" if name.startswith("row") else "entry of c"
        raise ValueError(f"{name} has {len(vector)} entries, but needs {size}: one for each {owner}")
    return vector


def read_rows(A: Any, n: int, copy: bool) -> Matrix:
    matrix = zero_matrix(0, n) if A is None else _matrix("A", A, copy)
    if matrix.columns != n:
        raise ValueError(f"A has {matrix.columns} columns, but c has {n} entries")
    return matrix


def read_quadratic(Q: Any, n: int, copy: bool) -> Matrix:
    if Q is None:
        return zero_matrix(n, n)
    matrix = _matrix("Q", Q, copy)
    if (matrix.rows, matrix.columns) != (n, n):
        raise ValueError(f"Q is {matrix.rows} x {matrix.columns}, but must be {n} x {n} to match c")
    return matrix if matrix.is_symmetric() else _symmetrized(matrix.to_scipy())


def symmetric_part(Q: Any) -> Matrix:
    """(Q + Q') / 2, for a caller to whom Q is only the form x'Qx."""
    matrix = _matrix("Q", Q, copy=True)
    return matrix if matrix.is_symmetric() else _matrix("Q", (Q + Q.T) / 2, copy=False)


def _symmetrized(Q: Any) -> Matrix:
    scale, excess = np.sqrt(abs(Q.diagonal())), abs(Q - Q.T).tocoo()
    allowed = ASYMMETRY * scale[excess.row] * scale[excess.col] + 1e-14 * abs(Q).max()
    worst = np.argmax(excess.data / allowed)
    if excess.data[worst] <= allowed[worst]:
        return symmetric_part(Q)
    if not sp.triu(Q, 1).nnz or not sp.tril(Q, -1).nnz:
        raise ValueError("Q is triangular, but must be the whole symmetric matrix: Q + Q.T - diag(Q)")
    i, j = excess.row[worst], excess.col[worst]
    raise ValueError(f"Q is not symmetric: Q[{i}, {j}] = {Q[i, j]:g} but Q[{j}, {i}] = {Q[j, i]:g}")


def _real_array(name: str, value: Any) -> NDArray[np.float64]:
    if type(value) is np.ndarray and value.dtype == np.float64:
        return value
    if np.ma.is_masked(value):
        raise ValueError(f"{name} has masked entries")
    try:
        array = np.asarray(value.toarray() if sp.issparse(value) else value)
        if array.dtype.kind in "biufO":
            return array.astype(np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise TypeError(f"{name} is not an array of real numbers: {error}") from None
    kind = "complex" if array.dtype.kind == "c" else f"of type {array.dtype}"
    raise TypeError(f"{name} must be real, but is {kind}")


def _vector(
    name: str, array: NDArray[np.float64], convert: Callable[[Any, bool], Reals], copy: bool
) -> Reals:
    if array.ndim > 2 or (array.ndim == 2 and 1 not in array.shape):
        raise ValueError(f"{name} must be a vector, but has shape {array.shape}")
    try:
        return convert(array.ravel(), copy)
    except ValueError as error:
        raise ValueError(f"{name} {error}") from None


def _matrix(name: str, value: Any, copy: bool) -> Matrix:
    if type(value) is Matrix:
        return value
    is_sparse = sp.issparse(value)
    if not is_sparse:
        value = _real_array(name, value)
    if value.ndim != 2:
        raise ValueError(f"{name} must be a matrix, but has shape {value.shape}")
    try:
        return _sparse_matrix(name, value, copy) if is_sparse else from_dense(value)
    except ValueError as error:
        raise ValueError(f"{name} {error}") from None


def _sparse_matrix(name: str, value: Any, copy: bool) -> Matrix:
    if value.format not in ("csc", "csr"):
        # Converted to floats first, since repeats would overflow as small integers.
        triplets = value.tocoo()
        value = sp.csc_array((_real_array(name, triplets.data), (triplets.row, triplets.col)), value.shape)
    rows, columns = value.shape
    if max(rows, columns, len(value.data)) >= 2**31 - 1:
        raise ValueError(
            f"is {rows:,} x {columns:,} with {value.nnz:,} entries, too large for 32-bit indices"
        )
    start, index = np.ascontiguousarray(value.indptr, np.intc), np.ascontiguousarray(value.indices, np.intc)
    data = _real_array(name, value.data).ravel()
    if value.format == "csc":
        return compressed(rows, start, index, data, copy)
    return compressed(columns, start, index, data, False).transposed()
