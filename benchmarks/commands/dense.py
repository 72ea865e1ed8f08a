"""Run NDREG on dense data beside its uniform variant and its peers, and set its speed beside syrk's.

    dense
    dense FOLDER --solvers ndreg ndreg:regularization=uniform

A FOLDER holds problem files, as for `compare`.
"""

from argparse import ArgumentParser, Namespace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from scipy.linalg.blas import dsyrk

from .. import options
from ..dense_models import DENSE_MODELS, generate_dense
from ..progress import Progress
from ..report import Cell, Report
from ..solvers import SOLVERS, is_installed, parse_solver
from ..suites import folder_suite, non_empty, select
from ..summary import quotient
from ..timing import best_time, run_suite
from . import compare

DEFAULT_SOLVERS = ("ndreg", "ndreg:regularization=uniform", "piqp-dense", "highs")
SYRK_SHAPE = 500, 4000


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("folder", nargs="?", type=Path, help="without one, the dense models")
    parser.add_argument("--solvers", nargs="+", help=f"(those installed of {', '.join(DEFAULT_SOLVERS)})")
    options.add_size(parser)
    options.add_selection(parser)
    options.add_limit(parser, 20)
    options.add_tolerance(parser)


def measure(args: Namespace) -> dict[str, Any]:
    installed = [label for label in DEFAULT_SOLVERS if is_installed(SOLVERS[label.partition(":")[0]].module)]
    labels = args.solvers or installed
    for label in labels:
        parse_solver(label)
    if args.folder:
        suite = folder_suite(args.folder, args.only, args.skip)
    else:
        names = select(DENSE_MODELS, args.only, args.skip)
        suite = {name: partial(generate_dense, name, args.size) for name in names}
    non_empty({"dense": suite})
    tasks: dict[str, Any] = {label: partial(compare.time_solver, label, args.tol) for label in labels}
    results = run_suite(suite, tasks, args.limit, Progress(len(tasks) * len(suite)))
    return {
        "limit": args.limit,
        "tol": args.tol,
        "each": True,
        "suites": {"dense": results},
        "syrk": syrk_speed(),
    }


def syrk_speed() -> float:
    """In flops a second, on all the BLAS's threads."""
    k, lines = SYRK_SHAPE
    block = np.ones(SYRK_SHAPE, order="F")
    return k * k * lines / best_time(partial(dsyrk, 1.0, block))[0]


def present(data: dict[str, Any], report: Report) -> None:
    compare.present(data, report)
    report.heading("Speed")
    report.text(
        f"`syrk` alone reaches {data['syrk'] / 1e9:.0f} GFLOP/s. NDREG's flops are those of its "
        "iterations' Gram matrices and factors, and its time is that of the whole solve."
    )
    for label, rows in data["suites"]["dense"].items():
        lines: list[list[Cell]] = [
            [name, row["flops"] / 1e9, quotient(row["flops"] / 1e9, row["seconds"])]
            for name, row in rows.items()
            if "flops" in row
        ]
        if lines:
            report.table([label, "GFLOP", "GFLOP/s"], lines)
