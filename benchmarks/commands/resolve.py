"""Time re-solves in a portfolio backtest, a control loop and a lasso path, beside PIQP and OSQP.

Each sequence runs twice: with data that changes by 1 percent at each step, and with unrelated data.
NDREG and PIQP keep their default tolerances. OSQP, which starts warm and polishes, gets the loosest
tolerance at which all of its answers pass the same check.
"""

from argparse import ArgumentParser, Namespace
from functools import partial
from statistics import fmean
from typing import Any

from .. import options
from ..isolation import Row, isolated
from ..progress import Progress
from ..report import Cell, Report
from ..resolvers import Resolver, cvxpy_steps, ndreg_steps, osqp_steps, piqp_steps
from ..sequences import SCENARIOS, Series
from ..solvers import is_installed
from ..suites import select
from ..summary import is_solved, quotient, total
from ..timing import BUDGET_SECONDS, MOST_RUNS, checked_row

WARM, COLD, PIQP, OSQP = "ndreg, warm", "ndreg, cold", "piqp", "osqp, warm"
OSQP_TOLERANCES = (1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9, 1e-10)


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--steps", type=options.count, default=50, help="re-solves in a sequence (%(default)s)"
    )
    options.add_size(parser)
    options.add_selection(parser)
    options.add_limit(parser, 120)
    options.add_tolerance(parser)


def measure(args: Namespace) -> dict[str, Any]:
    names = select(SCENARIOS, args.only, args.skip)
    if not names:
        raise options.UsageError(f"--only and --skip leave none of {', '.join(SCENARIOS)}")
    candidates = _candidates()
    progress = Progress(2 * len(names) * len(candidates))
    results = {}
    for name in names:
        for is_related in (True, False):
            series = Series(name, is_related, args.size, args.steps)
            title = f"{name}, {'1% changes' if is_related else 'unrelated data'}"
            results[title] = {
                label: progress.record(f"{title}: {label}", _first_to_pass(variants, series, args))
                for label, variants in candidates.items()
            }
    return {"steps": args.steps, "tol": args.tol, "sequences": results}


def _candidates() -> dict[str, dict[str, Resolver]]:
    """For each row of the table, the tolerances to try in turn."""
    candidates: dict[str, dict[str, Resolver]] = {
        WARM: {"default": partial(ndreg_steps, warm_start=True)},
        COLD: {"default": partial(ndreg_steps, warm_start=False)},
    }
    if is_installed("piqp"):
        candidates[PIQP] = {"default": piqp_steps}
    if is_installed("osqp"):
        candidates[OSQP] = {f"{eps:.0e}": partial(osqp_steps, eps=eps) for eps in OSQP_TOLERANCES}
    candidates["cvxpy-ndreg, warm"] = {"default": partial(cvxpy_steps, warm_start=True)}
    candidates["cvxpy-ndreg, cold"] = {"default": partial(cvxpy_steps, warm_start=False)}
    return candidates


def _first_to_pass(variants: dict[str, Resolver], series: Series, args: Namespace) -> Row:
    for tolerance, resolver in variants.items():
        row = isolated(time_sequence, resolver, series, args.tol, limit=args.limit) | {"tolerance": tolerance}
        if is_solved(row) or "seconds" not in row:
            break
    return row


def time_sequence(resolver: Resolver, series: Series, tol: float) -> Row:
    """Means over the steps, from the fastest of a few passes. A pass with a miss ends the measurement."""
    passes: list[Row] = []
    while len(passes) < MOST_RUNS and series.steps * total(passes, "seconds") < BUDGET_SECONDS:
        rows = [checked_row(problem, answer, seconds, tol) for problem, seconds, answer in resolver(series)]
        worst = max(rows, key=lambda row: (not is_solved(row), row["error"]))
        means = {key: fmean(row[key] for row in rows) for key in ("seconds", "iterations")}
        passes.append(worst | means | {"passed": sum(map(is_solved, rows))})
        if not is_solved(worst):
            return passes[-1]
    return min(passes, key=lambda row: row["seconds"])


def present(data: dict[str, Any], report: Report) -> None:
    report.text(
        f"Figures are means over {data['steps']} re-solves, update included. *Passed* counts the answers "
        f"within {data['tol']:.0e}. A cold solve may still reuse its analysis."
    )
    report.heading("NDREG's warm start")
    report.table(
        ["Sequence", "Iterations over cold", "Time over cold", "Time over PIQP", "Time over OSQP"],
        [[title, *_ratios(rows)] for title, rows in data["sequences"].items()],
    )
    for title, rows in data["sequences"].items():
        report.heading(title)
        header = ["Solver", "Tolerance", "Passed", "Worst error", "Iterations", "ms"]
        report.table(header, [[label, *_cells(row)] for label, row in rows.items()])


def _ratios(rows: dict[str, Row]) -> list[Cell]:
    passed = {label: row for label, row in rows.items() if is_solved(row)}
    return [
        quotient(passed.get(WARM, {}).get(key), passed.get(other, {}).get(key))
        for key, other in (("iterations", COLD), ("seconds", COLD), ("seconds", PIQP), ("seconds", OSQP))
    ]


def _cells(row: Row) -> list[Cell]:
    figures = row.get("error"), row.get("iterations"), quotient(row.get("seconds"), 1e-3)
    return [row["tolerance"], row.get("passed", row["status"]), *figures]
