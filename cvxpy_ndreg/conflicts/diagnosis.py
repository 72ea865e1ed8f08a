"""From a solve's result to a conflict or a ray, in rows and columns."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from ..result import Result, Status
from .oracle import Oracle
from .rays import essential_ray
from .shrinking import FIRM, Conflict
from .suspects import localized
from .system import NOBODY, Mask, System

Side = Literal["lower", "upper"]

# The matrix entries that trials may spend on the rows within constraints, and again on the bounds.
DETAIL_BUDGET = 3_000_000


@dataclass(frozen=True)
class Diagnosis:
    status: Status
    rows: list[int] = field(default_factory=list)
    bounds: list[tuple[int, Side, float]] = field(default_factory=list)
    moves: list[tuple[int, float]] = field(default_factory=list)
    irreducible: bool = False
    """Every constraint was shown to be needed."""
    minimal: bool = False
    """So was every row and every bound."""


def diagnose(system: System, oracle: Oracle, result: Result | None = None) -> Diagnosis:
    """`result` is that of the system's problem, if it has been solved already."""
    if (crossing := system.crossing()) is not None:
        return _infeasible(system, crossing, irreducible=True, minimal=True)
    result = result or _solve(system, oracle)
    if result.status is Status.UNBOUNDED:
        ray = essential_ray(system, result.x, oracle)
        return Diagnosis(result.status, moves=[(int(j), float(ray[j])) for j in np.flatnonzero(ray)])
    if result.status is not Status.INFEASIBLE:
        return Diagnosis(result.status)

    m, n, owners = system.m, system.n, system.owners
    weights = system.weights(np.arange(m), result.y, np.arange(n), result.z)
    conflict = Conflict(system, oracle, localized(system, weights, oracle))
    is_owned, firm_bounds = owners != NOBODY, np.full(2 * n, FIRM)
    # Coarse to fine. A member that is needed stays so when the others lose some of their conditions.
    minimal = irreducible = conflict.shrink(np.r_[np.where(is_owned, owners, FIRM), firm_bounds])
    if np.bincount(owners[is_owned & conflict.conditions[:m]]).max(initial=0) > 1:
        minimal &= conflict.shrink(np.r_[np.where(is_owned, np.arange(m), FIRM), firm_bounds], DETAIL_BUDGET)
    minimal &= conflict.shrink(np.r_[np.full(m, FIRM), np.arange(2 * n)], DETAIL_BUDGET)
    return _infeasible(system, conflict.conditions, irreducible, minimal)


def _solve(system: System, oracle: Oracle) -> Result:
    p = system.problem
    sides = {name: getattr(system, name) for name in ("row_lower", "row_upper", "lower", "upper")}
    result = oracle.solve(c=p.c, Q=p.Q, A=p.A, **sides, verbose=oracle.settings.verbose)
    if result.status in (Status.ITERATION_LIMIT, Status.NUMERICAL_ERROR, Status.OPTIMAL_INACCURATE):
        # A conflict does not depend on the objective, which may be what got in the way.
        bare = oracle.solve(c=np.zeros(p.n), A=p.A, **sides)
        return bare if bare.status is Status.INFEASIBLE else result
    return result


def _infeasible(system: System, conditions: Mask, irreducible: bool, minimal: bool) -> Diagnosis:
    has_row, has_lower, has_upper = system.split(conditions)
    rows = np.flatnonzero(has_row & (system.owners != NOBODY)).tolist()
    bounds: list[tuple[int, Side, float]] = []
    bounds += [(int(j), "lower", float(system.lower[j])) for j in np.flatnonzero(has_lower)]
    bounds += [(int(j), "upper", float(system.upper[j])) for j in np.flatnonzero(has_upper)]
    return Diagnosis(Status.INFEASIBLE, rows, sorted(bounds), irreducible=irreducible, minimal=minimal)
