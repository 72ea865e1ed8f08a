"""When to stop.

The iterate's own figures only say when evidence is worth hearing. Whether it holds is for the caller,
who has the user's data.
"""

import math
from collections.abc import Callable
from enum import Enum, auto
from typing import Protocol

from ..forms._problem import Point
from ..result import Iteration
from ._iterate import as_point
from .core import Core
from .regularization import Regularization


class Ending(Enum):
    PROVED = auto()
    STALLED = auto()
    OUT_OF_ITERATIONS = auto()
    PUBLISHED_TEST_MET = auto()


class Evidence(Protocol):
    """Each method takes a point of the standard form, and tells whether it settles the problem."""

    def is_solution(self, point: Point) -> bool: ...
    def is_certificate(self, point: Point) -> bool: ...
    def is_ray(self, point: Point) -> bool: ...


class Termination:
    def __init__(
        self, core: Core, evidence: Evidence, tol: float, gap_unit: float, budget: int, phase: str,
        report: Callable[[Iteration], None],
    ) -> None:
        self.core, self.evidence, self.tol, self.budget = core, evidence, tol, budget
        self.phase, self.report = phase, report
        self.gap_unit = min(gap_unit / core.form.objective_unit, 1.0)
        self.best_merit = math.inf
        self.lows = [math.inf] * 3
        self.idle = self.steps = 0

    def errors(self) -> tuple[float, float, float]:
        w = self.core.point
        gap = max(abs(w.objective - w.dual_objective), w.complementarity)
        return (
            w.primal_residual / (1 + w.x_size),
            w.dual_residual / (1 + w.y_size),
            gap / (self.gap_unit + abs(w.objective)),
        )

    def record(self, primal_step: float, dual_step: float, regularization: Regularization) -> None:
        w, analysis = self.core.point, self.core.analysis
        self.steps += 1
        self.report(
            Iteration(
                self.phase, w.objective * w.form.objective_unit, *self.errors(), w.mu, primal_step, dual_step,
                regularization.threshold, regularization.size, analysis.nnz, analysis.flops,
            )
        )

    def check(self) -> Ending | None:
        w = self.core.point
        primal, dual, gap = self.errors()
        if not math.isfinite(primal + dual + gap):
            return Ending.STALLED
        merit = max(primal, dual, gap)
        slack = w.complementarity / (self.gap_unit + abs(w.objective))
        if slack <= self.tol and merit <= 100 * self.tol and self.evidence.is_solution(w.point()):
            return Ending.PROVED
        if merit < self.best_merit:
            self.best_merit = merit
            self.core.best.copy_from(w)
        if self.steps and self._finds_proof():
            return Ending.PROVED
        if self.steps >= self.budget:
            return Ending.OUT_OF_ITERATIONS
        self.idle += 1
        for k, (value, relative) in enumerate(((w.primal_residual, primal), (w.dual_residual, dual), (w.mu, slack))):
            if value < 0.8 * self.lows[k] and relative > 1e-6 * self.tol:
                self.lows[k], self.idle = value, 0
        if self.idle >= 12 or (w.form.bounds and not w.mu > 1e-100):
            return Ending.STALLED
        return None

    def _finds_proof(self) -> bool:
        w, direction = self.core.point, self.core.stepper.direction
        if w.support > 1e3 * w.imbalance and w.support > 10 * w.imbalance * w.x_size:
            if self.evidence.is_certificate(w.point()):
                return True
            if self.evidence.is_certificate(as_point(w.form, direction.dxy, direction.dz)):
                return True
        if w.x_size > 1e5 and -w.slope > 1e3 * (1 + w.y_size) and w.objective < w.dual_objective - 0.5 * abs(w.slope):
            if self.evidence.is_ray(w.point()):
                return True
            if self.evidence.is_ray(as_point(w.form, direction.dxy, direction.dz)):
                return True
        return False

    def submit_best(self) -> None:
        if self.best_merit < math.inf:
            self.evidence.is_solution(self.core.best.point())
