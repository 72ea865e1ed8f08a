"""What one solve leaves to the next."""

from typing import Any, NamedTuple

import numpy as np

from ..forms._problem import Point, Problem
from ..forms._standard import StandardForm
from ..ipm._core import Core
from ..linalg.factor.backend import Backend
from ..linalg.sparse._matrix import Matrix
from ..linalg.sparse._types import Reals
from ..machine.clock import Clock
from ..reporting.record import Iteration

# A warm start is given up after this many more iterations than the last cold start took.
WARM_GRACE = 3
# What a cold start is taken to need, until one has been seen.
USUAL_ITERATIONS = 20


class Start(NamedTuple):
    """A point to start from, for at most `patience` iterations. `known` names the parts that it has."""

    point: Point
    known: str
    patience: int
    tries_shortcut: bool


class SolveCache:
    def __init__(self, clock: Clock, is_kept: bool) -> None:
        self.clock, self.is_kept = clock, is_kept
        self.core: Core | None = None
        self.convex: Matrix | None = None  # The last Q that passed the test.
        self.solution: Point | None = None  # With the multipliers that suit a warm start.
        self.answer: Point | None = None  # The same point, with the multipliers that its user saw or gave.
        self.known, self.cold_iterations = "xyz", USUAL_ITERATIONS
        self.misses = 0  # Warm starts since the shortcut last worked.

    def __getstate__(self) -> dict[str, Any]:
        """The core is large, and is made again by the next solve."""
        return self.__dict__ | {"core": None}

    def core_for(self, form: StandardForm, backend: Backend) -> Core:
        """The last core, with its analysis, if it fits this form."""
        if self.core is None or self.core.backend != backend or not self.core.reload(form):
            self.core = None  # Frees the old factor before the new one is made.
            self.core = Core(form, backend)
        return self.core

    def offer(self, x: Reals, y: Reals | None, m: int) -> None:
        """Take the user's guess in place of the last solution."""
        self.solution = self.answer = Point(x, np.zeros(m) if y is None else y, np.zeros(len(x)))
        self.known, self.misses = "x" if y is None else "xy", 0

    def start_of(self, problem: Problem) -> Point | None:
        """The last solution or the guess, if it can start this problem."""
        return _if_it_fits(self.solution, problem)

    def answer_to(self, problem: Problem) -> Point | None:
        return _if_it_fits(self.answer, problem)

    def take_start(self, problem: Problem) -> Start | None:
        """The start, which is forgotten. No limit bears on it, so one that is not reached changes nothing."""
        solution, self.solution = self.start_of(problem), None
        if solution is None:
            return None
        patience = self.cold_iterations + WARM_GRACE if self.known == "xyz" else USUAL_ITERATIONS
        tries_shortcut = self.misses.bit_count() <= 1  # Each failure doubles the wait for the next try.
        return Start(solution, self.known, patience, tries_shortcut)

    def carry_on(self, start: Point | None, answer: Point | None) -> None:
        """End a solve that had this start, and has given this point or none.

        A sequence stays warm through a solve that keeps no solution. Under a tight limit, a cold one might
        never find another.
        """
        if answer is not None:
            self.answer = Point(answer.x, answer.y, answer.z)
        if self.solution is None and start is not None:
            self.solution = start if answer is None else self.answer

    def keep(self, solution: Point, history: list[Iteration]) -> None:
        phases = [step.phase for step in history]
        cold = phases.count("main") + phases.count("homogeneous") + phases.count("retilted")
        self.solution, self.known, self.cold_iterations = solution, "xyz", cold or self.cold_iterations
        if "warm" in phases:
            self.misses += 1
        elif "shortcut" in phases:
            self.misses = 0


def _if_it_fits(point: Point | None, problem: Problem) -> Point | None:
    return point if point is not None and (len(point.y), len(point.x)) == (problem.m, problem.n) else None
