"""Round the multipliers in favour of the duality gap.

With an objective of 1e8, the rounding of x, y and z alone leaves a gap near 1e-8, which no further
iteration removes. One multiplier can take it up, at a cost to the dual residual below `tol_abs`.
"""

import numpy as np

from ..forms._problem import Point, Problem

# The shares of tol_abs that the change may add to the dual residual, and leave in the gap by its rounding.
RESIDUAL_SHARE, GAP_SHARE = 0.5, 0.05
EPSILON = np.finfo(float).eps


def close_gap(p: Problem, point: Point, gap: float, tol_abs: float) -> bool:
    """Change one multiplier so as to raise the dual objective by `gap`. False if none is suitable."""
    multiplier = np.concatenate([point.y, point.z])
    lower, upper = np.concatenate([p.row_lower, p.lower]), np.concatenate([p.row_upper, p.upper])
    side = np.where(multiplier > 0, lower, np.where(multiplier < 0, upper, 0.0))
    side[p.m + p.first_cone :] = 0
    change = np.divide(gap, side, out=np.full(side.size, np.inf), where=side != 0)
    reach = np.concatenate([abs(p.A.to_scipy()) @ np.ones(p.n), np.ones(p.n)])
    keeps_its_side = (multiplier * (multiplier + np.nan_to_num(change, posinf=0)) > 0) | (lower == upper)
    is_fine_enough = EPSILON * abs(multiplier * side) <= GAP_SHARE * tol_abs
    harm = np.where(keeps_its_side & is_fine_enough, abs(change) * (reach + EPSILON), np.inf)
    harm[p.first_cone_row : p.m] = np.inf  # A cone's are left alone.
    k = int(np.argmin(harm))
    if not harm[k] <= RESIDUAL_SHARE * tol_abs:
        return False
    np.asarray(point.y if k < p.m else point.z)[k if k < p.m else k - p.m] += change[k]
    return True
