"""Run NDREG beside other solvers, on generated models or on folders of problem files.

    compare
    compare netlib --solvers ndreg piqp hipo --skip 'qap*'
    compare --only 'wide-*' --solvers ndreg ndreg:regularization=uniform

A folder holds MPS, QPS or LP files, gzipped or not, or .npz files as benchmarks/problem.py describes.
Its optima.json, if any, maps each name to the optimal objective, "infeasible" or "unbounded".
"""

import math
from argparse import ArgumentParser, Namespace
from collections import Counter
from functools import partial
from pathlib import Path
from typing import Any

from .. import options
from ..check import LEGEND, Verdict
from ..isolation import Row
from ..problem import Problem
from ..progress import Progress
from ..report import Cell, Report, formatted
from ..solvers import SOLVERS, is_installed, parse_solver
from ..suites import folder_suites, model_suite, non_empty
from ..summary import geometric_mean, is_solved, time_ratio, total
from ..timing import Results, best_time, checked_row, run_suite

DEFAULT_SOLVERS = ("ndreg", "piqp", "clarabel", "highs", "hipo", "cvxpy-ndreg", "cvxpy-clarabel")
SHIFT_SECONDS = 1e-3
# A larger suite has its times by problem only in the JSON file, unless --each is given.
LISTED_PROBLEMS = 20


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("folders", nargs="*", type=Path, metavar="FOLDER", help="without one, the models")
    parser.add_argument(
        "--solvers",
        nargs="+",
        metavar="SOLVER[:NAME=VALUE,...]",
        help=f"any of {', '.join(SOLVERS)} (those installed of {', '.join(DEFAULT_SOLVERS)})",
    )
    parser.add_argument("--seed", type=int, default=0, help="of the generated models (%(default)s)")
    parser.add_argument("--each", action="store_true", help="list the times by problem, however many")
    options.add_size(parser)
    options.add_selection(parser)
    options.add_limit(parser, 60)
    options.add_tolerance(parser)


def measure(args: Namespace) -> dict[str, Any]:
    labels = args.solvers or [name for name in DEFAULT_SOLVERS if is_installed(SOLVERS[name].module)]
    for label in labels:
        parse_solver(label)
    if args.folders:
        suites = folder_suites(args.folders, args.only, args.skip)
    else:
        suites = non_empty({"models": model_suite(args.size, args.only, args.skip, args.seed)})
    tasks: dict[str, Any] = {label: partial(time_solver, label, args.tol) for label in labels}
    progress = Progress(len(tasks) * sum(map(len, suites.values())))
    results = {title: run_suite(suite, tasks, args.limit, progress) for title, suite in suites.items()}
    return {"limit": args.limit, "tol": args.tol, "each": args.each, "suites": results}


def time_solver(label: str, tol: float, problem: Problem) -> Row:
    entry, settings = parse_solver(label)
    contender = entry.build(problem, settings)
    seconds, outcome = best_time(contender.solve)
    return checked_row(problem, contender.answer(outcome), seconds, tol)


def present(data: dict[str, Any], report: Report) -> None:
    report.text(f"The tolerance is {data['tol']:.0e}. {LEGEND}")
    report.text(
        "A time is the best of a few runs, set-up included. A run that crashes or is stopped counts as the "
        f"limit, {data['limit']:g} s. *Mean* is geometric, shifted by {1e3 * SHIFT_SECONDS:g} ms. *Ratio* is "
        "the geometric mean of NDREG's time over the row's, on the problems that both solve, if inexactly. "
        "It compares with the first NDREG row that is called the same way, directly or through CVXPY."
    )
    for title, results in data["suites"].items():
        names = list(next(iter(results.values())))
        report.heading(f"{title}: {len(names)} problems")
        report.table(
            ["Solver", *map(str.capitalize, Verdict), "Iterations", "Mean ms", "Total s", "Ratio"],
            [_summary(label, results, data["limit"]) for label in results],
        )
        for label, rows in results.items():
            missed = [f"{name} ({_miss(row)})" for name, row in rows.items() if not is_solved(row)]
            if missed and "ndreg" in label:
                report.text(f"`{label}` misses {', '.join(missed)}.")
        if data["each"] or len(names) <= LISTED_PROBLEMS:
            lines = [[name, *(_cell(rows[name]) for rows in results.values())] for name in names]
            report.table(["Time in ms (iterations)", *results], lines)
        costs = {
            label: [row["seconds"] if is_solved(row) else math.inf for row in rows.values()]
            for label, rows in results.items()
        }
        report.profile(title, title, "Time", costs)


def _summary(label: str, results: Results, limit: float) -> list[Cell]:
    rows = results[label].values()
    verdicts, seconds = Counter(row["verdict"] for row in rows), [row.get("seconds", limit) for row in rows]
    ours = [other for other in results if other.partition(":")[0].endswith("ndreg")]
    alike = [other for other in ours if other.startswith("cvxpy") == label.startswith("cvxpy")]
    return [
        label,
        *(verdicts[verdict] for verdict in Verdict),
        int(total(rows, "iterations")),
        1e3 * geometric_mean(seconds, SHIFT_SECONDS),
        sum(seconds),
        time_ratio(results[alike[0]], results[label]) if alike else None,
    ]


def _miss(row: Row) -> str:
    return str(row["status"] if row["verdict"] == Verdict.FAILED else f"{row['verdict']}: {row['status']}")


def _cell(row: Row) -> str:
    if "seconds" not in row:
        return str(row["status"]).partition(":")[0]
    remark = "" if is_solved(row) else f" {row['verdict']}"
    return f"{formatted(1e3 * row['seconds'])} ({row['iterations']:,}){remark}"
