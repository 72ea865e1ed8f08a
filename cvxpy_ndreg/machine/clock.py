"""The time limit, which long kernels poll."""

import math
from time import perf_counter


class TimeIsUp(Exception):
    """Unwinds from wherever the time limit finds the solver."""


class Clock:
    """A deadline. Running `check` also gives Python the chance to raise KeyboardInterrupt."""

    def __init__(self, limit: float | None = None) -> None:
        self.restart(limit)

    def restart(self, limit: float | None) -> None:
        self.deadline = math.inf if limit is None else perf_counter() + limit

    def check(self) -> None:
        if perf_counter() >= self.deadline:
            raise TimeIsUp
