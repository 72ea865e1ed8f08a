"""`explain`, and its report in the terms of a CVXPY problem."""

from collections import defaultdict
from typing import Any

import cvxpy as cp
import numpy as np

from ..conflicts.arrays import explain_arrays, explain_model
from ..conflicts.diagnosis import diagnose
from ..conflicts.folding import conflict_table
from ..conflicts.layout import Table, bound_text, listed, move_text, table
from ..conflicts.report import Bound, Explanation, Index, Move
from ..conflicts.shortfalls import shortfalls
from ..files import Model
from ..settings import parse_settings
from .arguments import take_problem
from .oracle import ForgivingOracle
from .tracing import Trace
from .wording import index_text, name_of, text


def explain(*args: Any, **kwargs: Any) -> Explanation:
    """Say why a problem is infeasible, and by how much, or why it is unbounded.

        explain(problem, **settings)    # A CVXPY problem, or a Model from `read`.
        explain(c, Q=None, A=None, row_lower=None, row_upper=None, lower=None, upper=None, **settings)
        explain(c, ..., G=G, h=h, cones=cones, **settings)

    The problem need not have been solved, and is left as it was. The settings are those of `solve`, and
    `time_limit` covers all the solves together.
    """
    rest = list(args)
    problem = take_problem("explain", rest, kwargs)
    if problem is None:
        return explain_arrays(*rest, **kwargs)
    if rest:
        raise TypeError("explain takes only settings after a problem or a model, and takes them by name")
    return explain_model(problem, kwargs) if isinstance(problem, Model) else _explain_problem(problem, kwargs)


def _explain_problem(problem: cp.Problem, settings: dict[str, Any]) -> Explanation:
    chosen = parse_settings(settings)
    trace = Trace(problem, "explain")
    oracle = ForgivingOracle(chosen)
    found = diagnose(trace.system, oracle)
    short, rows_of = shortfalls(trace.system, found, oracle), defaultdict(list)
    for row in found.rows:
        rows_of[int(trace.system.owners[row])].append(row)
    entries = {trace.constraints[k]: sorted(set(map(trace.entry, rows_of[k]))) for k in short}
    bounds = [Bound(*trace.variable(j), side, value) for j, side, value in found.bounds]
    ray = [Move(*trace.variable(j), rate) for j, rate in found.moves if trace.is_users(j)]

    def describe(k: int) -> tuple[str, ...]:
        name, written, parameters = trace.describe(k, np.array(rows_of[k]))
        return name, written, _where(entries[trace.constraints[k]], trace.size(k)), parameters

    tables = [
        conflict_table("Constraints", short, describe),
        table(
            "The domain of the objective",
            [problem.objective] * found.domain,
            lambda goal: (text(goal.expr),),
        ),
        _grouped("Variable bounds", [(b.variable, bound_text(b.side, b.value), b.index) for b in bounds]),
        _grouped(
            "Variables that run away", [(move.variable, move_text(move.rate), move.index) for move in ray]
        ),
    ]
    return Explanation(
        found.status,
        constraints=list(entries),
        entries=entries,
        bounds=bounds,
        ray=ray,
        irreducible=found.irreducible,
        minimal=found.minimal,
        solves=oracle.solves,
        _tables=tables,
        domain=found.domain,
        amounts={trace.constraints[k]: short[k].amount for k in short},
    )


def _grouped(title: str, facts: list[tuple[cp.Variable, str, Any]]) -> Table:
    """One line for the entries of a variable of which the same is said."""
    groups: dict[tuple[cp.Variable, str], list[Any]] = defaultdict(list)
    for variable, statement, index in facts:
        groups[variable, statement].append(index)

    def describe(key: tuple[cp.Variable, str]) -> tuple[str, ...]:
        variable, statement = key
        return name_of(variable), statement, _where(sorted(groups[key]), variable.size)

    return table(title, list(groups), describe)


def _where(indices: list[Index], size: int) -> str:
    if len(indices) == size:
        return "" if size == 1 else f"at all {size:,} entries"
    return "at " + listed(indices, index_text)
