"""A symmetric matrix as the entries of a `SemidefiniteCone`, and back."""

from math import isqrt, sqrt

import numpy as np
from numpy.typing import ArrayLike, NDArray


def pack_symmetric(matrix: ArrayLike) -> NDArray[np.float64]:
    """The lower triangle by rows, times √2 off the diagonal, so that trace(A @ B) is the inner product.

    A matrix that is not symmetric stands for its symmetric part. Any axes before the last two are kept.
    """
    X = _real("matrix", matrix)
    if X.ndim < 2 or X.shape[-1] != X.shape[-2]:
        raise ValueError(f"matrix must be square, but has shape {X.shape}")
    i, j = np.tril_indices(X.shape[-1])
    packed: NDArray[np.float64] = (X[..., i, j] + X[..., j, i]) * np.where(i == j, 0.5, sqrt(0.5))
    return packed


def unpack_symmetric(vector: ArrayLike) -> NDArray[np.float64]:
    """The inverse of `pack_symmetric`. Any axes before the last are kept."""
    v = np.atleast_1d(_real("vector", vector))
    order = isqrt(2 * v.shape[-1])
    if order * (order + 1) // 2 != v.shape[-1]:
        raise ValueError(f"vector must have n (n + 1) / 2 entries for some order n, but has {v.shape[-1]}")
    i, j = np.tril_indices(order)
    X = np.empty((*v.shape[:-1], order, order))
    X[..., i, j] = X[..., j, i] = v * np.where(i == j, 1, sqrt(0.5))
    return X


def _real(name: str, value: ArrayLike) -> NDArray[np.float64]:
    array = np.asarray(value)
    if array.dtype.kind not in "biuf":
        raise TypeError(f"{name} must be a dense array of real numbers, but is of type {array.dtype}")
    return array.astype(np.float64, copy=False)
