"""Problems in the user's variables, whose solutions say something about it."""

from collections.abc import Iterator

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from ..forms._problem import Problem
from ..forms.inputs import INFINITE_SIDE, read_quadratic, read_rows
from ..linalg.sparse._types import Reals
from ..verify._optimality import side_terms
from ..verify.certificates import Vector

# Multipliers can grow as large as the largest cost, and their rounding error then hides any cost that is
# this many times smaller from a test to 1e-8.
PROHIBITIVE = 1e8
# Twice the rounding error of single precision, since both the coefficients and the sides may have it.
SINGLE_ROUNDING = 1.2e-7


def without_prohibited(p: Problem) -> Iterator[Problem]:
    """For each jump in the sizes of the costs, fix the variables above it at their cheaper bounds.

    People forbid a choice by giving it a huge cost. If the rest can do without it, the optimum does.
    """
    c = np.asarray(p.c)
    sizes = np.unique(np.r_[1, np.maximum(abs(c), 1)])
    for size in sizes[:-1][sizes[1:] > PROHIBITIVE * sizes[:-1]]:
        if (restricted := _at_cheaper_bounds(p, abs(c) > size)) is not None:
            yield restricted


def _at_cheaper_bounds(p: Problem, is_chosen: NDArray[np.bool_]) -> Problem | None:
    """None if no chosen variable has one. A row of one entry is a bound too, and becomes an equation."""
    c = np.asarray(p.c)
    # The bounds are taken as further rows. Times the sign of its cost, each variable is cheapest when least.
    rows = sp.csr_array(sp.vstack([p.A.to_scipy(), sp.eye_array(p.n)]))
    rows.eliminate_zeros()
    lower, upper = np.r_[p.row_lower, p.lower], np.r_[p.row_upper, p.upper]
    i = np.flatnonzero(np.diff(rows.indptr) == 1)
    j = rows.indices[rows.indptr[i]]
    a = rows.data[rows.indptr[i]] * np.where(c[j] > 0, 1, -1)
    side, least = np.where(a > 0, lower[i], upper[i]), np.full(p.n, -np.inf)
    np.maximum.at(least, j, side / a)
    holds = is_chosen[j] & (side / a == least[j]) & (abs(side) < INFINITE_SIDE)
    if not holds.any():
        return None
    lower[i[holds]] = upper[i[holds]] = side[holds]
    return p.replaced(None, lower[: p.m], upper[: p.m], lower[p.m :], upper[p.m :])


def recession(p: Problem, distant: float = np.inf) -> Problem:
    """Minimize c'd over the directions that nothing stops and that have Qd = 0. It has the rays of p.

    Sides of at least the size `distant` stay where they are.
    """
    A = read_rows(sp.vstack([p.Q.to_scipy(), p.A.to_scipy()], format="csc"), p.n, copy=False)
    sides = np.r_[np.zeros(p.n), p.row_lower], np.r_[np.zeros(p.n), p.row_upper], p.lower, p.upper
    receding = [np.where(np.abs(side) >= distant, side, 0.0) for side in sides]
    return Problem(
        p.c,
        read_quadratic(None, p.n, copy=False),
        A,
        receding[0],
        receding[1],
        receding[2],
        receding[3],
        p.cones,
    )


def is_marginal(p: Problem, y: Vector, z: Vector) -> bool:
    """Whether `widened` takes away a certificate's margin."""
    wide, linear = widened(p), slice(p.first_cone)
    of_rows = side_terms(y, np.asarray(wide.row_lower), np.asarray(wide.row_upper))
    of_bounds = side_terms(z[linear], np.asarray(wide.lower)[linear], np.asarray(wide.upper)[linear])
    return bool(of_rows.sum() + of_bounds.sum() <= 0)


def widened(p: Problem) -> Problem:
    """Move every side outwards by single precision's rounding of it, but for those of the cones.

    A cone's constants are seldom data. The 1s with which x² <= t is written as a cone are exact, and their
    rounding would exceed any t under 1e-7.
    """
    rounding = np.where(np.arange(p.m) < p.first_cone_row, SINGLE_ROUNDING, 0)

    def moved(side: Reals, share: Vector | float) -> Vector:
        return np.asarray(side * (1 + share * np.sign(side)))

    rows = moved(p.row_lower, -rounding), moved(p.row_upper, rounding)
    return p.replaced(None, *rows, moved(p.lower, -SINGLE_ROUNDING), moved(p.upper, SINGLE_ROUNDING))
