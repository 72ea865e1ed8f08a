"""The history and the times of one solve."""

from time import perf_counter

from .forms._problem import Problem
from .ipm.core import Core
from .result import Iteration, Result


class Journal:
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

    def begin(self, phase: str, core: Core) -> None:
        """Note that the method starts on a standard form."""

    def add(self, record: Iteration) -> None:
        self.history.append(record)

    def close(self, result: Result) -> None:
        """Note the outcome."""
