"""What `relax` returns, and the way to it from a user's constraints and weights."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..reporting.log import counted
from ..result import Result, Status
from .layout import Table, amount_text, as_html, as_text, listed, table
from .mending import SOLVED, mend
from .oracle import Oracle
from .statement import Statement
from .system import Indices, Vector

CAUSES = {
    Status.ITERATION_LIMIT: "the iteration limit",
    Status.TIME_LIMIT: "the time limit",
    Status.NUMERICAL_ERROR: "numerical trouble",
}
HOPELESS = (
    "No relaxation of these constraints will do: the other constraints, the variables' bounds and the "
    "domains of the functions conflict by themselves."
)


@dataclass(frozen=True, repr=False, eq=False)
class Relaxation:
    """The least by which constraints must give. Print it, or leave it as the last line of a notebook's cell.

    Constraints and variables are CVXPY's objects for a CVXPY problem, and names for a `Model`. For arrays, a
    row is its index and a cone is ("cone", its place).
    """

    status: Status
    """That of the relaxed problem. It is infeasible if the other constraints conflict by themselves."""
    amounts: dict[Any, Any]
    """For each constraint that may give, by how much each entry does. It is empty if that was not found."""
    total: float
    """The weighted sum of the amounts."""
    value: float
    """The best objective among the relaxations with that total."""
    values: Any
    """The variables' values there, by variable, or as a vector for arrays. None if there is no point."""
    iterations: int
    """Those of all the solves together."""
    _table: Table

    def __str__(self) -> str:
        return as_text(*self._content())

    __repr__ = __str__

    def _repr_html_(self) -> str:
        return as_html(*self._content())

    def _content(self) -> tuple[str, list[Table], str]:
        if self.status is Status.INFEASIBLE:
            return HOPELESS, [], ""
        if math.isnan(self.total):
            return f"Inconclusive: {CAUSES[self.status]} came before the least relaxation.", [], ""
        count = len(self._table.lines) + self._table.omitted
        if not count:
            return "The problem is feasible as it is.", [], self._outcome()
        giving = f"{counted(count, 'constraint')} {'gives' if count == 1 else 'give'}"
        summary = f"The problem is feasible if {giving}, by a weighted total of {amount_text(self.total)}."
        return summary, [self._table], self._outcome()

    def _outcome(self) -> str:
        if self.status is Status.UNBOUNDED:
            return "Its objective is then unbounded."
        if self.status in CAUSES:
            return f"The best objective was not found: {CAUSES[self.status]} came first."
        doubt = " These figures may be inaccurate." * (self.status is Status.OPTIMAL_INACCURATE)
        return f"The best objective is then {amount_text(self.value)}.{doubt}"


def relax_statement(
    statement: Statement, constraints: Any, weights: Any, oracle: Oracle, result: Result | None = None
) -> Relaxation:
    """`result` is that of the statement's system, if it has been solved already."""
    system, rows_of = statement.system, statement.system.rows_by_owner(len(statement.keys))
    chosen, prices = _weighted(statement, constraints, weights), np.full(system.m, np.inf)
    for k, weight in chosen.items():
        prices[rows_of[k]] = _prices(statement, k, rows_of[k], weight)
    status, amounts, x = mend(system, prices, oracle, result)

    objective = {Status.INFEASIBLE: math.inf, Status.UNBOUNDED: -math.inf}.get(status, math.nan)
    if x is not None and status in SOLVED:
        objective = float(system.c @ x + x @ (system.Q @ x) / 2)
    value = statement.offset + statement.sign * objective
    if amounts is None:
        total = math.inf if status is Status.INFEASIBLE else math.nan
        return Relaxation(status, {}, total, value, None, oracle.iterations, Table("", [], 0))
    costs = np.where(amounts > 0, prices, 0) * amounts
    totals = {k: costs[rows_of[k]].sum() for k in chosen}
    giving = sorted((k for k in chosen if totals[k] > 0), key=lambda k: -totals[k])
    return Relaxation(
        status,
        amounts={statement.keys[k]: statement.spread(k, rows_of[k], amounts[rows_of[k]]) for k in chosen},
        total=float(costs.sum()),
        value=value,
        values=None if x is None else statement.values(x),
        iterations=oracle.iterations,
        _table=table("Constraints that give", giving, lambda k: _line(statement, k, rows_of[k], amounts)),
    )


def _weighted(statement: Statement, constraints: Any, weights: Any) -> dict[int, Any]:
    """The weight of each constraint that may give, by its number."""
    numbers = {key: k for k, key in reversed(list(enumerate(statement.keys)))}
    if constraints is None:
        constraints = statement.keys[: statement.listed]
    is_one = isinstance(constraints, str) or not isinstance(constraints, Iterable)
    chosen = [_number(numbers, key) for key in ([constraints] if is_one else constraints)]
    if isinstance(weights, Mapping):
        given = {_number(numbers, key): weight for key, weight in weights.items()}
        if not given.keys() <= set(chosen):
            raise ValueError("weights has a constraint that is not among those that may give")
        return dict.fromkeys(chosen, 1.0) | given
    if weights is None or is_one or np.isscalar(weights):
        return dict.fromkeys(chosen, 1.0 if weights is None else weights)
    if len(weights) != len(chosen):
        raise ValueError(f"weights has {len(weights)} entries, for {counted(len(chosen), 'constraint')}")
    return dict(zip(chosen, weights, strict=True))


def _number(numbers: dict[Any, int], key: Any) -> int:
    try:
        return numbers[key]
    except (KeyError, TypeError):
        raise ValueError(f"{str(key)[:80]} is not one of the problem's constraints") from None


def _prices(statement: Statement, k: int, rows: Indices, weight: Any) -> Vector:
    try:
        prices = statement.gather(k, rows, np.asarray(weight, float))
    except (TypeError, ValueError):
        name = statement.describe(k, rows)[0]
        raise ValueError(f"the weight of {name} must be a number, or an array of its shape") from None
    if not (prices > 0).all():
        raise ValueError(f"the weight of {statement.describe(k, rows)[0]} must be positive")
    return prices


def _line(statement: Statement, k: int, rows: Indices, amounts: Vector) -> tuple[str, ...]:
    rows = rows[amounts[rows] > 0]
    parts = listed(rows.tolist(), lambda i: f"{amount_text(amounts[i])} at {statement.place(i)}", most=5)
    total = f"by {amount_text(amounts[rows].sum())}"
    return *statement.describe(k, rows), total, parts if statement.place(rows[0]) else ""
