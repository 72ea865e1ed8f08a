"""A ray without bystanders.

An interior point's ray moves everything that is free to move. Keep the moves that improve the objective,
and make the others as small as the constraints allow:

    minimize sum of w_j |d_j|  over the rays d = p - q with p, q >= 0 that keep those moves.
"""

import numpy as np
import scipy.sparse as sp

from ..verify.certificates import ProofChecker
from .oracle import Oracle
from .system import System, Vector

# A move under this fraction of the largest is noise.
NOISE = 1e-7
# Tight enough to leave the noise well under that.
TOLERANCE = 1e-10


def essential_ray(system: System, ray: Vector, oracle: Oracle) -> Vector:
    """A checked ray whose largest move is 1: the sparser one, or failing that the given one."""
    c, whole = system.c, system.whole()
    w = abs(system.A).T @ (1 / system.row_sizes)
    w[w == 0] = 1
    gains = -c * ray
    kept = np.where(gains > NOISE * gains.max(), ray, 0)
    A = sp.vstack([system.Q, sp.csr_array(c[None, :] / gains.sum()), whole.A])
    # Half of each move is asked for, since the given ray holds only within a tolerance.
    result = oracle.solve(
        c=np.r_[w, w],
        A=sp.hstack([A, -A], format="csc"),
        row_lower=np.r_[np.zeros(system.n), -np.inf, _receding(whole.row_lower)],
        row_upper=np.r_[np.zeros(system.n), -0.5, _receding(whole.row_upper)],
        lower=np.maximum(np.r_[kept, -kept] / 2, 0),
        upper=np.where(np.r_[kept < 0, kept > 0] | np.isfinite(np.r_[system.upper, system.lower]), 0, np.inf),
        cones=whole.cones,
        tol=TOLERANCE,
    )
    checker = ProofChecker(system.problem, oracle.settings.tol)
    for d in (result.x[: system.n] - result.x[system.n :], ray):
        moves = abs(d) * w
        candidate = np.r_[np.where(moves > NOISE * moves.max(), d, 0), np.zeros(whole.cones.size)]
        if (checked := checker.ray(candidate)) is not None:
            return checked[: system.n]
    return np.asarray(ray / abs(ray).max())


def _receding(sides: Vector) -> Vector:
    """The sides that a direction must keep to."""
    return np.where(np.isfinite(sides), 0, sides)
