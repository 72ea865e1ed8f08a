"""Check that NDREG still solves every quick problem in some folders. Exit with 1 if one is lost.

All runs are in this process. "Quick" is decided by counting and never by a clock, so a problem that has
become slow is lost rather than left out. A small problem is always taken, and a larger one if its first
factorization is light. --at-least guards against problems leaving that way too.
"""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from pathlib import Path
from typing import Any

import cvxpy_ndreg as ndreg

from .. import options
from ..isolation import Row, failure_from
from ..problem import Problem
from ..progress import Progress
from ..report import Report
from ..solvers import answer_of, work_of
from ..suites import folder_suites
from ..summary import WORK_HEADER, is_solved, total, work_per_iteration
from ..timing import checked_row

# Counts of nonzeros, and of flops in one factorization. Together they mark out about a second of solving.
ALWAYS_QUICK_NONZEROS = 30_000
NEVER_QUICK_NONZEROS = 300_000
QUICK_FLOPS = 3e8


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("folders", nargs="+", type=Path, metavar="FOLDER")
    parser.add_argument("--at-least", type=int, default=1, metavar="N", help="fail if fewer are solved")
    options.add_selection(parser)
    options.add_limit(parser, 60)
    options.add_tolerance(parser)


def measure(args: Namespace) -> dict[str, Any]:
    suites = folder_suites(args.folders, args.only, args.skip)
    progress = Progress(sum(map(len, suites.values())))
    results: dict[str, dict[str, Row | None]] = {title: {} for title in suites}
    for title, suite in suites.items():
        for name, get_problem in suite.items():
            row = results[title][name] = _solve_if_quick(get_problem, args.limit, args.tol)
            if row is None:
                progress.note(f"{title}/{name}", "left out")
            else:
                progress.record(f"{title}/{name}", row)
    return {"at_least": args.at_least, "suites": results}


def is_quick(problem: Problem, limit: float) -> bool:
    if problem.nonzeros <= ALWAYS_QUICK_NONZEROS:
        return True
    if problem.nonzeros > NEVER_QUICK_NONZEROS:
        return False
    probe = ndreg.solve(**problem.arrays(), max_iter=1, time_limit=limit)
    return all(step.factor_flops <= QUICK_FLOPS for step in probe.history)


def _solve_if_quick(get_problem: Callable[[], Problem], limit: float, tol: float) -> Row | None:
    try:
        problem = get_problem()
        if not is_quick(problem, limit):
            return None
        result = ndreg.solve(**problem.arrays(), time_limit=limit)
    except Exception as error:
        return failure_from(error)
    return checked_row(problem, answer_of(result), result.times["total"], tol) | work_of(result)


def present(data: dict[str, Any], report: Report) -> None:
    lines, lost, left_out, solved = [], [], [], 0
    for title, results in data["suites"].items():
        rows = {name: row for name, row in results.items() if row is not None}
        good = sum(map(is_solved, rows.values()))
        effort = int(total(rows.values(), "iterations")), total(rows.values(), "seconds")
        work = work_per_iteration(rows.values())
        lines.append([title, good, len(rows) - good, len(results) - len(rows), *effort, *work])
        lost += [(f"{title}/{name}", row) for name, row in rows.items() if not is_solved(row)]
        left_out += [f"{title}/{name}" for name in results if name not in rows]
        solved += good
    report.table(["Folder", "Solved", "Lost", "Left out", "Iterations", "Total s", *WORK_HEADER], lines)
    if left_out:
        report.text(f"Left out as heavy: {', '.join(left_out)}.")
    if lost:
        details = [[name, row["verdict"], row["status"], row.get("error")] for name, row in lost]
        report.table(["Lost", "Verdict", "Status", "Error"], details)
    if solved < data["at_least"]:
        report.text(f"{solved} problems were solved, but at least {data['at_least']} must be.")
    report.has_failed = bool(lost) or solved < data["at_least"]
