"""CVXPY's semidefinite constraints, as packed triangles.

CVXPY 1.9 packs them itself, as `SvecPSD`, but for those within `indicator` or `partial_optimize`. These, and
all of an earlier version, arrive as `PSD`, with a row for each entry of the square.
"""

from itertools import groupby, pairwise
from typing import Any

import cvxpy as cp
import numpy as np
import scipy.sparse as sp
from cvxpy.constraints import PSD, Equality, Zero

from ..cones.named import SemidefiniteCone
from ..cones.packing import pack_symmetric, unpack_symmetric

# The class to declare, and the triangle to ask for. An upper one by columns is a lower one by rows.
DECLARED, TRIANGLE = PSD, None
if hasattr(cp.constraints, "SvecPSD"):
    from cvxpy.utilities.psd_utils import TriangleKind

    DECLARED, TRIANGLE = cp.constraints.SvecPSD, TriangleKind.UPPER
# How such a constraint is written, by the name of its class.
MATRIX_SIGNS = {"PSD": ">> 0"}
# Two sums of the same terms differ by less than this share of those.
ROUNDING = 1e-14


def matrix_cones(dims: Any) -> list[SemidefiniteCone]:
    return [SemidefiniteCone(order, len(list(run))) for order, run in groupby(dims.psd)]


def batch_shape(constraint: Any) -> tuple[int, ...]:
    return tuple(constraint.args[0].shape[:-2]) if isinstance(constraint, PSD) else (constraint.num_cones(),)


def is_symmetric(variable: cp.Variable) -> bool:
    return any(variable.attributes[name] for name in ("symmetric", "PSD", "NSD"))


def declared_constraint(variable: cp.Variable) -> Any:
    """The one that says what a variable that is declared semidefinite is. None for any other variable."""
    if variable.attributes["PSD"]:
        return variable >> 0
    return variable << 0 if variable.attributes["NSD"] else None


def compiled_id(constraint: Any, inverses: list[Any]) -> int:
    """A constraint keeps its id through a chain's reductions, unless one of them packs it."""
    id_: int = constraint.id
    for inverse in inverses if isinstance(constraint, PSD) else []:
        id_ = getattr(inverse, "cons_id_map", {}).get(id_, id_)
    return id_


def hermitian_rows(A: Any, b: Any, dims: Any) -> list[Any]:
    """The packed rows of each matrix of b - Ax that is [[U, -V], [V, U]] at every x, by runs of one order.

    That is how CVXPY writes U + iV. One random x tells.
    """
    found: list[Any] = []
    if all(order % 2 for order in dims.psd):
        return found
    x, first = np.random.default_rng(0).uniform(1, 2, A.shape[1]), dims.zero + dims.nonneg + sum(dims.soc)
    slack, size = b - A @ x, abs(b) + abs(A) @ x
    for run in matrix_cones(dims):
        rows = first + np.arange(run.count * run.size).reshape(run.count, run.size)
        first += rows.size
        if run.order % 2 == 0:
            is_alike = abs(slack[rows] - hermitian_part(slack[rows])) <= ROUNDING * size[rows]
            found.append(rows[is_alike.all(axis=1)])
    return [rows for rows in found if rows.size]


def hermitian_part(packed: Any) -> Any:
    """The nearest matrices of that form. CVXPY reads half of a dual, which is right only if it has the form.

    The rest of such a constraint's dual multiplies zero, so the solver has no reason to remove it.
    """
    Z = unpack_symmetric(packed)
    n = Z.shape[-1] // 2
    U, V = Z[:, :n, :n] + Z[:, n:, n:], Z[:, n:, :n] - Z[:, :n, n:]
    return pack_symmetric(np.block([[U, -V], [V, U]]) / 2)


def complex_equations(problem: cp.Problem | None) -> set[int]:
    """The ids of the user's equations that have an imaginary part."""
    constraints = [] if problem is None else problem.constraints
    return {each.id for each in constraints if isinstance(each, Equality | Zero) and each.expr.is_complex()}


def without_noise(A: Any, b: Any, equations: list[Any], complex_ids: set[int]) -> tuple[Any, Any]:
    """Clear the rows that only say 0 = 0 with rounding, as the imaginary part of a real trace does.

    CVXPY writes a complex equation as its real part, which keeps its id, and then its imaginary part. A row's
    entries are judged beside those of its other part alone, since other rows may be in any unit.
    """
    top, is_kept = abs(sp.csr_array(A)).max(axis=1).toarray().ravel(), np.ones(len(b), bool)
    first = 0
    for one, other in pairwise(equations):
        if one.id in complex_ids and other.id not in complex_ids and other.size == one.size:
            rows = first + np.arange(2 * one.size).reshape(2, -1)
            has_side = abs(b[rows]) > ROUNDING * abs(b[rows]).max(initial=0)
            is_kept[rows] = has_side | (top[rows] > ROUNDING * top[rows[::-1]])
        first += one.size
    return sp.csc_array(sp.diags_array(1.0 * is_kept) @ A), np.where(is_kept, b, 0)


def packing(constraints: list[Any]) -> Any:
    """The matrix that takes CVXPY's rows to packed ones, if they are not. Its transpose takes duals back."""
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
