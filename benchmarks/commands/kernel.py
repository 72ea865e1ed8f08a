"""Time NDREG's numeric factorization beside CHOLMOD's and beside dense dpotrf.

    kernel
    kernel netlib --only dfl001,qap12,qap15,pilot87,maros-r7

Each matrix is AΘA' + I, where A is a problem's constraint matrix, or else a generated grid or set cover.
Both sparse codes get it in NDREG's ordering, and neither is timed on its analysis.
"""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse as sp

from .. import options
from ..factorizations import time_cholmod, time_dpotrf, time_ndreg
from ..isolation import Row, failure, isolated
from ..models import cover_matrix, grid_incidence, scaled
from ..problem import Problem
from ..progress import Progress
from ..report import Cell, Report
from ..solvers import is_installed
from ..suites import folder_suites, non_empty, select
from ..summary import geometric_mean, is_solved, quotient

CODES = ("NDREG", "CHOLMOD", "dpotrf")
GENERATED: dict[str, Callable[[float], sp.csc_matrix]] = {
    "grid-2d": lambda size: grid_incidence(scaled(500, size ** (1 / 2)), 2),
    "grid-3d": lambda size: grid_incidence(scaled(40, size ** (1 / 3)), 3),
    "set-cover": lambda size: cover_matrix(np.random.default_rng(0), 4 * size),
}


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("folders", nargs="*", type=Path, metavar="FOLDER", help="without one, generated data")
    parser.add_argument("--threads", nargs="+", type=options.count, default=[1, 2], help="(%(default)s)")
    options.add_size(parser)
    options.add_selection(parser)
    options.add_limit(parser, 120)


def measure(args: Namespace) -> list[dict[str, Any]]:
    if args.folders:
        suites = folder_suites(args.folders, args.only, args.skip)
    else:
        names = select(GENERATED, args.only, args.skip)
        suites = non_empty({"generated": {name: partial(_generated, name, args.size) for name in names}})
    sources = [source for suite in suites.values() for source in suite.items()]
    progress = Progress(len(sources) * len(args.threads) * len(CODES))
    cases = []
    for name, get_problem in sources:
        A = get_problem().A
        for threads in args.threads:
            rows = _time_codes(A, threads, args.limit)
            for code, row in rows.items():
                progress.record(f"{name} {code} threads={threads}", row)
            cases.append({"name": name, "threads": threads} | rows)
    return cases


def _generated(name: str, size: float) -> Problem:
    A = GENERATED[name](size)
    return Problem.of({"c": np.zeros(A.shape[1]), "A": A})


def _time_codes(A: sp.csc_matrix, threads: int, limit: float) -> dict[str, Row]:
    ours = isolated(time_ndreg, A, threads, limit=limit)
    if (K := ours.pop("K", None)) is None:
        return {"NDREG": ours, "CHOLMOD": failure("not run"), "dpotrf": failure("not run")}
    has_cholmod = is_installed("sksparse")
    return {
        "NDREG": ours,
        "CHOLMOD": isolated(time_cholmod, K, threads, limit=limit)
        if has_cholmod
        else failure("not installed"),
        "dpotrf": isolated(time_dpotrf, ours["flops"], threads, limit=limit),
    }


def present(data: list[dict[str, Any]], report: Report) -> None:
    report.text(
        "Flops are the sum of the factor's squared column counts, for both sparse codes. dpotrf factors a "
        "dense matrix of about as many. CHOLMOD is supernodal, and its threads are those of its BLAS. "
        "Its OpenMP loops, which ignore the thread count, are made serial. "
        "*Ratio* is NDREG's time over CHOLMOD's."
    )
    header = ["Matrix", "Order", "Factor entries", "GFLOP", "NDREG ms", "CHOLMOD ms", "Ratio"]
    for threads in sorted({case["threads"] for case in data}):
        cases = [case for case in data if case["threads"] == threads]
        report.heading(f"Threads: {threads}")
        report.table([*header, *(f"{code} GFLOP/s" for code in CODES)], map(_line, cases))
        if ratios := [ratio for ratio in map(_ratio, cases) if ratio > 0]:
            report.text(f"The geometric mean of the ratio is {geometric_mean(ratios):.2f}.")


def _seconds(row: Row) -> float | None:
    return float(row["seconds"]) if is_solved(row) else None


def _ratio(case: dict[str, Any]) -> float:
    return quotient(_seconds(case["NDREG"]), _seconds(case["CHOLMOD"]))


def _line(case: dict[str, Any]) -> list[Cell]:
    ours, theirs, dense = (case[code] for code in CODES)
    flops = ours.get("flops")
    sizes = [ours.get("order"), ours.get("entries"), quotient(flops, 1e9)]
    times = [1e3 * row["seconds"] if is_solved(row) else row["status"] for row in (ours, theirs)]
    speeds = [quotient(row.get("flops", flops), _seconds(row)) / 1e9 for row in (ours, theirs, dense)]
    return [case["name"], *sizes, *times, _ratio(case), *speeds]
