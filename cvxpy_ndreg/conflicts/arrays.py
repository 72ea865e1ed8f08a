"""Explanations and relaxations in terms of rows and columns, by index or by name."""

from typing import Any

import numpy as np

from ..files.model import Model
from ..result import Result
from ..settings import parse_settings
from .diagnosis import diagnose
from .folding import conflict_table
from .layout import bound_text, move_text, table
from .oracle import Oracle
from .relaxation import Relaxation, relax_statement
from .report import Bound, Explanation, Move
from .shortfalls import shortfalls
from .sources import Arrays, ModelRows, column_name


def read_arrays(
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
) -> tuple[Arrays, Oracle]:
    oracle = Oracle(parse_settings(settings))
    sides = {"row_lower": row_lower, "row_upper": row_upper, "lower": lower, "upper": upper}
    return Arrays(c=c, Q=Q, A=A, **sides, G=G, h=h, cones=cones), oracle


def explain_arrays(*args: Any, **kwargs: Any) -> Explanation:
    statement, oracle = read_arrays(*args, **kwargs)
    return _explain(statement, statement.system.first_cone, oracle, None)


def explain_model(model: Model, settings: dict[str, Any], result: Result | None = None) -> Explanation:
    """`result` is that of the model's solve, if there has been one."""
    oracle, statement = Oracle(parse_settings(settings)), ModelRows(model)
    return _explain(statement, statement.listed, oracle, result if statement.is_as_solved else None)


def relax_model(
    model: Model, constraints: Any, weights: Any, settings: dict[str, Any], result: Result | None = None
) -> Relaxation:
    oracle, statement = Oracle(parse_settings(settings)), ModelRows(model)
    return relax_statement(
        statement, constraints, weights, oracle, result if statement.is_as_solved else None
    )


def _explain(statement: Arrays | ModelRows, m: int, oracle: Oracle, result: Result | None) -> Explanation:
    """The first m constraints are rows, and any others are cones."""
    found, names = diagnose(statement.system, oracle, result), statement.column_keys
    short = shortfalls(statement.system, found, oracle)
    rows, cones = [k for k in short if k < m], [k for k in short if k >= m]
    bounds = [Bound(names[j], (), side, value) for j, side, value in found.bounds]
    moves = {j: rate for j, rate in found.moves if j < len(names)}
    ray = [Move(names[j], (), rate) for j, rate in moves.items()]

    def describe(k: int) -> tuple[str, ...]:
        return statement.describe(k, np.array([k]))

    tables = [
        conflict_table("Rows", {k: short[k] for k in rows}, describe),
        conflict_table("Cones", {k: short[k] for k in cones}, describe),
        table("Bounds", bounds, lambda b: (column_name(b.variable), bound_text(b.side, b.value))),
        table(
            "Variables that run away", ray, lambda move: (column_name(move.variable), move_text(move.rate))
        ),
    ]
    return Explanation(
        found.status,
        constraints=[statement.keys[k] for k in rows],
        entries={},
        bounds=bounds,
        ray=ray,
        irreducible=found.irreducible,
        minimal=found.minimal,
        solves=oracle.solves,
        _tables=tables,
        rows=rows,
        columns=sorted({j for j, _, _ in found.bounds} | moves.keys()),
        cones=[k - m for k in cones],
        amounts={statement.keys[k]: short[k].amount for k in short},
    )
