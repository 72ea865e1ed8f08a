"""The matrices of one rank, among which a proof must be sought when none lies in the interior."""

from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from .packing import pack_symmetric, unpack_symmetric

Vector = NDArray[np.float64]

# An eigenvalue is noise under this share of the largest, in the units that level the diagonal's terms.
NOISE = 1e-6
# The tangents of a larger matrix would make a dense system that takes seconds.
LARGEST_ORDER = 50


def matrix_face(v: Vector, size: Vector) -> tuple[Vector, Any] | None:
    """A nearly semidefinite matrix as L L' without its noise, and the tangents E L' + L E' as columns.

    None if it is definite, zero or too large.
    """
    X = unpack_symmetric(v)
    n, unit = len(X), np.sqrt(np.diag(unpack_symmetric(size)))
    if n > LARGEST_ORDER or not unit.any():
        return None
    divisor = np.where(unit > 0, unit, np.inf)
    values, V = np.linalg.eigh(X / divisor / divisor[:, None])
    is_kept = values > NOISE * abs(values).max()
    if is_kept.all() or not is_kept.any():
        return None
    L = unit[:, None] * V[:, is_kept] * np.sqrt(values[is_kept])
    tangents = pack_symmetric(np.einsum("ai,jk->akij", np.diag(unit), L))
    return pack_symmetric(L @ L.T), sp.csc_array(tangents.reshape(-1, len(v)).T)
