"""Explanations in terms of rows and columns, by index or by name."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ..files.model import Model, cone_rows
from ..forms.inputs import INFINITE_SIDE, read_problem
from ..result import Result
from ..settings import parse_settings
from .diagnosis import Diagnosis, diagnose
from .layout import Table, bound_text, move_text, number, table
from .oracle import Oracle
from .report import Bound, Explanation, Move
from .system import System

MOST_TERMS = 5


def explain_arrays(
    c: Any,
    Q: Any = None,
    A: Any = None,
    row_lower: Any = None,
    row_upper: Any = None,
    lower: Any = None,
    upper: Any = None,
    *,
    G: Any = None,
    h: Any = None,
    cones: Any = None,
    **settings: Any,
) -> Explanation:
    oracle = Oracle(parse_settings(settings))
    system = System(
        read_problem(c, Q, A, row_lower, row_upper, lower, upper, False, G, h, cones, INFINITE_SIDE)
    )
    found = diagnose(system, oracle)
    rows = [i for i in found.rows if i < system.first_cone]
    in_conflict = [i - system.first_cone for i in found.rows[len(rows) :]]
    tables = [
        table("Rows", rows, lambda i: (f"row {i}", _row_text(system, i, range(system.n)))),
        table("Cones", in_conflict, lambda k: (f"cone {k}", _cone_text(system, k))),
    ]
    return replace(_report(found, oracle, rows, range(system.m), range(system.n), tables), cones=in_conflict)


def explain_model(model: Model, settings: dict[str, Any], result: Result | None = None) -> Explanation:
    """`result` is that of the model's solve, if there has been one."""
    oracle, names = Oracle(parse_settings(settings)), model.column_names
    system = System(read_problem(**model.arrays(), copy=False, infinity=INFINITE_SIDE))
    found = diagnose(system, oracle, result)
    origins = [*range(system.first_cone), *cone_rows(model)]
    rows = sorted(origins[i] for i in found.rows)

    def describe(i: int) -> tuple[str, ...]:
        return model.row_names[i], "a quadratic row" if i in model.row_Q else _row_text(system, i, names)

    return _report(found, oracle, rows, model.row_names, names, [table("Rows", rows, describe)])


def _report(
    found: Diagnosis,
    oracle: Oracle,
    rows: list[int],
    row_keys: Sequence[int | str],
    column_keys: Sequence[int | str],
    row_tables: list[Table],
) -> Explanation:
    bounds = [Bound(column_keys[j], (), side, value) for j, side, value in found.bounds]
    ray = [Move(column_keys[j], (), rate) for j, rate in found.moves]
    tables = [
        *row_tables,
        table("Bounds", bounds, lambda b: (_column_name(b.variable), bound_text(b.side, b.value))),
        table(
            "Variables that run away", ray, lambda move: (_column_name(move.variable), move_text(move.rate))
        ),
    ]
    return Explanation(
        found.status,
        constraints=[row_keys[i] for i in rows],
        entries={},
        bounds=bounds,
        ray=ray,
        irreducible=found.irreducible,
        minimal=found.minimal,
        solves=oracle.solves,
        _tables=tables,
        rows=rows,
        columns=sorted({j for j, _, _ in found.bounds} | {j for j, _ in found.moves}),
    )


def _cone_text(system: System, k: int) -> str:
    return f"rows {system.cones.start[k]} to {system.cones.start[k + 1] - 1} of h - G @ x"


def _column_name(key: int | str) -> str:
    return key if isinstance(key, str) else f"x[{key}]"


def _row_text(system: System, i: int, column_keys: Sequence[int | str]) -> str:
    row = system.A[[i]]
    terms = [
        ("- " if a < 0 else "+ ") + ("" if abs(a) == 1 else f"{abs(a):g} ") + _column_name(column_keys[j])
        for j, a in zip(row.indices[:MOST_TERMS].tolist(), row.data, strict=False)
    ]
    if row.nnz > MOST_TERMS:
        terms.append(f"+ ({row.nnz - MOST_TERMS:,} more)")
    activity = " ".join(terms).removeprefix("+ ") or "0"
    lower, upper = system.row_lower[i], system.row_upper[i]
    if lower == upper:
        return f"{activity} = {number(upper)}"
    if lower == -math.inf:
        return f"{activity} <= {number(upper)}"
    if upper == math.inf:
        return f"{activity} >= {number(lower)}"
    return f"{number(lower)} <= {activity} <= {number(upper)}"
