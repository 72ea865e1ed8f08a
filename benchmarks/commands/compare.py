"""Run NDREG beside other solvers, on generated models or on folders of problem files.

    compare
    compare netlib --solvers ndreg piqp hipo --skip 'qap*'
    compare cones --solvers ndreg clarabel ecos qoco
    compare sdp --solvers ndreg clarabel sdpa
    compare --only 'wide-*' --solvers ndreg ndreg:regularization=uniform

A folder holds MPS, QPS or LP files, gzipped or not, or .npz files as benchmarks/problem.py describes.
Its optima.json, if any, maps each name to the optimal objective, "infeasible" or "unbounded".
A solver that takes none of a folder's problems, as PIQP takes no cones, is left out of its tables.
"""

import math
from argparse import ArgumentParser, Namespace
from collections import Counter
from functools import partial
from pathlib import Path
from typing import Any

from .. import options
from ..check import LEGEND, Verdict
from ..isolation import Row, failure
from ..problem import Problem
from ..progress import Progress
from ..report import Cell, Report, formatted
from ..solvers import SOLVERS, UnsupportedError, is_installed, parse_solver
from ..suites import folder_suites, model_suite, non_empty
from ..summary import WORK_HEADER, geometric_mean, is_solved, time_ratios, total, work_per_iteration
from ..timing import Results, best_time, checked_row, run_suite

DEFAULT_SOLVERS = ("ndreg", "piqp", "clarabel", "highs", "hipo", "cvxpy-ndreg", "cvxpy-clarabel")
SHIFT_SECONDS = 1e-3
# A larger suite has its times by problem only in the JSON file, unless --each is given.
LISTED_PROBLEMS = 25
UNSUPPORTED = "unsupported"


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
    if lacking := problem.cones.kinds().difference(entry.cones):
        return failure(f"{UNSUPPORTED}: no {' or '.join(sorted(lacking))} cones")
    try:
        contender = entry.build(problem, settings)
    except UnsupportedError as error:
        return failure(f"{UNSUPPORTED}: {error}")
    seconds, outcome = best_time(contender.solve)
    return checked_row(problem, contender.answer(outcome), seconds, tol) | contender.work(outcome)


def present(data: dict[str, Any], report: Report) -> None:
    report.text(f"The tolerance is {data['tol']:.0e}. {LEGEND}")
    report.text(
        "A time is the best of a few runs, set-up included. A run that crashes or is stopped counts as the "
        f"limit, {data['limit']:g} s. *Mean* is geometric, shifted by {1e3 * SHIFT_SECONDS:g} ms. *Ratio* is "
        "the geometric mean of NDREG's time over the row's, on the problems that both solve, if inexactly. "
        "It compares with the first NDREG row that is called the same way, directly or through CVXPY. "
        "*Faster on* counts those problems on which the row beats NDREG, and *by up to* is its best factor. "
        "*Solves* are with the factor, and *passes* are over A."
    )
    for title, everyone in data["suites"].items():
        report.heading(title)
        results = {label: rows for label, rows in everyone.items() if any(map(_is_taken, rows.values()))}
        if left_out := [label for label in everyone if label not in results]:
            report.text(f"These take none of the problems: {', '.join(left_out)}.")
        if results:
            _present_suite(title, results, data["limit"], data["each"], report)


def _present_suite(title: str, results: Results, limit: float, each: bool, report: Report) -> None:
    names = list(next(iter(results.values())))
    figures = "Iterations", "Mean ms", "Total s", "Ratio", "Faster on", "by up to"
    report.table(
        [f"{title} ({len(names)})", *map(str.capitalize, Verdict), *figures],
        [_summary(label, results, limit) for label in results],
    )
    for label, rows in results.items():
        missed = [f"{name} ({_miss(row)})" for name, row in rows.items() if not is_solved(row)]
        if missed and "ndreg" in label:
            report.text(f"`{label}` misses {', '.join(missed)}.")
    listed = names if each or len(names) <= LISTED_PROBLEMS else []
    if listed:
        lines = [[name, *(_cell(rows[name]) for rows in results.values())] for name in listed]
        report.table(["Time in ms (iterations)", *results], lines)
    for label, rows in results.items():
        if total(rows.values(), "passes"):
            groups = [*((name, [rows[name]]) for name in listed), (f"all of {title}", list(rows.values()))]
            work: list[list[Cell]] = [[name, *work_per_iteration(group)] for name, group in groups]
            report.table([label, *WORK_HEADER], work)
    costs = {
        label: [row["seconds"] if is_solved(row) else math.inf for row in rows.values()]
        for label, rows in results.items()
    }
    report.profile(title, title, "Time", costs)


def _is_taken(row: Row) -> bool:
    return not row["status"].startswith(UNSUPPORTED)


def _summary(label: str, results: Results, limit: float) -> list[Cell]:
    rows = results[label].values()
    verdicts, seconds = Counter(row["verdict"] for row in rows), [row.get("seconds", limit) for row in rows]
    ours = [other for other in results if other.partition(":")[0].endswith("ndreg")]
    alike = [other for other in ours if other.startswith("cvxpy") == label.startswith("cvxpy")]
    ratios = time_ratios(results[alike[0]], results[label]) if alike else []
    wins = [ratio for ratio in ratios if ratio > 1]
    return [
        label,
        *(verdicts[verdict] for verdict in Verdict),
        int(total(rows, "iterations")),
        1e3 * geometric_mean(seconds, SHIFT_SECONDS),
        sum(seconds),
        geometric_mean(ratios),
        len(wins) if ratios and label != alike[0] else None,
        max(wins, default=None),
    ]


def _miss(row: Row) -> str:
    return str(row["status"] if row["verdict"] == Verdict.FAILED else f"{row['verdict']}: {row['status']}")


def _cell(row: Row) -> str:
    if "seconds" not in row:
        return str(row["status"]).partition(":")[0]
    remark = "" if is_solved(row) else f" {row['verdict']}"
    return f"{formatted(1e3 * row['seconds'])} ({row['iterations']:,}){remark}"
