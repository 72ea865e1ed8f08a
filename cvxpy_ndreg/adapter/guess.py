"""A start point from the values of the user's variables.

CVXPY adds variables of its own, such as the t with t >= x and t >= -x that stands for |x|. It makes those of
an inner atom first. So each row and each cone defines the newest variable in it, which takes the value that
leaves no slack.
"""

from typing import Any

import cvxpy as cp
import numpy as np
import scipy.sparse as sp

from ..cones._cones import Cones
from ..conflicts.system import Indices, Vector
from ..forms._problem import Problem
from .columns import coordinates, places

# A round settles one level of nested atoms.
MOST_ROUNDS = 20


def guess(problem: cp.Problem, chain: Any, compiled: Any, p: Problem, cones: Cones) -> Vector | None:
    """None if no variable has a value, or if those that follow from them overflow.

    `p` and `cones` are from `read_data`.
    """
    x, variables = np.full(compiled.x.size, np.nan), problem.variables()
    for k, columns in places(variables, compiled, chain):
        variable = variables[k]
        value = variable.value if variable.sparse_idx is None else variable.value_sparse
        if value is not None:
            entries = value.toarray() if sp.issparse(value) else np.asarray(value)
            x[columns] = entries[coordinates(variable, np.arange(len(columns)))]
    is_known = np.isfinite(x)
    if not is_known.any():
        return None
    ids = np.empty(len(x), int)
    for id_, start in compiled.var_id_to_col.items():
        ids[start : start + compiled.id_to_var[id_].size] = id_
    unknown = np.flatnonzero(~is_known)
    unknown = unknown[np.argsort(ids[unknown], kind="stable")]
    with np.errstate(all="ignore"):  # A cone that no value satisfies gives NaN, and a wild guess overflows.
        x = _completed(np.where(is_known, x, 0), unknown, p, cones)
    return x if np.isfinite(x).all() else None


def _completed(x: Vector, unknown: Indices, p: Problem, cones: Cones) -> Vector:
    """`unknown` lists the columns to fill in, the oldest first."""
    A, b, m = sp.csr_array(p.A.to_scipy()), np.asarray(p.row_upper), p.m - cones.size
    is_equation = np.isfinite(p.row_lower)
    owners, a = _newest(A[:, unknown], np.r_[np.arange(m), m + np.repeat(np.arange(len(cones)), cones.sizes)])
    row_owners, cone_owners = owners[:m], owners[m:]
    rows = np.flatnonzero((row_owners >= 0) & np.isfinite(b[:m]))
    for _ in range(MOST_ROUNDS):
        rises, falls = np.full(len(unknown), np.nan), np.full(len(unknown), np.nan)
        slack = b - A @ x
        steps = slack[rows] / a[rows]
        is_floor = is_equation[rows] | (a[rows] < 0)
        np.fmax.at(rises, row_owners[rows[is_floor]], steps[is_floor])
        np.fmin.at(falls, row_owners[rows[~is_floor]], steps[~is_floor])
        steps = cones.tight_steps(slack[m:], -a[m:])
        np.fmax.at(rises, cone_owners[cone_owners >= 0], steps[cone_owners >= 0])
        moves = np.nan_to_num(np.where(np.isnan(rises), falls, rises), posinf=0, neginf=0)
        x[unknown] += moves
        if np.all(abs(moves) <= 1e-9 * abs(x[unknown])):
            break
    return x


def _newest(M: sp.csr_array, groups: Indices) -> tuple[Indices, Vector]:
    """For each group of rows, its last column or -1. For each row, its entry in that column."""
    entries, last = M.tocoo(), np.full(groups.max(initial=-1) + 1, -1)
    np.maximum.at(last, groups[entries.row], entries.col)
    values, is_last = np.zeros(len(groups)), entries.col == last[groups[entries.row]]
    values[entries.row[is_last]] = entries.data[is_last]
    return last, values
