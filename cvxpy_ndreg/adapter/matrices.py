"""CVXPY's semidefinite constraints, as packed triangles.

CVXPY 1.9 packs them itself, as `SvecPSD`, but for those within `indicator` or `partial_optimize`. These, and all
of an earlier version, arrive as `PSD`, with a row for each entry of the square.
"""

from itertools import groupby
from typing import Any

import cvxpy.constraints
import numpy as np
import scipy.sparse as sp
from cvxpy.constraints import PSD

from ..cones.named import SemidefiniteCone

# The class to declare, and the triangle to ask for. An upper one by columns is a lower one by rows.
DECLARED, TRIANGLE = PSD, None
if hasattr(cvxpy.constraints, "SvecPSD"):
    from cvxpy.utilities.psd_utils import TriangleKind

    DECLARED, TRIANGLE = cvxpy.constraints.SvecPSD, TriangleKind.UPPER


def matrix_cones(dims: Any) -> list[SemidefiniteCone]:
    return [SemidefiniteCone(order, len(list(run))) for order, run in groupby(dims.psd)]


def batch_shape(constraint: Any) -> tuple[int, ...]:
    return tuple(constraint.args[0].shape[:-2]) if isinstance(constraint, PSD) else (constraint.num_cones(),)


def packing(constraints: list[Any]) -> Any:
    """The matrix that takes CVXPY's rows to packed ones, or None if they are so. Its transpose takes duals back."""
    if not any(isinstance(constraint, PSD) for constraint in constraints):
        return None
    rows, columns, values, m, first = [], [], [], 0, 0
    for constraint in constraints:
        below, above, weight = _sources(constraint)
        rows += [m + np.arange(len(weight))] * 2
        columns += [first + below, first + above]
        values += [weight] * 2
        m, first = m + len(weight), first + constraint.size
    return sp.csc_array((np.concatenate(values), (np.concatenate(rows), np.concatenate(columns))), (m, first))


def _sources(constraint: Any) -> tuple[Any, Any, Any]:
    """For each packed row, the two of the constraint's rows that it sums, and their weight."""
    if not isinstance(constraint, PSD):
        return np.arange(constraint.size), np.arange(constraint.size), np.full(constraint.size, 0.5)
    order = constraint.args[0].shape[-1]
    row, (i, j) = np.arange(constraint.size).reshape((-1, order, order), order="F"), np.tril_indices(order)
    return row[:, i, j].ravel(), row[:, j, i].ravel(), np.tile(np.where(i == j, 0.5, 0.5**0.5), len(row))
