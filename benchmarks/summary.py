"""Figures that sum up many rows."""

import math
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from .check import Verdict
from .isolation import Row

WORK_HEADER = ("Solves per iteration", "Passes per iteration")


def geometric_mean(values: Sequence[float], shift: float = 0.0) -> float:
    """A shift keeps the smallest values from dominating."""
    return float(np.exp(np.log(np.add(values, shift)).mean()) - shift) if values else math.nan


def is_solved(row: Row) -> bool:
    return bool(row["verdict"] == Verdict.SOLVED)


def total(rows: Iterable[Row], key: str) -> float:
    return float(sum(row.get(key, 0) for row in rows))


def quotient(numerator: float | None, denominator: float | None) -> float:
    return numerator / denominator if numerator is not None and denominator else math.nan


def work_per_iteration(rows: Iterable[Row]) -> list[float]:
    """NDREG's solves with the factor and passes over A, as means over all the rows' iterations."""
    counted = [row for row in rows if "solves" in row]
    return [quotient(total(counted, key), total(counted, "iterations")) for key in ("solves", "passes")]


def time_ratios(ours: Mapping[str, Row], theirs: Mapping[str, Row]) -> list[float]:
    """Our time over theirs, on each problem where both have the right status."""
    right = {Verdict.SOLVED, Verdict.INEXACT}
    pairs = [(row, theirs[name]) for name, row in ours.items()]
    return [a["seconds"] / b["seconds"] for a, b in pairs if a["verdict"] in right and b["verdict"] in right]


def performance_ratios(costs: Mapping[str, Sequence[float]]) -> dict[str, list[float]]:
    """Dolan and Moré's ratios, in order: each cost over the least on its problem. A failure is infinite."""
    best = [min(column) for column in zip(*costs.values(), strict=True)]
    return {
        label: sorted(
            cost / least if cost < math.inf else cost for cost, least in zip(row, best, strict=True)
        )
        for label, row in costs.items()
    }
