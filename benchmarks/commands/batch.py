"""Time ndreg.solve_many on mid-sized problems, with several threads against one.

A batch is one generated model with different seeds, or all the problems of a folder. Every solve gets one
thread for its factorization, so any gain is from solving problems side by side.
"""

from argparse import ArgumentParser, Namespace
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import cvxpy_ndreg as ndreg

from .. import options
from ..isolation import Row, failure_from, isolated
from ..models import MODELS, generate
from ..problem import Problem
from ..progress import Progress
from ..report import Cell, Report
from ..solvers import answer_of
from ..suites import Suite, folder_suites, non_empty, select
from ..summary import geometric_mean, is_solved, quotient
from ..timing import best_time, checked_row

BUDGET_SECONDS = 0.3


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("folders", nargs="*", type=Path, metavar="FOLDER", help="without one, the models")
    parser.add_argument("--count", type=options.count, default=16, help="seeds of each model (%(default)s)")
    parser.add_argument("--threads", type=options.count, default=2, help="to set against one (%(default)s)")
    options.add_size(parser, 0.2)
    options.add_selection(parser)
    options.add_limit(parser, 300)
    options.add_tolerance(parser)


def measure(args: Namespace) -> dict[str, Any]:
    if args.folders:
        batches = folder_suites(args.folders, args.only, args.skip)
    else:
        names = select(MODELS, args.only, args.skip)
        batches = non_empty({name: _seeded(name, args.size, args.count) for name in names})
    progress = Progress(2 * len(batches))
    results = {}
    for title, batch in batches.items():
        problems = [get_problem() for get_problem in batch.values()]
        run = partial(isolated, time_batch, problems, args.tol, limit=args.limit)
        rows = [progress.record(f"{title} threads={threads}", run(threads)) for threads in (1, args.threads)]
        results[title] = {"problems": len(problems), "serial": rows[0], "parallel": rows[1]}
    return {"threads": args.threads, "batches": results}


def _seeded(name: str, size: float, count: int) -> Suite:
    return {f"{name}-{seed}": partial(generate, name, size, seed) for seed in range(count)}


def time_batch(problems: list[Problem], tol: float, threads: int) -> Row:
    arguments = [problem.arrays() for problem in problems]
    with ThreadPoolExecutor(threads) as executor:
        seconds, results = best_time(
            partial(ndreg.solve_many, arguments, executor, threads=1), BUDGET_SECONDS
        )
    rows = [
        failure_from(result) if isinstance(result, Exception) else checked_row(p, answer_of(result), 0, tol)
        for p, result in zip(problems, results, strict=True)
    ]
    worst = min(rows, key=is_solved)
    figures = {"seconds": seconds, "passed": sum(map(is_solved, rows))}
    return {"verdict": worst["verdict"], "status": worst["status"]} | figures


def present(data: dict[str, Any], report: Report) -> None:
    batches, threads = data["batches"], data["threads"]
    report.table(
        [
            "Batch",
            "Problems",
            "Solved, 1 thread",
            f"Solved, {threads}",
            "ms, 1 thread",
            f"ms, {threads}",
            "Speed-up",
        ],
        [[title, *_cells(batch)] for title, batch in batches.items()],
    )
    if gains := [gain for gain in map(_speed_up, batches.values()) if gain > 0]:
        report.text(f"The geometric mean of the speed-up is {geometric_mean(gains):.2f}.")


def _speed_up(batch: dict[str, Any]) -> float:
    return quotient(batch["serial"].get("seconds"), batch["parallel"].get("seconds"))


def _cells(batch: dict[str, Any]) -> list[Cell]:
    rows = batch["serial"], batch["parallel"]
    solved = [row.get("passed", row["status"]) for row in rows]
    return [
        batch["problems"],
        *solved,
        *(quotient(row.get("seconds"), 1e-3) for row in rows),
        _speed_up(batch),
    ]
