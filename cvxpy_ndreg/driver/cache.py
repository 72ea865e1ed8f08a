"""What one solve leaves to the next."""

from typing import Any, NamedTuple

import numpy as np

from ..forms._problem import Point, Problem
from ..forms._standard import StandardForm
from ..ipm._core import Core
from ..ipm.active_set import ROUNDS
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
        self.solution: Point | None = None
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
        self.solution = Point(x, np.zeros(m) if y is None else y, np.zeros(len(x)))
        self.known, self.misses = "x" if y is None else "xy", 0

    def take_start(self, problem: Problem, max_iter: int) -> Start | None:
        """The last solution or the guess, if it can start this problem. It is forgotten either way."""
        solution, self.solution = self.solution, None
        if solution is None or (len(solution.y), len(solution.x)) != (problem.m, problem.n):
            return None
        # A warm start that fails must leave a cold one ample iterations, or it could change the status.
        spare = (max_iter - ROUNDS) // 3
        patience = self.cold_iterations + WARM_GRACE if self.known == "xyz" else min(USUAL_ITERATIONS, spare)
        if not 0 < patience <= spare:
            return None
        tries_shortcut = self.misses.bit_count() <= 1  # Each failure doubles the wait for the next try.
        return Start(solution, self.known, patience, tries_shortcut)

    def keep(self, solution: Point, history: list[Iteration]) -> None:
        phases = [step.phase for step in history]
        cold = phases.count("main") + phases.count("homogeneous") + phases.count("retilted")
        self.solution, self.known, self.cold_iterations = solution, "xyz", cold or self.cold_iterations
        if "warm" in phases:
            self.misses += 1
        elif "shortcut" in phases:
            self.misses = 0
