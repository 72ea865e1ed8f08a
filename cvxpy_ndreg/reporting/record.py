"""The history and the times of one solve."""

from time import perf_counter
from typing import NamedTuple

from ..forms._problem import Problem
from ..forms._standard import StandardForm


class Iteration(NamedTuple):
    """One step, and the point that it reached. Residuals and μ are those of the scaled problem."""

    phase: str
    """What was being solved: one of the keys of `log.PHASES`."""
    objective: float
    primal_residual: float
    dual_residual: float
    gap: float
    mu: float
    primal_step: float
    dual_step: float
    regularization: float
    """reg_thr, the threshold of the regularization."""
    partition_size: int
    """|N|, the number of columns dropped to the diagonal."""
    factor_nnz: int
    factor_flops: float
    solves: int = 0
    """The solves with the factor."""
    passes: int = 0
    """The passes over A, with one for the assembly and one for the residuals."""


class Recorder:
    def __init__(self) -> None:
        self.history: list[Iteration] = []
        self.times = {"input": 0.0, "presolve": 0.0, "analysis": 0.0, "iterations": 0.0, "total": 0.0}
        self._last = perf_counter()

    def lap(self, phase: str) -> None:
        """Charge the time since the last lap to this phase."""
        now = perf_counter()
        self.times[phase] += now - self._last
        self.times["total"] += now - self._last
        self._last = now

    def open(self, problem: Problem) -> None:
        """Note the problem as it was given."""

    def begin(self, phase: str, form: StandardForm) -> None:
        """Note that the method starts on a standard form."""

    def add(self, record: Iteration) -> None:
        self.history.append(record)

    def close(self, status: str, objective: float, primal: float, dual: float, gap: float) -> None:
        """Note the outcome."""
