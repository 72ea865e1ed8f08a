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
DECIDED = (Status.OPTIMAL, Status.INFEASIBLE)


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
    domain: bool = False
    """The conflict is within the objective's domain."""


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
    weights = system.weights(np.arange(m), np.arange(n), result)
    is_settled = True
    if system.objective_domain.size:
        status, without = oracle.test(system, system.restricted(system.everything()))
        system.keeps_domain, is_settled = status is not Status.INFEASIBLE, status in DECIDED
        weights = weights if system.keeps_domain else without
    conflict = Conflict(system, oracle, localized(system, weights, oracle))
    is_owned, firm_bounds = owners != NOBODY, np.full(2 * n, FIRM)
    # Coarse to fine. A member that is needed stays so when the others lose some of their conditions.
    minimal = irreducible = (
        conflict.shrink(np.r_[np.where(is_owned, owners, FIRM), firm_bounds]) and is_settled
    )
    if np.bincount(owners[is_owned & conflict.conditions[:m]]).max(initial=0) > 1:
        minimal &= conflict.shrink(np.r_[np.where(is_owned, np.arange(m), FIRM), firm_bounds], DETAIL_BUDGET)
    minimal &= conflict.shrink(np.r_[np.full(m, FIRM), np.arange(2 * n)], DETAIL_BUDGET)
    return _infeasible(system, conflict.conditions, irreducible, minimal)


def _solve(system: System, oracle: Oracle) -> Result:
    constraints = system.whole().arguments()
    result = oracle.solve(c=system.c, Q=system.Q, **constraints, verbose=oracle.settings.verbose)
    if result.status in (Status.ITERATION_LIMIT, Status.NUMERICAL_ERROR, Status.OPTIMAL_INACCURATE):
        # A conflict does not depend on the objective, which may be what got in the way.
        bare = oracle.solve(c=np.zeros(system.n), **constraints)
        return bare if bare.status is Status.INFEASIBLE else result
    return result


def _infeasible(system: System, conditions: Mask, irreducible: bool, minimal: bool) -> Diagnosis:
    has_row, has_lower, has_upper = system.split(conditions)
    rows = np.flatnonzero(has_row & (system.owners != NOBODY)).tolist()
    bounds: list[tuple[int, Side, float]] = []
    bounds += [(int(j), "lower", float(system.lower[j])) for j in np.flatnonzero(has_lower)]
    bounds += [(int(j), "upper", float(system.upper[j])) for j in np.flatnonzero(has_upper)]
    return Diagnosis(Status.INFEASIBLE, rows, sorted(bounds), [], irreducible, minimal, system.keeps_domain)
