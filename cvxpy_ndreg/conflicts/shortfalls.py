"""By how much each constraint of a conflict would have to give, for its rows to hold within all the bounds.

A minimal system of linear conditions has just one certificate y. Row i then ends the conflict by giving
margin / |y_i|, so one solve serves them all. Otherwise each constraint takes a solve of its own.
"""

import math
from typing import NamedTuple

import numpy as np

from ..result import Status
from .diagnosis import DETAIL_BUDGET, Diagnosis
from .elastic import Elastic
from .oracle import Oracle
from .shrinking import OVERHEAD
from .system import NOBODY, Subsystem, System
from .uniqueness import CLEAR_SHARE


class Shortfall(NamedTuple):
    amount: float
    """Summed over the constraint's entries. It is infinite if none will do, and NaN if it was not found."""
    weight: float
    """The size of the constraint's term in the certificate's margin."""


def shortfalls(system: System, found: Diagnosis, oracle: Oracle) -> dict[int, Shortfall]:
    """By the number of each constraint in the conflict, in ascending order."""
    if not found.rows:
        return {}
    rows, conditions = np.array(found.rows), system.everything()
    conditions[: system.m] = np.isin(np.arange(system.m), rows)
    part = system.restricted(conditions)
    members, member_of_row = np.unique(system.owners[rows], return_inverse=True)
    if oracle.is_out_of_time():
        return dict.fromkeys(members.tolist(), Shortfall(math.nan, 0))
    elastic = Elastic(system, part, np.where(system.owners == NOBODY, np.inf, 1 / system.row_sizes))
    result = oracle.solve(**elastic.arguments())
    terms = system.with_definitions(np.nan_to_num(elastic.margin_terms(result)), rows)
    weights, amounts = abs(np.bincount(member_of_row, terms)), np.full(len(members), np.nan)

    if _has_one_certificate(part, found) and result.status is Status.OPTIMAL and not elastic.least.any():
        is_clear = abs(result.y) * system.row_sizes[rows] > CLEAR_SHARE
        np.fmin.at(amounts, member_of_row[is_clear], result.objective / abs(result.y[is_clear]))
    unknown = [k for k in np.argsort(-weights, kind="stable") if np.isnan(amounts[k])]
    for k in unknown[: math.ceil(DETAIL_BUDGET / (OVERHEAD + part.A.nnz))]:
        if not oracle.is_out_of_time():
            amounts[k] = _alone(system, part, members[k], oracle)
    return dict(zip(members.tolist(), map(Shortfall, amounts.tolist(), weights.tolist()), strict=True))


def _has_one_certificate(part: Subsystem, found: Diagnosis) -> bool:
    """Whether the part is linear, and has no definition or bound beyond a minimal conflict."""
    bounds = int(np.isfinite([part.lower, part.upper]).sum())
    return (
        found.minimal and not part.cones and (len(part.rows), bounds) == (len(found.rows), len(found.bounds))
    )


def _alone(system: System, part: Subsystem, member: int, oracle: Oracle) -> float:
    elastic = Elastic(system, part, np.where(system.owners == member, 1, np.inf))
    result = oracle.solve(**elastic.arguments())
    is_decided = result.status in (Status.OPTIMAL, Status.INFEASIBLE)
    return result.objective + elastic.least.sum() if is_decided else math.nan
