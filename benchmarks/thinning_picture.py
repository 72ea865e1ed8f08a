"""Draw the factored matrix and its factor over one solve: python -m benchmarks.thinning_picture PICTURE."""

import argparse
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from cvxpy_ndreg.driver.cache import SolveCache
from cvxpy_ndreg.driver.drive import drive
from cvxpy_ndreg.forms._problem import Problem
from cvxpy_ndreg.forms.inputs import read_problem
from cvxpy_ndreg.linalg.newton._analysis import Analysis
from cvxpy_ndreg.machine.clock import Clock
from cvxpy_ndreg.reporting.recorder import Recorder
from cvxpy_ndreg.result import Iteration, Status
from cvxpy_ndreg.settings import Settings

# Only a factor that costs many solves is thinned, so a much smaller problem would show nothing.
ROWS, COLUMNS, PER_COLUMN = 1200, 12_000, 3

Pattern = NDArray[np.bool_]


class PatternRecorder(Recorder):
    """Also keeps the pattern that each iteration factored."""

    def __init__(self) -> None:
        super().__init__()
        self.patterns: list[Pattern] = []
        self.cache = SolveCache(Clock(), is_kept=True)

    def add(self, record: Iteration) -> None:
        super().add(record)
        self.patterns.append(pattern_of(self.cache.core.analysis))


def pattern_of(analysis: Analysis) -> Pattern:
    """The stored entries of K, as a lower triangle in pivot order."""
    analysis.build()
    K = analysis.assembly.K.to_scipy()
    pattern: Pattern = sp.csc_array((np.ones(K.nnz, bool), K.indices, K.indptr), K.shape).toarray()
    return pattern


def covering_problem() -> Problem:
    """Cover every row at the least cost. Few of the columns are used."""
    rng, size = np.random.default_rng(0), PER_COLUMN * COLUMNS
    places = rng.integers(ROWS, size=size), np.arange(size) // PER_COLUMN
    A = sp.csc_array((rng.uniform(0.5, 2, size), places), shape=(ROWS, COLUMNS))
    return read_problem(rng.uniform(1, 2, COLUMNS), None, A, 1, None, 0, None, copy=False)


def filled(pattern: Pattern) -> Pattern:
    """The pattern of the factor: each column passes its entries on to the first row below its diagonal."""
    L = pattern.copy()
    for j in range(len(L)):
        below = j + 1 + np.flatnonzero(L[j + 1 :, j])
        L[below, below[:1]] = True
    return L


def show(panel: Any, pattern: Pattern, colour: str) -> None:
    rows, columns = np.nonzero(pattern)
    panel.plot(columns, rows, "s", color=colour, markersize=0.5, markeredgewidth=0)
    panel.set(xlim=(0, len(pattern)), ylim=(len(pattern), 0), xticks=[], yticks=[], aspect=1)
    panel.set_xlabel(f"{len(rows):,} entries")


def draw(path: Path) -> None:
    problem, recorder = covering_problem(), PatternRecorder()
    recorder.open(problem)
    status = drive(problem, Settings(), recorder, recorder.cache).status
    if status is not Status.OPTIMAL:
        raise RuntimeError(f"the solve ended with status {status}")

    history = recorder.history
    if len({step.factor_nnz for step in history}) == 1:
        raise RuntimeError("the factor was never thinned: the problem must be heavier")
    shown = [("uniform regularization\n|N| = 0", pattern_of(recorder.cache.core.whole))]
    for k in (len(history) - 1, len(history) // 3, 0):
        title = f"iteration {k + 1} of {len(history)}\n|N| = {history[k].partition_size:,}"
        shown.append((title, recorder.patterns[k]))

    figure, panels = plt.subplots(2, len(shown), figsize=(10, 5.9), layout="constrained")
    for (title, K), (top, bottom) in zip(shown, panels.T, strict=True):
        top.set_title(title)
        show(top, K | K.T, "C0")
        show(bottom, filled(K), "C1")
    panels[0, 0].set_ylabel("the matrix, in pivot order")
    panels[1, 0].set_ylabel("its factor")
    figure.savefig(path, dpi=130)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("picture", type=Path, help="the file to write")
    draw(parser.parse_args().picture)
