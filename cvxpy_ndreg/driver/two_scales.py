"""An optimum at the end of a ray that only a distant side stops.

Some of its variables are of the size of that side, and others of the size of the rest. One run cannot resolve
both, since the rounding of the first exceeds the second. So each is found in its own units:

1. From afar, the near sides are zero and any curvature is a wall. That LP gives the large variables, and the
   multipliers of their rows.
2. The small variables make no difference to those rows, and only pay their prices. They have the other rows
   to themselves.
"""

import numpy as np

from ..forms._problem import Point, Problem
from ..forms._scaling import Scaling
from ..verify._verifier import Verifier
from ..verify.certificates import BALANCING
from .auxiliary import attempt_variant
from .context import Context
from .variants import recession

# Beside a side this many times larger, another is within the tolerance of zero.
DISTANT = 1e8
# In balanced units, a variable under this share of the largest is the first solve's noise.
NOISE = 1e-7


def seek_distant_optimum(context: Context, verifier: Verifier) -> None:
    """Try each jump in the sizes of the sides, from the top. The verifier is offered what is found."""
    p = verifier.problem
    if not verifier.was_offered_ray or len(p.cones):
        return
    sizes = np.unique(abs(np.r_[p.row_lower, p.row_upper, p.lower, p.upper]))
    sizes = sizes[(sizes > 0) & (sizes < np.inf)]
    for distant in sizes[1:][sizes[1:] > DISTANT * sizes[:-1]][::-1]:
        large = attempt_variant(context, recession(p, distant), "distant")
        if large.score <= 1 and verifier.accepts_solution(with_small_part(context, p, large.best_point())):
            return


def with_small_part(context: Context, p: Problem, large: Point) -> Point:
    A, (x, y, z) = p.A.to_scipy(), large.arrays()
    balanced = abs(x) / np.asarray(Scaling(p, BALANCING).column)
    is_large = balanced > NOISE * balanced.max()
    is_priced = abs(A) @ is_large > 0
    prices = y[p.n :] * is_priced  # The rows of Q come first.
    rest = p.replaced(
        np.where(is_large, 0, p.c - A.T @ prices),
        np.where(is_priced, -np.inf, p.row_lower),
        np.where(is_priced, np.inf, p.row_upper),
        np.where(is_large, 0, p.lower),
        np.where(is_large, 0, p.upper),
    )
    small_x, small_y, small_z = attempt_variant(context, rest, "distant").best_point().arrays()
    return Point(np.where(is_large, x, small_x), prices + small_y, np.where(is_large, z, small_z))
