"""Redo the paper's experiments with algorithm="paper", beside its published figures.

    paper --netlib netlib --maros maros

Non-diagonal, uniform and no regularization each run on Netlib at a tolerance of 1e-6, and on Maros and
Mészáros's problems at 1e-8. Times are CPU seconds on one thread. The folders are as for `compare`.
"""

import math
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from time import process_time
from typing import Any

import cvxpy_ndreg as ndreg

from .. import options
from ..isolation import Row
from ..problem import Problem
from ..progress import Progress
from ..published import EXPERIMENTS, Experiment, Step
from ..report import Cell, Report
from ..solvers import answer_of
from ..suites import folder_suite, non_empty
from ..summary import is_solved, quotient, total
from ..timing import Results, best_time, checked_row, run_suite

KINDS = ("nondiagonal", "uniform", "none")
CONVERGED = (ndreg.Status.OPTIMAL, ndreg.Status.OPTIMAL_INACCURATE)
LAST_STEPS = 4


def add_arguments(parser: ArgumentParser) -> None:
    for key, experiment in EXPERIMENTS.items():
        parser.add_argument(f"--{key}", type=Path, metavar="FOLDER", help=f"the {experiment.title} problems")
    options.add_selection(parser)
    options.add_limit(parser, 300)
    options.add_tolerance(parser)


def measure(args: Namespace) -> dict[str, Any]:
    folders = {key: folder for key in EXPERIMENTS if (folder := getattr(args, key))}
    if not folders:
        raise options.UsageError("give --netlib, --maros or both")
    suites = non_empty({key: folder_suite(folder, args.only, args.skip) for key, folder in folders.items()})
    progress = Progress(len(KINDS) * sum(map(len, suites.values())))
    results = {}
    for key, suite in suites.items():
        tasks: dict[str, Any] = {k: partial(run_published, k, EXPERIMENTS[key].tol, args.tol) for k in KINDS}
        results[key] = run_suite(suite, tasks, args.limit, progress)
    return {"tol": args.tol, "suites": results}


def run_published(kind: str, tol: float, check_tol: float, problem: Problem) -> Row:
    settings = {"algorithm": "paper", "regularization": kind, "tol": tol, "threads": 1}
    seconds, result = best_time(partial(ndreg.solve, **problem.arrays(), **settings), clock=process_time)
    converged, answer = result.status in CONVERGED, answer_of(result)
    # The paper's test is its claim of optimality, so that claim is what gets checked.
    row = checked_row(problem, answer._replace(status="optimal") if converged else answer, seconds, check_tol)
    steps = [
        {
            "iteration": k,
            "dropped": step.partition_size,
            "entries": step.factor_nnz,
            "flops": step.factor_flops,
        }
        for k, step in enumerate(result.history, 1)
        if step.phase == "main"
    ]
    return row | {
        "status": str(result.status),
        "flops": total(steps, "flops"),
        "most_dropped": max((step["dropped"] for step in steps), default=0),
        "last_steps": steps[-LAST_STEPS:],
    }


def present(data: dict[str, Any], report: Report) -> None:
    report.text(
        "*Converged* counts the problems that meet the paper's stopping test, and the totals are over those. "
        f"That test is weak: *verified* counts the answers that also pass our check at {data['tol']:.0e}. "
        "The published figures are from MATLAB on another machine, and on the authors' own standard forms."
    )
    for key, results in data["suites"].items():
        experiment = EXPERIMENTS[key]
        report.heading(f"{experiment.title}, tolerance {experiment.tol:.0e}")
        header = ["Regularization", "Problems", "Converged", "Verified", "Failing", "Iterations", "Total s"]
        report.table([*header, "GFLOP"], _totals(results, experiment))
        for kind in KINDS[:2]:
            if missed := [name for name, row in results[kind].items() if not _converged(row)]:
                report.text(f"Not converged with {kind}: {', '.join(missed)}.")
        _present_savings(results, experiment, report)
        for name, published in experiment.last_steps.items():
            if name in results["nondiagonal"]:
                _present_last_steps(name, results, published, report)
        for measure, field in (("Time", "seconds"), ("Iterations", "iterations")):
            # A problem that needs no iteration counts as one, so that its ratios exist.
            costs = {
                kind: [(row[field] or 1) if _converged(row) else math.inf for row in rows.values()]
                for kind, rows in results.items()
            }
            report.profile(f"{key}-{measure.lower()}", experiment.title, measure, costs)


def _converged(row: Row) -> bool:
    return row["status"] in CONVERGED


def _totals(results: Results, experiment: Experiment) -> Iterator[list[Cell]]:
    for kind, rows in results.items():
        good = [row for row in rows.values() if _converged(row)]
        counts = len(rows), len(good), sum(map(is_solved, good))
        effort = int(total(good, "iterations")), total(good, "seconds"), total(good, "flops") / 1e9
        yield [kind, *counts, f"{1 - len(good) / len(rows):.2%}", *effort]
        percent, iterations, seconds = experiment.totals[kind]
        published = experiment.problems, round(experiment.problems * (1 - percent / 100)), None
        yield [f"{kind}, published", *published, f"{percent:.2f}%", iterations, seconds, None]


def _present_savings(results: Results, experiment: Experiment, report: Report) -> None:
    ours, uniform = results["nondiagonal"], results["uniform"]
    both = [name for name in ours if _converged(ours[name]) and _converged(uniform[name])]
    measured = [
        quotient(total((ours[name] for name in both), key), total((uniform[name] for name in both), key))
        for key in ("iterations", "seconds", "flops")
    ]
    a, b = experiment.totals["nondiagonal"], experiment.totals["uniform"]
    published = [quotient(a.iterations, b.iterations), quotient(a.seconds, b.seconds), None]
    report.table(
        ["Non-diagonal over uniform", "Problems where both converge", "Iterations", "Time", "Flops"],
        [["measured", len(both), *measured], ["published", experiment.problems, *published]],
    )
    partitioned = sum(row.get("most_dropped", 0) > 0 for row in ours.values())
    report.text(f"N is non-empty at some iteration on {partitioned} of the {len(ours)} problems.")


def _present_last_steps(name: str, results: Results, published: list[Step], report: Report) -> None:
    ours, uniform = results["nondiagonal"][name], results["uniform"][name]
    report.text(
        f"The last iterations of {name} (non-diagonal: {ours['status']}; uniform: {uniform['status']}):"
    )
    backwards = (reversed(steps) for steps in (ours.get("last_steps", []), uniform.get("last_steps", [])))
    lines = [
        [
            *(a["iteration"], a["dropped"], a["entries"], a["flops"] / 1e6),
            *(b["iteration"], b["entries"], b["flops"] / 1e6),
            quotient(a["flops"], b["flops"]),
            *(step.partition_size, step.nondiagonal_seconds / step.uniform_seconds),
        ]
        for a, b, step in zip(*backwards, reversed(published), strict=False)
    ]
    header = ["Iteration", "|N|", "Entries", "MFLOP", "Uniform: iteration", "Entries", "MFLOP", "Flop ratio"]
    report.table([*header, "Published |N|", "Published time ratio"], reversed(lines))
