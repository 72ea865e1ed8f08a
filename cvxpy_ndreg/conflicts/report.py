"""What `explain` returns."""

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ..reporting.log import counted
from ..result import Status
from .diagnosis import Side
from .layout import Table, as_html, as_text

Index = int | tuple[int, ...]

SUMMARIES = {
    Status.OPTIMAL: "The problem is feasible and bounded, so there is nothing to explain.",
    Status.OPTIMAL_INACCURATE: "The problem was solved, though inaccurately. No conflict or ray was found.",
    Status.UNBOUNDED: "The problem is unbounded: its objective improves without limit.",
    Status.ITERATION_LIMIT: "Inconclusive: the iteration limit came before any solution, conflict or ray.",
    Status.TIME_LIMIT: "Inconclusive: the time limit came before any solution, conflict or ray.",
    Status.NUMERICAL_ERROR: "Inconclusive: numerical trouble came before any solution, conflict or ray.",
}


class Bound(NamedTuple):
    """`variable[index]` is at least, or at most, `value`. The index of a scalar is ()."""

    variable: Any
    index: Index  # type: ignore[assignment]
    side: Side
    value: float


class Move(NamedTuple):
    """`variable[index]` changes at this rate along the ray."""

    variable: Any
    index: Index  # type: ignore[assignment]
    rate: float


@dataclass(frozen=True, repr=False, eq=False)
class Explanation:
    """Why a problem has no solution. Print it, or leave it as the last line of a notebook's cell.

    Constraints and variables are CVXPY's objects for a CVXPY problem, names for a `Model`, and indices
    for arrays.
    """

    status: Status
    constraints: list[Any]
    """The constraints that cannot hold together within the variables' bounds."""
    entries: dict[Any, list[Index]]
    """For each CVXPY constraint among them, the indices of the entries that take part."""
    bounds: list[Bound]
    """The variable bounds that take part."""
    ray: list[Move]
    """If the problem is unbounded, a direction in which the objective improves for ever."""
    irreducible: bool
    """It was shown that without any one of `constraints` the others can hold."""
    minimal: bool
    """The same was shown of every entry and every bound."""
    solves: int
    """The number of solves that it took, most of them small."""
    _tables: list[Table]
    rows: list[int] = field(default_factory=list)
    """For arrays or a `Model`, the indices of `constraints`."""
    columns: list[int] = field(default_factory=list)
    """For arrays or a `Model`, the indices of `variables`."""
    cones: list[int] = field(default_factory=list)
    """For arrays, the cones that take part, by their places in the argument `cones`."""
    domain: bool = False
    """The domain of the objective takes part, as x >= 0 may where it has `sqrt(x)`."""
    amounts: dict[Any, float] = field(default_factory=dict)
    """By how much each constraint alone must give to end this conflict, in its units, over its entries.

    It is infinite if no amount will do, and NaN if it was not found. A cone of arrays is ("cone", its place).
    """

    @property
    def variables(self) -> list[Any]:
        """The variables whose bounds take part, or that run away."""
        parts: list[Bound | Move] = [*self.bounds, *self.ray]
        return list(dict.fromkeys(part.variable for part in parts))

    def __str__(self) -> str:
        return as_text(*self._content())

    __repr__ = __str__

    def _repr_html_(self) -> str:
        return as_html(*self._content())

    def _content(self) -> tuple[str, list[Table], str]:
        tables = [table for table in self._tables if table.lines]
        if self.status is not Status.INFEASIBLE:
            return SUMMARIES[self.status], tables, ""
        counts = {"constraint": self.constraints, "cone": self.cones, "variable bound": self.bounds}
        kinds = [counted(len(members), noun) for noun, members in counts.items() if members]
        culprits = " and ".join(kinds + ["the domain of the objective"] * self.domain)
        together = " together" if self._size() > 1 else ""
        return (
            f"The problem is infeasible: {culprits} cannot hold{together}.",
            tables,
            self._advice() + self._remedy(),
        )

    def _remedy(self) -> str:
        if not any(map(math.isfinite, self.amounts.values())):
            return ""
        return (
            "\nAny one constraint ends it by giving what it is short by. ndreg.relax mends the whole problem."
        )

    def _size(self) -> int:
        return len(self.constraints) + len(self.cones) + len(self.bounds) + self.domain

    def _advice(self) -> str:
        if not self.irreducible:
            return "Some of these may not be needed: a trial without them was inconclusive, or time ran out."
        if not self.minimal:
            return "Each constraint is needed for this conflict. Some of the entries or bounds may not be."
        if self._size() == 1:
            return "The problem may have other conflicts."
        return "Each is needed: without any one, this conflict goes. The problem may have others."
