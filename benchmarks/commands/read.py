"""Time ndreg.read beside HiGHS's reader, on generated models in both formats, or on given files.

A time is the least CPU time of several runs. Exit with 1 if the two readers give models of different sizes.
"""

import time
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

import cvxpy_ndreg as ndreg
from cvxpy_ndreg.files import Model

from .. import options
from ..progress import Progress
from ..report import Report
from ..summary import quotient

NONZEROS = 300_000


class Shape(NamedTuple):
    """The entries of A in a column and in a row, on average, and those of Q in a column."""

    per_column: int
    per_row: int
    quadratic: int = 0


SHAPES = {
    "sparse": Shape(5, 6),
    "wide": Shape(2, 400),
    "dense": Shape(300, 1000),
    "quadratic": Shape(2, 4, 8),
}


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("files", nargs="*", type=Path, metavar="FILE", help="without one, generated models")
    parser.add_argument("--runs", type=options.count, default=5, help="of each reader (%(default)s)")
    options.add_size(parser)


def measure(args: Namespace) -> dict[str, Any]:
    if find_spec("highspy") is None:
        raise options.UsageError("this command needs highspy")
    with TemporaryDirectory() as folder:
        paths = args.files or _generated(Path(folder), args.size * NONZEROS)
        progress, rows = Progress(len(paths)), {}
        for path in paths:
            rows[path.name] = row = _compare(path, args.runs)
            progress.note(path.name, f"read in {row['seconds']:.3f} s")
        return rows


def _generated(folder: Path, nonzeros: float) -> list[Path]:
    paths = []
    for name, shape in SHAPES.items():
        model = _random_model(name, shape, nonzeros)
        for extension in ("lp", "mps"):
            ndreg.write(model, path := folder / f"{name}.{extension}")
            paths.append(path)
    return paths


def _random_model(name: str, shape: Shape, nonzeros: float) -> Model:
    """Every column has a cost, and half of them have bounds. A number has about six digits."""
    rng = np.random.default_rng(0)
    n = max(round(nonzeros / (shape.per_column + shape.quadratic)), 1)
    m = max(n * shape.per_column // shape.per_row, shape.per_column)

    def numbers(count: int) -> Any:
        return rng.uniform(1, 100, count).round(4)

    def matrix(height: int, per_column: int) -> sp.csc_array:
        stride = max(height // per_column, 1)  # One entry in each stretch of rows.
        rows = (rng.integers(stride, size=(n, per_column)) + stride * np.arange(per_column)).ravel() % height
        return sp.csc_array((numbers(len(rows)), (rows, np.repeat(np.arange(n), per_column))), (height, n))

    Q = None
    if shape.quadratic:
        half = matrix(n, shape.quadratic)
        Q = sp.csc_array(half + half.T + 1e4 * sp.eye_array(n))
    b, upper = numbers(m), np.where(np.arange(n) % 2, numbers(n), np.inf)
    sides = np.where(np.arange(m) % 2, b, -np.inf), b, np.zeros(n), upper
    names = tuple(f"limit({i})" for i in range(m)), tuple(f"flow({j})" for j in range(n))
    return Model(name, numbers(n), Q, matrix(m, shape.per_column), *sides, 0.0, False, *names)


def _compare(path: Path, runs: int) -> dict[str, Any]:
    import highspy

    def theirs() -> tuple[int, ...]:
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.readModel(str(path))
        return highs.getNumRow(), highs.getNumCol(), highs.getNumNz()

    def ours() -> tuple[int, ...]:
        A = ndreg.read(path, relax=True).A
        return *A.shape, A.nnz

    sizes = ours()
    agree = sizes == theirs()
    seconds, peer = np.min([(_cpu_time(ours), _cpu_time(theirs)) for _ in range(runs)], axis=0).tolist()
    return {"sizes": sizes, "agree": agree, "bytes": path.stat().st_size, "seconds": seconds, "highs": peer}


def _cpu_time(run: Callable[[], object]) -> float:
    start = time.process_time()
    run()
    return time.process_time() - start


def present(data: dict[str, Any], report: Report) -> None:
    lines = []
    for name, row in data.items():
        ratio = quotient(row["seconds"], row["highs"])
        lines.append([name, *row["sizes"], row["bytes"] / 1e6, row["seconds"], row["highs"], ratio])
    report.table(["File", "Rows", "Columns", "Nonzeros of A", "MB", "NDREG (s)", "HiGHS (s)", "Ratio"], lines)
    if different := [name for name, row in data.items() if not row["agree"]]:
        report.text(f"HiGHS read a model of another size from {', '.join(different)}.")
        report.has_failed = True
