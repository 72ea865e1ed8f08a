"""The least total by which rows must give, and then the best objective among the ways to give that little."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ..result import Result, Status
from .elastic import Elastic
from .faces import Face
from .oracle import Oracle
from .system import System, Vector

SOLVED = (Status.OPTIMAL, Status.OPTIMAL_INACCURATE)
# The least total is known only within the tolerance, so it may be exceeded by this many times that.
EXCESS = 10
# What truly gives has a reduced cost of zero, and so under this share of its price.
GIVING = 1e-3
# A few more iterations for the least total tell what is tight from what is nearly so. Cones allow less.
SHARP, SHARP_WITH_CONES = 1e-12, 1e-9


class Mended(NamedTuple):
    status: Status
    amounts: Vector | None = None
    """For each of the system's rows, if the least total was found."""
    x: Vector | None = None
    """A point that meets the rows once they have given."""


def mend(system: System, prices: Vector, oracle: Oracle, result: Result | None = None) -> Mended:
    """`result` is that of the system's problem, if it has been solved already."""
    whole, verbose = system.whole(), oracle.settings.verbose
    result = result or oracle.solve(c=system.c, Q=system.Q, **whole.arguments(), verbose=verbose)
    if result.status in (Status.OPTIMAL, Status.UNBOUNDED):
        return Mended(result.status, np.zeros(system.m), result.x if result.status in SOLVED else None)

    elastic = Elastic(system, whole, prices)
    least = _least(elastic, oracle)
    if least.status not in SOLVED:
        return Mended(least.status)
    best = _best(elastic, least, oracle)
    if best.status in SOLVED:
        status = best.status if least.status is Status.OPTIMAL else least.status
        return Mended(status, _amounts(elastic, best.x, oracle), best.x[: system.n])
    status = Status.NUMERICAL_ERROR if best.status is Status.INFEASIBLE else best.status
    return Mended(status, _amounts(elastic, least.x, oracle), least.x[: system.n])


def _least(elastic: Elastic, oracle: Oracle) -> Result:
    """The result for the least total. It is optimal if it meets the user's own tolerance."""
    tol, verbose = oracle.settings.tol, oracle.settings.verbose
    sharp = min(tol, SHARP_WITH_CONES if elastic.part.cones else SHARP)
    least = oracle.solve(**elastic.arguments(), tol=sharp, verbose=verbose)
    is_met = all(error <= tol for error in (least.primal_residual, least.dual_residual, least.gap))
    return replace(least, status=Status.OPTIMAL) if is_met else least


def _best(elastic: Elastic, least: Result, oracle: Oracle) -> Result:
    """The result for the system's own objective at the least total."""
    tol, solve = oracle.settings.tol, partial(oracle.solve, verbose=oracle.settings.verbose)
    excess = EXCESS * tol * least.objective
    face = Face(elastic, least, excess)
    s, z = least.x[elastic.n :], least.z[elastic.n :]
    if not np.any((s > 0) & (z < GIVING * elastic.prices)):  # A total of zero says nothing of what is tight.
        return solve(**face.limited())
    best = solve(**face.flat())
    if best.status not in (*SOLVED, Status.UNBOUNDED):
        return solve(**face.limited())
    if best.status in SOLVED and face.tight_cones().any():
        # Along a curved boundary the excess gains its root, and so twice its price. Rays allow no such gain.
        exact, gain = solve(**face.on_rays()), 2 * abs(best.y[0]) * excess + tol * abs(best.objective)
        if exact.status is Status.OPTIMAL and exact.objective <= best.objective + 2 * gain:
            return exact
    return best


def _amounts(elastic: Elastic, point: Vector, oracle: Oracle) -> Vector:
    """What is within the tolerance of both its row's terms and the total is noise."""
    x, s, _ = np.split(point, [elastic.n, elastic.n + len(elastic.rows)])
    sizes = np.minimum((abs(elastic.system.A) @ abs(x))[elastic.rows], elastic.prices @ s / elastic.prices)
    return elastic.amounts(np.where(s > oracle.settings.tol * sizes, s, 0))
