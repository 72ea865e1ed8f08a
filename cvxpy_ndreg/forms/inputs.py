"""Turn what the caller passed into a Problem, or say what is wrong with it."""

import math
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from ..cones._cones import Cones
from ..cones.listing import listed, of_sizes
from ..cones.named import NamedCone
from ..cones.rewriting import rewritten
from ..linalg.sparse._matrix import Matrix, zero_matrix
from ..linalg.sparse._types import Reals
from ._arrays import finite_vector, read_costs, read_matrix, read_sides, real_array
from ._problem import Problem

# Q[i, j] and Q[j, i] may differ by this much of sqrt(Q[i, i] Q[j, j]), as single precision leaves them.
ASYMMETRY = 1e-6
# To `solve`, `Solver` and a model file, a side of this magnitude or more is infinite.
INFINITE_SIDE = 1e20


class ConeRows(NamedTuple):
    G: Matrix
    h: Reals
    cones: Cones


def read_problem(
    c: Any,
    Q: Any,
    A: Any,
    row_lower: Any,
    row_upper: Any,
    lower: Any,
    upper: Any,
    copy: bool,
    G: Any = None,
    h: Any = None,
    cones: Any = None,
    infinity: float = math.inf,
) -> Problem:
    """Unless `copy` is set, the problem may share the caller's arrays. It never writes to them.

    A side whose magnitude is `infinity` or more is infinite.
    """
    c = read_costs(c, copy)
    n = len(c)
    A = read_rows(A, n, copy)
    problem = Problem(
        c,
        read_quadratic(Q, n, copy),
        A,
        read_sides("row_lower", row_lower, A.rows, copy, infinity),
        read_sides("row_upper", row_upper, A.rows, copy, infinity),
        read_sides("lower", lower, n, copy, infinity),
        read_sides("upper", upper, n, copy, infinity),
    )
    rows = read_cones(G, h, cones, problem.n, copy=False)
    return joined(problem, rows)


def joined(linear: Problem, rows: ConeRows | None) -> Problem:
    if rows is None:
        return linear
    p = linear
    lower = np.concatenate([p.row_lower, np.full(len(rows.h), -np.inf)])
    upper = np.concatenate([p.row_upper, rows.h])
    return in_cones(Problem(p.c, p.Q, p.A.above(rows.G), lower, upper, p.lower, p.upper), rows.cones)


def in_cones(p: Problem, cones: Cones) -> Problem:
    """Take the last rows, Gx <= h, to mean that h - Gx lies in the cones."""
    if not cones:
        return p
    finite_vector("h", p.row_upper[p.m - cones.size :], cones.size, "row of G")
    cones, A, b = rewritten(cones, p.A, p.row_upper)
    return p.with_cones(A, b, cones)


def read_cones(G: Any, h: Any, cones: Any, n: int, copy: bool) -> ConeRows | None:
    """None if there are no cones. An h that is left out is zero."""
    if G is None and h is None and cones is None:
        return None
    cones = read_cone_list(cones)
    if G is None and (cones.size or np.size(h if h is not None else [])):
        raise ValueError("G is required with h and cones, since it is h - G @ x that lies in the cones")
    matrix = zero_matrix(0, n) if G is None else read_matrix("G", G, copy)
    if matrix.columns != n:
        raise ValueError(f"G has {matrix.columns} columns, but c has {n} entries")
    if cones.size != matrix.rows:
        raise ValueError(f"the sizes in cones add up to {cones.size}, but G has {matrix.rows} rows")
    vector = finite_vector("h", 0.0 if h is None else h, matrix.rows, "row of G")
    return ConeRows(matrix, vector, cones) if cones.size else None


def read_cone_list(cones: Any) -> Cones:
    if isinstance(cones, Cones):
        return cones
    if isinstance(cones, NamedCone):
        return cones.as_cones()
    if not (isinstance(cones, list | tuple) and any(isinstance(entry, NamedCone) for entry in cones)):
        return of_sizes(_cone_sizes(cones))
    return listed(cones, _cone_sizes([1 if isinstance(entry, NamedCone) else entry for entry in cones]))


def _cone_sizes(cones: Any) -> NDArray[np.int64]:
    sizes = np.atleast_1d(real_array("cones", [] if cones is None else cones))
    if sizes.ndim != 1:
        raise ValueError(f"cones must be a list of sizes, but has shape {sizes.shape}")
    is_size = (sizes >= 1) & (sizes < 2**31) & (sizes == np.floor(sizes))
    if not is_size.all():
        k = int(np.argmin(is_size))
        raise ValueError(f"cones must hold positive integers, but has {sizes[k]:g} at index {k}")
    if sizes.sum() >= 2**31:
        raise ValueError(f"the sizes in cones add up to {sizes.sum():.0f}, too many for 32-bit indices")
    return sizes.astype(np.int64)


def with_new_vectors(p: Problem, changes: dict[str, Any], infinity: float) -> Problem | None:
    """The problem with copies of these vectors, or None if a matrix or the number of variables changes."""
    if "Q" in changes or "A" in changes:
        return None
    c = read_costs(changes["c"], copy=True) if "c" in changes else None
    if c is not None and len(c) != p.n:
        return None
    limits = {
        name: read_sides(name, value, p.m if name.startswith("row") else p.n, True, infinity)
        for name, value in changes.items()
        if name != "c"
    }
    return p.replaced(c, **limits)


def read_start(x0: Any, y0: Any, p: Problem) -> tuple[Reals, Reals | None]:
    """A guess at x, with h - Gx after it, and any guess at y. The cones' multipliers are not known."""
    if x0 is None:
        raise ValueError("y0 is given without x0")
    rows = p.first_cone_row
    x, y = (
        finite_vector("x0", x0, p.first_cone, "entry of c"),
        None if y0 is None else finite_vector("y0", y0, rows, "row of A"),
    )
    if rows == p.m:
        return x, y
    return np.r_[x, p.row_upper[rows:] - p.A.to_scipy()[rows:, : p.first_cone] @ x], None


def read_rows(A: Any, n: int, copy: bool) -> Matrix:
    matrix = zero_matrix(0, n) if A is None else read_matrix("A", A, copy)
    if matrix.columns != n:
        raise ValueError(f"A has {matrix.columns} columns, but c has {n} entries")
    return matrix


def read_quadratic(Q: Any, n: int, copy: bool) -> Matrix:
    if Q is None:
        return zero_matrix(n, n)
    matrix = read_matrix("Q", Q, copy)
    if (matrix.rows, matrix.columns) != (n, n):
        raise ValueError(f"Q is {matrix.rows} x {matrix.columns}, but must be {n} x {n} to match c")
    return matrix if matrix.is_symmetric() else _symmetrized(matrix.to_scipy())


def symmetric_part(Q: Any) -> Matrix:
    """(Q + Q') / 2, for a caller to whom Q is only the form x'Qx."""
    matrix = read_matrix("Q", Q, copy=True)
    return matrix if matrix.is_symmetric() else read_matrix("Q", (Q + Q.T) / 2, copy=False)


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
