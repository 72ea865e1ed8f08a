"""Each solver's way through a sequence of problems in which only vectors change.

A resolver is a generator. It sets its solver up and solves the first problem. Then for each later problem
it yields that problem, the seconds taken to update and solve, and the answer.
"""

from collections.abc import Callable, Iterator
from importlib import import_module
from itertools import pairwise
from time import perf_counter
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

import cvxpy_ndreg as ndreg

from .check import Answer
from .models import compiled, neutral_form
from .problem import Problem
from .sequences import Series, assign
from .solvers import Piqp, answer_of

Steps = Iterator[tuple[Problem, float, Answer]]
Resolver = Callable[[Series], Steps]
OSQP_ITERATIONS = 100_000


def ndreg_steps(series: Series, warm_start: bool) -> Steps:
    problems = _problems(series)
    solver = ndreg.Solver(**problems[0].arrays())
    solver.solve()
    for problem, changes in zip(problems[1:], _changes([p.arrays() for p in problems]), strict=True):
        start = perf_counter()
        solver.update(**changes)
        result = solver.solve(warm_start=warm_start)
        yield problem, perf_counter() - start, answer_of(result)


def cvxpy_steps(series: Series, warm_start: bool) -> Steps:
    model, (first, *later) = series.build()
    assign(model, first)
    model.solve(solver="NDREG")
    for values in later:
        start = perf_counter()
        assign(model, values)
        model.solve(solver="NDREG", warm_start=warm_start)
        seconds = perf_counter() - start
        yield compiled(model, "NDREG"), seconds, answer_of(model.solver_stats.extra_stats)


def piqp_steps(series: Series) -> Steps:
    problems = _problems(series)
    forms = [Piqp(problem, {}) for problem in problems]
    solver = forms[0].solve()
    for problem, changes in zip(problems[1:], _changes([form.data for form in forms]), strict=True):
        start = perf_counter()
        solver.update(**changes)
        solver.solve()
        yield problem, perf_counter() - start, forms[0].answer(solver)


def osqp_steps(series: Series, eps: float) -> Steps:
    problems = _problems(series)
    _, lower, upper = problems[0].stacked()
    m, binds = problems[0].A.shape[0], np.isfinite(lower) | np.isfinite(upper)
    forms = [_osqp_form(problem, binds) for problem in problems]
    solver = import_module("osqp").OSQP()
    solver.setup(
        **forms[0], eps_abs=eps, eps_rel=eps, polishing=True, max_iter=OSQP_ITERATIONS, verbose=False
    )
    solver.solve()
    for problem, changes in zip(problems[1:], _changes(forms), strict=True):
        start = perf_counter()
        solver.update(**changes)
        found = solver.solve()
        seconds = perf_counter() - start
        duals = np.zeros(binds.size)
        duals[binds] = -found.y
        status = "optimal" if found.info.status == "solved" else found.info.status
        yield problem, seconds, Answer(status, found.info.iter, np.array(found.x), duals[:m], duals[m:])


def _osqp_form(problem: Problem, binds: NDArray[np.bool_]) -> dict[str, Any]:
    rows, lower, upper = (part[binds] for part in problem.stacked())
    return {"P": sp.triu(problem.Q).tocsc(), "q": problem.c, "A": sp.csc_matrix(rows), "l": lower, "u": upper}


def _problems(series: Series) -> list[Problem]:
    model, sequence = series.build()
    problems = []
    for values in sequence:
        assign(model, values)
        problems.append(neutral_form(model))
    return problems


def _changes(forms: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """For each step, only the arguments that differ from the step before, as a user would pass them."""

    def differs(old: Any, new: Any) -> bool:
        return bool((old != new).nnz) if sp.issparse(new) else not np.array_equal(old, new)

    return [{key: new[key] for key in new if differs(old[key], new[key])} for old, new in pairwise(forms)]
