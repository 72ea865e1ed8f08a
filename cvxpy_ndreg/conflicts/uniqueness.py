"""A proof, with no solve, that conditions are needed.

Every certificate has y'A = 0 in the columns without bounds. If that leaves y one degree of freedom, all
certificates are multiples of the one at hand, and none can do without a condition that it uses.
"""

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import splu

from .system import Mask, System, Vector

# A smaller share of a certificate could be rounding error.
CLEAR_SHARE = 1e-5
# The least squared distance of a unit row from the span of the others, for it to count as independent.
CLEAR_PIVOT = 1e-9
# The most products worth spending on the Gram matrix.
MOST_PRODUCTS = 10_000_000


def indispensable(system: System, conditions: Mask, weights: Vector) -> Mask:
    """The conditions that every certificate must use, as far as this test can tell."""
    part = system.restricted(conditions)
    if part.cones.size:  # A definition's cone may serve several rows, of which one would do.
        return np.zeros_like(conditions)
    others = np.delete(np.arange(len(part.rows)), np.argmax(weights[part.rows]))
    is_free = np.isinf(part.lower) & np.isinf(part.upper)
    if not _has_independent_rows(part.A[others][:, is_free]):
        return np.zeros_like(conditions)
    return weights > CLEAR_SHARE * _scales(system, weights)


def _scales(system: System, weights: Vector) -> Vector:
    """A row is compared with the heaviest row, and a bound with what its column would give if all were so."""
    of_rows = weights[: system.m]
    columns = abs(system.A).T @ ((of_rows > 0) / system.row_sizes)
    return np.asarray(of_rows.max() * np.concatenate([np.ones(system.m), columns, columns]))


def _has_independent_rows(B: sp.csr_array) -> bool:
    if B.shape[0] == 0:
        return True
    lengths = np.sqrt(B.power(2) @ np.ones(B.shape[1]))
    if B.shape[0] > B.shape[1] or not lengths.all() or (np.bincount(B.indices) ** 2).sum() > MOST_PRODUCTS:
        return False
    B = sp.diags_array(1 / lengths) @ B
    try:
        factor = splu(sp.csc_matrix(B @ B.T), permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0)
    except RuntimeError:  # Exactly singular.
        return False
    return bool(factor.U.diagonal().min() > CLEAR_PIVOT)
