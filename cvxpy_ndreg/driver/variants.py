"""Problems in the user's variables, whose solutions say something about it."""

import numpy as np
import scipy.sparse as sp

from ..forms._problem import Problem
from ..forms.inputs import read_quadratic, read_rows
from ..verify.certificates import Vector, side_terms

# Multipliers can grow as large as the largest cost, and their rounding error then hides any cost that is
# this many times smaller from a test to 1e-8.
PROHIBITIVE = 1e8
# Twice the rounding error of single precision, since both the coefficients and the sides may have it.
SINGLE_ROUNDING = 1.2e-7


def without_prohibited(p: Problem) -> Problem | None:
    """Fix each variable whose cost dwarfs the others' at its cheaper bound, if there is any.

    People forbid a choice by giving it a huge cost. If the rest can do without it, the optimum does.
    """
    c, lower, upper = np.asarray(p.c), np.asarray(p.lower), np.asarray(p.upper)
    sizes = np.unique(np.r_[1, np.maximum(abs(c), 1)])
    jumps = np.flatnonzero(sizes[1:] > PROHIBITIVE * sizes[:-1])
    if not jumps.size:
        return None
    cheaper = np.where(c > 0, lower, upper)
    is_fixed = (abs(c) > sizes[jumps[0]]) & np.isfinite(cheaper)
    if not is_fixed.any():
        return None
    return p.replaced(
        None, lower=np.where(is_fixed, cheaper, lower), upper=np.where(is_fixed, cheaper, upper)
    )


def recession(p: Problem) -> Problem:
    """Minimize c'd over the directions that nothing stops and that have Qd = 0. It has the rays of p."""
    A = read_rows(sp.vstack([p.Q.to_scipy(), p.A.to_scipy()], format="csc"), p.n, copy=False)
    sides = np.r_[np.zeros(p.n), p.row_lower], np.r_[np.zeros(p.n), p.row_upper], p.lower, p.upper
    receding = [np.where(np.isinf(side), side, 0.0) for side in sides]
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
    """Whether a certificate's margin is within single precision's rounding of the sides that it adds up."""
    linear = slice(p.first_cone)
    terms = np.r_[
        side_terms(y, np.asarray(p.row_lower), np.asarray(p.row_upper)),
        side_terms(z[linear], np.asarray(p.lower)[linear], np.asarray(p.upper)[linear]),
    ]
    return bool(terms.sum() <= SINGLE_ROUNDING * abs(terms).sum())


def widened(p: Problem) -> Problem:
    """Move every side outwards by single precision's rounding of it."""
    sides = [np.asarray(side) for side in (p.row_lower, p.row_upper, p.lower, p.upper)]
    moved = [
        side * (1 + sign * SINGLE_ROUNDING * np.sign(side))
        for side, sign in zip(sides, (-1, 1, -1, 1), strict=True)
    ]
    return p.replaced(None, *moved)
