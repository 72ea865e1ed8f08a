"""See how NDREG's time per iteration and its peak memory grow with the problem.

    scale
    scale --sizes 1 30 --only lasso,control
    scale --folders small large

Each solve is in a fresh interpreter. The peak is read from /proc, so this needs Linux.
"""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import fmean
from tempfile import TemporaryDirectory
from typing import Any

import cvxpy_ndreg as ndreg

from .. import options
from ..isolation import Row, failure_from, isolated
from ..problem import Problem, load
from ..progress import Progress
from ..report import Cell, Report
from ..solvers import answer_of
from ..suites import folder_suite, model_suite
from ..summary import is_solved, quotient
from ..timing import checked_row

BYTES_PER_FACTOR_ENTRY = 8
MIB = 2**20
# Both sizes get a mean over at least this long. The best of many short runs would beat one long run.
LEAST_SECONDS = 0.3


def add_arguments(parser: ArgumentParser) -> None:
    pair: dict[str, Any] = {"nargs": 2, "metavar": ("SMALL", "LARGE")}
    source = parser.add_mutually_exclusive_group()
    source.add_argument("--sizes", **pair, type=options.positive, default=[1, 10], help="(%(default)s)")
    source.add_argument("--folders", **pair, type=Path, help="files with the same names, for the models")
    options.add_selection(parser)
    options.add_limit(parser, 600)
    options.add_tolerance(parser)


def measure(args: Namespace) -> dict[str, dict[str, Row]]:
    if args.folders:
        small, large = (folder_suite(folder, args.only, args.skip) for folder in args.folders)
    else:
        small, large = (model_suite(size, args.only, args.skip) for size in args.sizes)
    names = [name for name in small if name in large]
    if not names:
        raise options.UsageError("no selected problem exists at both sizes")
    progress = Progress(2 * len(names))
    return {
        name: {
            size: progress.record(f"{name} {size}", _measure_fresh(suite[name], args.limit, args.tol))
            for size, suite in (("small", small), ("large", large))
        }
        for name in names
    }


def _measure_fresh(get_problem: Callable[[], Problem], limit: float, tol: float) -> Row:
    """The problem goes by way of a file, so that generating or parsing it is not counted as memory."""
    with TemporaryDirectory() as folder:
        path = Path(folder, "problem.npz")
        try:
            problem = get_problem()
        except Exception as error:
            return failure_from(error)
        problem.save(path)
        return isolated(load_and_solve, path, problem.known, tol, limit=limit, fresh=True)


def load_and_solve(path: Path, known: float | str | None, tol: float) -> Row:
    imports = resident_bytes("VmRSS")
    problem = load(path, known)
    solve = partial(ndreg.solve, **problem.arrays())
    result = solve()
    peak = resident_bytes("VmHWM") - imports
    times = [result.times]
    while sum(run["total"] for run in times) < LEAST_SECONDS:
        times.append(solve().times)
    total, iterating = (fmean(run[phase] for run in times) for phase in ("total", "iterations"))
    history = result.history
    return checked_row(problem, answer_of(result), total, tol) | {
        "nonzeros": problem.nonzeros,
        "iteration_seconds": quotient(iterating, result.iterations),
        "flops": fmean([step.factor_flops for step in history] or [0]),
        "data_bytes": problem.nbytes,
        "factor_bytes": BYTES_PER_FACTOR_ENTRY * max((step.factor_nnz for step in history), default=0),
        "peak_bytes": peak,
    }


def resident_bytes(field: str) -> int:
    """VmRSS is this process's resident memory now, and VmHWM the most that it has had."""
    fields = dict(line.split(":", 1) for line in Path("/proc/self/status").read_text().splitlines())
    return 1024 * int(fields[field].split()[0])


def present(data: dict[str, dict[str, Row]], report: Report) -> None:
    cases = [(f"{name}, {size}", row) for name, pair in data.items() for size, row in pair.items()]
    report.heading("Time")
    header = ["Problem", "Outcome", "Nonzeros", "Iterations", "Total s", "ms per iteration", "Mean MFLOP"]
    report.table(header, [[name, *_time_cells(row)] for name, row in cases])

    report.heading("Growth from small to large")
    report.text("*Excess* is the growth of the time over the greater growth of the other two.")
    header = ["Problem", "Time per iteration", "Nonzeros", "Factor flops", "Excess"]
    report.table(header, [[name, *_growth_cells(**pair)] for name, pair in data.items()])

    report.heading("Memory")
    report.text(
        "*Peak* is the resident memory beyond the imports, with the problem's data included. "
        f"*Factor* is {BYTES_PER_FACTOR_ENTRY} bytes for each entry of the largest factor."
    )
    header = ["Problem", "Data MiB", "Factor MiB", "Peak MiB", "Peak / (data + factor)"]
    report.table(header, [[name, *_memory_cells(row)] for name, row in cases if "peak_bytes" in row])


def _time_cells(row: Row) -> list[Cell]:
    outcome = row["status"] if is_solved(row) else f"{row['verdict']}: {row['status']}"
    per_iteration = quotient(row.get("iteration_seconds"), 1e-3), quotient(row.get("flops"), 1e6)
    return [outcome, row.get("nonzeros"), row.get("iterations"), row.get("seconds"), *per_iteration]


def _growth_cells(small: Row, large: Row) -> list[Cell]:
    time, *work = (quotient(large.get(k), small.get(k)) for k in ("iteration_seconds", "nonzeros", "flops"))
    return [time, *work, quotient(time, max(work))]


def _memory_cells(row: Row) -> list[Cell]:
    data, factor, peak = (row[f"{part}_bytes"] / MIB for part in ("data", "factor", "peak"))
    return [data, factor, peak, peak / (data + factor)]
