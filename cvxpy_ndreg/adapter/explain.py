"""`explain`, and its report in the terms of a CVXPY problem."""

import math
import os
from collections import defaultdict
from typing import Any

import cvxpy as cp

from ..cones._cones import Cones
from ..conflicts.arrays import explain_arrays, explain_model
from ..conflicts.diagnosis import diagnose
from ..conflicts.layout import Table, bound_text, listed, move_text, table
from ..conflicts.oracle import Oracle
from ..conflicts.report import Bound, Explanation, Index, Move
from ..files import Model
from ..forms.inputs import symmetric_part
from ..linalg.newton.convexity import IndefiniteError
from ..result import Result
from ..settings import parse_settings
from .kinds import shape_of
from .session import forgivable_defect
from .tracing import Trace

# A constant with more entries than this is shown by its shape.
LARGEST_SHOWN = 6


def explain(*args: Any, **kwargs: Any) -> Explanation:
    """Say why a problem is infeasible or unbounded.

        explain(problem, **settings)    # A CVXPY problem, or a Model from `read`.
        explain(c, Q=None, A=None, row_lower=None, row_upper=None, lower=None, upper=None, **settings)
        explain(c, ..., G=G, h=h, cones=cones, **settings)

    The problem need not have been solved, and is left as it was. The settings are those of `solve`, and
    `time_limit` covers all the solves together.
    """
    if "problem" in kwargs:
        args = kwargs.pop("problem"), *args
    if not args and "c" not in kwargs:
        raise TypeError("explain needs a CVXPY problem, a model from ndreg.read, or the arguments of solve")
    if args:
        _refuse_near_miss(args[0])
    if not args or not isinstance(args[0], cp.Problem | Model):
        return explain_arrays(*args, **kwargs)
    problem, *extra = args
    if extra:
        raise TypeError("explain takes only settings after a problem or a model, and takes them by name")
    return explain_model(problem, kwargs) if isinstance(problem, Model) else _explain_problem(problem, kwargs)


def _refuse_near_miss(given: object) -> None:
    """These would otherwise be taken for the vector c, and get a complaint about that."""
    if isinstance(given, str | os.PathLike):
        raise TypeError("explain does not read files: pass ndreg.read(path)")
    if isinstance(given, Result):
        raise TypeError("explain needs the problem that was solved, not its Result")
    parts = given if isinstance(given, list | tuple) else [given]
    if any(isinstance(part, cp.Constraint) for part in parts):
        raise TypeError("explain needs a whole problem: pass cp.Problem(cp.Minimize(0), constraints)")


class _ForgivingOracle(Oracle):
    """It takes every Q that a solve through CVXPY takes."""

    def solve(self, cones: Cones, **arguments: Any) -> Result:
        try:
            return super().solve(cones, **arguments)
        except IndefiniteError:
            Q = symmetric_part(arguments["Q"])
        return super().solve(cones, **arguments | {"Q": forgivable_defect(Q, self.settings).convex})


def _explain_problem(problem: cp.Problem, settings: dict[str, Any]) -> Explanation:
    chosen = parse_settings(settings)
    trace = Trace(problem)
    oracle = _ForgivingOracle(chosen)
    found = diagnose(trace.system, oracle)
    by_owner: dict[int, set[Any]] = defaultdict(set)
    for row in found.rows:
        by_owner[int(trace.system.owners[row])].add(trace.entry(row))
    positions = sorted(by_owner)
    entries = {trace.constraints[k]: sorted(by_owner[k]) for k in positions}
    bounds = [Bound(*trace.variable(j), side, value) for j, side, value in found.bounds]
    ray = [Move(*trace.variable(j), rate) for j, rate in found.moves if trace.is_users(j)]
    listed_count = len(problem.constraints)

    def describe(k: int) -> tuple[str, ...]:
        constraint = trace.constraints[k]
        place = f"constraints[{k}]" if k < listed_count else "within an expression"
        name = getattr(constraint, "label", None) or place  # Labels came with CVXPY 1.8.
        return name, _text(constraint), _where(entries[constraint], math.prod(shape_of(constraint)))

    tables = [
        table("Constraints", positions, describe),
        table(
            "The domain of the objective",
            [problem.objective] * found.domain,
            lambda goal: (_text(goal.expr),),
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
    )


def _grouped(title: str, facts: list[tuple[cp.Variable, str, Any]]) -> Table:
    """One line for the entries of a variable of which the same is said."""
    groups: dict[tuple[cp.Variable, str], list[Any]] = defaultdict(list)
    for variable, statement, index in facts:
        groups[variable, statement].append(index)

    def describe(key: tuple[cp.Variable, str]) -> tuple[str, ...]:
        variable, statement = key
        name = getattr(variable, "label", None) or variable.name()
        return name, statement, _where(sorted(groups[key]), variable.size)

    return table(title, list(groups), describe)


def _where(indices: list[Index], size: int) -> str:
    if len(indices) == size:
        return "" if size == 1 else f"at all {size:,} entries"
    return "at " + listed(indices, lambda index: str([index] if isinstance(index, int) else list(index)))


class _Outline(cp.Constant):  # type: ignore[misc]
    def name(self) -> str:
        return f"<{' x '.join(map(str, self.shape))} {'values' if self.ndim == 1 else 'array'}>"


def _text(part: Any) -> str:
    """A constraint or an expression."""
    large = [constant for constant in part.constants() if constant.size > LARGEST_SHOWN]
    outlines = {id(constant): _Outline(constant.value) for constant in large}
    return str(part.tree_copy(outlines) if large else part)
