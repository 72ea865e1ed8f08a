"""What one solve leaves to the next."""

from typing import Any, NamedTuple

from ..forms._problem import Point, Problem
from ..ipm.active_set import ROUNDS
from ..ipm.core import Core
from ..linalg.sparse._matrix import Matrix
from ..machine.clock import Clock
from ..reporting.record import Iteration

# A warm start is given up after this many more iterations than the last cold start took.
WARM_GRACE = 3
# After failing so many times in a row, the shortcut is tried only once in so many solves.
SHORTCUT_MISSES, SHORTCUT_PERIOD = 2, 8


class Previous(NamedTuple):
    """A solution to start from, for at most `patience` iterations."""

    solution: Point
    patience: int
    tries_shortcut: bool


class SolveCache:
    def __init__(self, clock: Clock, is_kept: bool) -> None:
        self.clock, self.is_kept = clock, is_kept
        self.core: Core | None = None
        self.convex: Matrix | None = None  # The last Q that passed the test.
        self.solution: Point | None = None
        self.cold_iterations = 0
        self.misses = 0  # Warm starts since the shortcut last worked.

    def __getstate__(self) -> dict[str, Any]:
        """The core is large, and is made again by the next solve."""
        return self.__dict__ | {"core": None}

    def take_start(self, problem: Problem, max_iter: int) -> Previous | None:
        """The last solution, if it can start this problem. It is forgotten either way."""
        solution, self.solution = self.solution, None
        if solution is None or (len(solution.y), len(solution.x)) != (problem.m, problem.n):
            return None
        patience = self.cold_iterations + WARM_GRACE
        # A warm start that fails must leave a cold one ample iterations, or it could change the status.
        if max_iter < 3 * patience + ROUNDS:
            return None
        return Previous(
            solution, patience, self.misses < SHORTCUT_MISSES or self.misses % SHORTCUT_PERIOD == 0
        )

    def keep(self, solution: Point, history: list[Iteration]) -> None:
        phases = [step.phase for step in history]
        self.solution, self.cold_iterations = solution, phases.count("main") or self.cold_iterations
        if "warm" in phases:
            self.misses += 1
        elif "shortcut" in phases:
            self.misses = 0
