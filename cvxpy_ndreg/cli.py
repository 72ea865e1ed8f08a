"""The `ndreg` command: solve a model file."""

import argparse
import io
import json
import math
import os
import sys
import time
import warnings
from collections.abc import Sequence
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any, NoReturn

from . import __version__
from .conflicts import Explanation, Relaxation
from .conflicts.arrays import explain_model, relax_model
from .conflicts.layout import printable
from .files import Model, read
from .files.model import kind_of
from .files.solution import write_solution
from .reporting.log import counted
from .result import Result, Status
from .settings import CHOICES, DEFAULTS, NAMES, parse_settings

FAILURE, BAD_USAGE, INTERRUPTED, BROKEN_PIPE = 1, 2, 130, 141
EXIT_CODES = {
    Status.OPTIMAL: 0,
    Status.INFEASIBLE: 3,
    Status.UNBOUNDED: 4,
    Status.ITERATION_LIMIT: 5,
    Status.TIME_LIMIT: 5,
    Status.OPTIMAL_INACCURATE: 6,
    Status.NUMERICAL_ERROR: 7,
}
EPILOG = """exit codes:
    0  optimal
    1  a file cannot be read or written, or the model is refused
    2  wrong usage
    3  infeasible
    4  unbounded
    5  iteration or time limit
    6  optimal, but inaccurate
    7  numerical error
  130  interrupted"""
FLAGS: dict[str, dict[str, Any]] = {
    "tol": {"type": float, "metavar": "X", "help": f"relative tolerance (default: {DEFAULTS.tol:g})"},
    "tol_abs": {"type": float, "metavar": "X", "help": "a limit on the unscaled residuals and gap too"},
    "max_iter": {
        "type": float,
        "metavar": "N",
        "help": f"the most iterations (default: {DEFAULTS.max_iter})",
    },
    "time_limit": {"type": float, "metavar": "SECONDS", "help": "for all the solves together"},
    "verbose": {"action": "store_true", "help": "log each iteration, to standard error with --json"},
    "presolve": {"action": argparse.BooleanOptionalAction, "help": "default: on"},
    "threads": {"type": int, "metavar": "N", "help": "the most threads (default: the available cores)"},
    "vertex": {"action": "store_true", "help": "return an optimal extreme point of an LP"},
    **{
        name: {"choices": among, "help": f"default: {getattr(DEFAULTS, name)}"}
        for name, among in CHOICES.items()
    },
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(BAD_USAGE, f"ndreg: error: {printable(message)} (see ndreg --help)\n")


def main(argv: Sequence[str] | None = None) -> int:
    options, settings = _parse(argv)
    if isinstance(sys.stdout, io.TextIOWrapper):  # A name may hold what the terminal cannot encode.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            return _run(options, settings)
    except KeyboardInterrupt:
        print("ndreg: interrupted", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:  # The reader has gone, and Python would complain when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return BROKEN_PIPE
    except OSError as error:
        return _fail(f"{error.filename}: {error.strerror}" if error.filename else str(error))
    except (ValueError, ImportError, MemoryError) as error:
        return _fail(str(error) or "out of memory")


def _parse(argv: Sequence[str] | None) -> tuple[argparse.Namespace, dict[str, Any]]:
    parser = _Parser(
        prog="ndreg",
        usage="%(prog)s [options] MODEL",
        description="Solve a linear or convex quadratic program, or say why it has no solution.",
        epilog=EPILOG,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("model", metavar="MODEL", type=Path, help="an MPS, QPS or LP file, gzipped or not")
    parser.add_argument("--version", action="version", version=f"ndreg {__version__}")
    parser.add_argument("--json", action="store_true", help="print the outcome as one JSON object")
    parser.add_argument(
        "-o", "--solution", metavar="FILE", type=Path, help="write the solution by name, as CSV"
    )
    parser.add_argument(
        "--relax",
        action="store_true",
        help="treat integer variables as continuous, and find how far an infeasible model's rows must give",
    )
    parser.add_argument(
        "--no-explain", action="store_true", help="do not seek a conflict or a ray's variables"
    )
    group = parser.add_argument_group("settings")
    for name in NAMES:
        group.add_argument("--" + name.replace("_", "-"), default=None, **FLAGS[name])
    options = parser.parse_args(argv)
    settings = {name: value for name in NAMES if (value := getattr(options, name)) is not None}
    try:
        parse_settings(settings)
    except (TypeError, ValueError) as error:
        parser.error(str(error))
    return options, settings


def _run(options: argparse.Namespace, settings: dict[str, Any]) -> int:
    if options.solution:
        _check_destination(options.solution, options.model)
    model = read(options.model, relax=options.relax)
    with redirect_stdout(sys.stderr if options.json else sys.stdout):
        result = model.solve(**settings)
    if not options.json:  # Explaining can take a while, so this goes out first.
        if options.verbose:
            print()
        print(_summary(model, result), flush=True)
    if options.solution:
        write_solution(options.solution, model, result)
    solved_at, explanation, relaxation = time.monotonic(), None, None

    def remaining() -> dict[str, Any]:
        spent = result.times["total"] + time.monotonic() - solved_at
        return settings | {
            "time_limit": max(settings.get("time_limit", math.inf) - spent, 0),
            "verbose": False,
        }

    if result.status in (Status.INFEASIBLE, Status.UNBOUNDED) and not options.no_explain:
        explanation = explain_model(model, remaining(), result)
        if not options.json:
            print(f"\n{explanation}", flush=True)
    if result.status is Status.INFEASIBLE and options.relax:
        relaxation = relax_model(model, None, None, remaining(), result)
        if not options.json:
            print(f"\n{relaxation}", flush=True)
    if options.json:
        outcome = _outcome(model, result, explanation)
        if options.relax:
            outcome["relaxation"] = relaxation and _relaxation_outcome(relaxation)
        print(json.dumps(outcome, indent=2, allow_nan=False), flush=True)
    return EXIT_CODES[result.status]


def _check_destination(solution: Path, model: Path) -> None:
    """A mistake here should not cost a solve, let alone the model."""
    if solution.exists() and solution.samefile(model):
        raise ValueError(f"{solution}: the solution would overwrite the model file")
    if solution.is_dir():
        raise ValueError(f"{solution}: is a folder, and the solution needs a file")
    if not solution.parent.is_dir():
        raise ValueError(f"{solution.parent}: no such folder for the solution")
    if not os.access(solution if solution.exists() else solution.parent, os.W_OK):
        raise ValueError(f"{solution}: no permission to write the solution")


def _summary(model: Model, result: Result) -> str:
    m, n = model.A.shape
    kind = f"{kind_of(model)}, {'maximize' if model.maximize else 'minimize'}"
    sizes = f"{counted(m, 'row')}, {counted(n, 'column')}, {counted(model.A.nnz, 'nonzero')}"
    lines = {"Model": f"{printable(model.name)} ({kind}, {sizes})", "Status": str(result.status)}
    if math.isfinite(result.objective):
        lines["Objective"] = f"{result.objective + 0.0:.10g}"
        lines["Errors"] = (
            f"primal {result.primal_residual:.1e}, dual {result.dual_residual:.1e}, gap {result.gap:.1e}"
        )
    lines |= {"Iterations": str(result.iterations), "Time": f"{result.times['total']:.3g} s"}
    if result.message:
        lines["Cause"] = result.message
    return "\n".join(f"{heading + ':':<12}{text}" for heading, text in lines.items())


def _outcome(model: Model, result: Result, explanation: Explanation | None) -> dict[str, Any]:
    figures = ("objective", "iterations", "primal_residual", "dual_residual", "gap")
    m, n = model.A.shape
    return {
        "status": result.status,
        **{name: _finite(getattr(result, name)) for name in figures},
        "time": result.times["total"],
        "model": {"name": model.name, "maximize": model.maximize, "rows": m, "columns": n},
        "explanation": explanation and _explanation_outcome(explanation),
    }


def _explanation_outcome(explanation: Explanation) -> dict[str, Any]:
    if explanation.status is Status.UNBOUNDED:
        return {"ray": {move.variable: move.rate for move in explanation.ray}}
    return {
        "rows": explanation.constraints,
        "amounts": {name: _finite(amount) for name, amount in explanation.amounts.items()},
        "bounds": [
            {"column": b.variable, "side": b.side, "value": _finite(b.value)} for b in explanation.bounds
        ],
        "irreducible": explanation.irreducible,
        "minimal": explanation.minimal,
    }


def _relaxation_outcome(relaxation: Relaxation) -> dict[str, Any]:
    return {
        "status": relaxation.status,
        "amounts": {name: amount for name, amount in relaxation.amounts.items() if amount},
        "total": _finite(relaxation.total),
        "objective": _finite(relaxation.value),
    }


def _finite(value: float) -> float | None:
    """JSON has no NaN or infinity."""
    return value if math.isfinite(value) else None


def _show_warning(message: Warning | str, *_: object, **__: object) -> None:
    print(f"ndreg: warning: {printable(str(message))}", file=sys.stderr)


def _fail(message: str) -> int:
    print(f"ndreg: error: {printable(message)}", file=sys.stderr)
    return FAILURE
