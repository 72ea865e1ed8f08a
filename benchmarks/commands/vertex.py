"""Solve the LPs of some folders with vertex=True, check each vertex by rank, and time the crossover.

A ratio is the time with the setting over the time without it. Exit with 1 if a claim fails the check.
"""

import warnings
from argparse import ArgumentParser, Namespace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import splu

import cvxpy_ndreg as ndreg

from .. import options
from ..isolation import Row
from ..problem import Problem, Vector
from ..progress import Progress
from ..report import Report
from ..solvers import answer_of
from ..suites import folder_suites
from ..summary import geometric_mean, is_solved
from ..timing import best_time, checked_row, run_suite

# A row is active if it is this near a side, beside 1 and its terms.
ACTIVE = 1e-9
# Columns are independent if a random combination's weights can be found again to this error.
RECOVERED = 1e-4
# The weight of the residual in the augmented system. A small one keeps the condition from being squared.
RESIDUAL_WEIGHT = 1e-8
EQUILIBRATIONS = 5


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("folders", nargs="+", type=Path, metavar="FOLDER")
    options.add_selection(parser)
    options.add_limit(parser, 300)
    options.add_tolerance(parser)


def measure(args: Namespace) -> dict[str, Any]:
    suites = folder_suites(args.folders, args.only, args.skip)
    progress = Progress(sum(map(len, suites.values())))
    tasks: dict[str, Any] = {"vertex": partial(_solve, tol=args.tol)}
    return {title: run_suite(suite, tasks, args.limit, progress)["vertex"] for title, suite in suites.items()}


def _solve(problem: Problem, tol: float) -> Row:
    arguments = problem.arrays()
    interior_seconds, _ = best_time(lambda: ndreg.solve(**arguments))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        seconds, result = best_time(lambda: ndreg.solve(**arguments, vertex=True))
    row = checked_row(problem, answer_of(result), seconds, tol)
    return row | {
        "ratio": seconds / interior_seconds,
        "claimed": result.is_vertex,
        "checked": result.is_vertex and is_solved(row) and is_vertex(problem, result.x),
        "warning": str(caught[-1].message) if caught else "",
    }


def is_vertex(problem: Problem, x: Vector) -> bool:
    """Whether the active rows determine the variables that are not exactly at a bound."""
    activity, near = problem.A @ x, ACTIVE * (1 + abs(problem.A) @ abs(x))
    active = (activity - problem.row_lower <= near) | (problem.row_upper - activity <= near)
    return _has_independent_columns(problem.A[:, (problem.lower < x) & (x < problem.upper)].tocsr()[active])


def _has_independent_columns(C: sp.csr_matrix) -> bool:
    m, n = C.shape
    if n == 0 or m < n:
        return n == 0
    for _ in range(2 * EQUILIBRATIONS):
        largest = abs(C).max(axis=1).toarray().ravel()
        C = (sp.diags(np.where(largest > 0, largest, 1) ** -0.5) @ C).T.tocsr()
    weights = np.random.default_rng(0).standard_normal(n)
    try:
        factors = splu(sp.bmat([[RESIDUAL_WEIGHT * sp.identity(m), C], [C.T, None]], format="csc"))
    except RuntimeError:  # It is exactly singular.
        return False
    return bool(abs(factors.solve(np.r_[C @ weights, np.zeros(n)])[m:] - weights).max() < RECOVERED)


def present(data: dict[str, Any], report: Report) -> None:
    lines, missed = [], []
    for title, rows in data.items():
        ratios = [row["ratio"] for row in rows.values() if row.get("checked")]
        claimed = sum(row.get("claimed", False) for row in rows.values())
        worst = max(ratios, default=None)
        lines.append([title, len(rows), claimed, len(ratios), geometric_mean(ratios), worst])
        report.has_failed |= claimed > len(ratios)
        for name, row in rows.items():
            if not row.get("checked"):
                why = "the claim failed the check" if row.get("claimed") else row.get("warning")
                missed.append([f"{title}/{name}", why or row["status"]])
    report.table(["Folder", "Problems", "Claimed", "Checked", "Time ratio", "Worst ratio"], lines)
    if missed:
        report.table(["No vertex", "Why"], missed)
