"""The history and the times of one solve."""

from time import perf_counter
from typing import Literal, get_args

from ..forms._problem import Problem
from ..forms._standard import StandardForm
from .record import Iteration

Stage = Literal["input", "presolve", "analysis", "iterations"]
STAGES = get_args(Stage)


class Recorder:
    def __init__(self) -> None:
        self.history: list[Iteration] = []
        self._seconds: dict[str, float] = dict.fromkeys(STAGES, 0.0)
        self._last = perf_counter()

    @property
    def times(self) -> dict[str, float]:
        return self._seconds | {"total": sum(self._seconds.values())}

    def lap(self, stage: Stage) -> None:
        """Charge the time since the last lap to this stage."""
        now = perf_counter()
        self._seconds[stage] += now - self._last
        self._last = now

    def open(self, problem: Problem) -> None:
        """Note the problem as it was given."""

    def begin(self, phase: str, form: StandardForm) -> None:
        """Note that the method starts on a standard form."""

    def add(self, record: Iteration) -> None:
        self.history.append(record)

    def close(self, status: str, objective: float, primal: float, dual: float, gap: float) -> None:
        """Note the outcome."""
