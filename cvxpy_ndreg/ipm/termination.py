"""When to stop.

The iterate's own figures only say when evidence is worth checking. Whether it holds is for the caller,
who has the user's data.
"""

import math
from collections.abc import Callable
from enum import Enum, auto
from typing import NamedTuple, Protocol

from ..forms._problem import Point
from ..reporting.record import Iteration
from ._iterate import as_point
from .core import Core
from .paper import meets_published_test
from .polish import needs_polish, polish

# The scaled errors only approximate the user's, so a point is offered once they are within this factor.
NEARLY = 100
# The method has stalled after this many iterations in which nothing fell to this share of its lowest.
PATIENCE = 12
PROGRESS = 0.8
# A sign of infeasibility or unboundedness is followed up once it outweighs its error by this factor.
HINT = 1e3
# A stalled point with errors under this probably shows the right active set.
WORTH_POLISHING = 1e-5


class Ending(Enum):
    SOLVED = auto()
    DISPROVED = auto()  # By a certificate or a ray.
    STALLED = auto()
    OUT_OF_ITERATIONS = auto()
    PUBLISHED_TEST_MET = auto()


class StoppingChecks(Protocol):
    """Each method takes a point of the standard form, and tells whether it ends the run."""

    def is_solution(self, point: Point) -> bool: ...
    def is_certificate(self, point: Point) -> bool: ...
    def is_ray(self, point: Point) -> bool: ...


class Goal(NamedTuple):
    phase: str
    tol: float
    cost_unit: float
    """The objective, in the user's units, under which the gap is taken as absolute."""
    iterations: int


class Termination:
    def __init__(
        self, core: Core, checks: StoppingChecks, goal: Goal, report: Callable[[Iteration], None]
    ) -> None:
        self.core, self.checks, self.goal, self.report = core, checks, goal, report
        self.cost_unit = min(goal.cost_unit / core.form.objective_unit, 1.0)
        self.best_merit = math.inf
        self.low_primal = self.low_dual = self.low_mu = math.inf
        self.idle = self.steps = 0

    def measure(self) -> None:
        w = self.core.point
        w.measure()
        size = self.cost_unit + abs(w.objective)
        self.primal, self.dual = w.primal_residual / (1 + w.x_size), w.dual_residual / (1 + w.y_size)
        self.complementarity = w.complementarity / size
        self.gap = max(abs(w.objective - w.dual_objective) / size, self.complementarity)

    def record(self, primal_step: float, dual_step: float, threshold: float) -> None:
        w, analysis = self.core.point, self.core.analysis
        self.steps += 1
        progress = w.objective * w.form.objective_unit, self.primal, self.dual, self.gap, w.mu
        factor = threshold, self.core.system.dropped, analysis.nnz, analysis.flops
        self.report(Iteration(self.goal.phase, *progress, primal_step, dual_step, *factor))

    def check(self) -> Ending | None:
        if not math.isfinite(self.primal + self.dual + self.gap):
            return Ending.STALLED
        merit = max(self.primal, self.dual, self.gap)
        if ending := self.converged(merit):
            return ending
        if merit < self.best_merit:
            self.best_merit = merit
            self.core.best.copy_from(self.core.point)
        if self.steps and self.finds_proof():
            return Ending.DISPROVED
        if self.steps >= self.goal.iterations:
            return Ending.OUT_OF_ITERATIONS
        self.core.backend.clock.check()
        return Ending.STALLED if self.has_stalled() else None

    def converged(self, merit: float) -> Ending | None:
        tol = self.goal.tol
        is_near = self.complementarity <= tol and merit <= NEARLY * tol
        return Ending.SOLVED if is_near and self.checks.is_solution(self.core.point.point()) else None

    def has_stalled(self) -> bool:
        """Falling further below the rounding level is no progress."""
        w = self.core.point
        self.idle += 1
        if w.primal_residual < PROGRESS * self.low_primal and self.primal > 1e-15:
            self.low_primal, self.idle = w.primal_residual, 0
        if w.dual_residual < PROGRESS * self.low_dual and self.dual > 1e-15:
            self.low_dual, self.idle = w.dual_residual, 0
        if w.mu < PROGRESS * self.low_mu and self.complementarity > 1e-17:
            self.low_mu, self.idle = w.mu, 0
        return self.idle >= (PATIENCE if self.complementarity > 1e-17 else PATIENCE // 3)

    def finds_proof(self) -> bool:
        """Diverging iterates, and more cleanly their directions, point along a certificate or a ray."""
        w, n = self.core.point, self.core.form.n
        # Any feasible x has support <= imbalance ‖x‖₁, and weak duality holds unless there is a ray.
        if w.support > w.imbalance * max(HINT, n * w.x_size):
            is_proof = self.checks.is_certificate
        elif -w.slope > HINT * (1 + w.y_size) and w.dual_objective - w.objective > -w.slope / 2:
            is_proof = self.checks.is_ray
        else:
            return False
        direction = self.core.stepper.direction
        return is_proof(as_point(w.form, direction.dxy, direction.dz)) or is_proof(w.point())

    def offer_best(self) -> bool:
        return self.best_merit < math.inf and self.checks.is_solution(self.core.best.point())

    def finish(self, ending: Ending) -> None:
        """Make the most of the last iterate, or of the best."""
        core = self.core
        if ending is Ending.SOLVED:
            if needs_polish(core, self.goal.tol):
                polish(core, self.checks.is_solution)
        elif ending is not Ending.DISPROVED:
            is_solved = self.offer_best()
            if ending is Ending.STALLED and not is_solved and self.best_merit < WORTH_POLISHING:
                core.point.copy_from(core.best)
                core.point.measure()
                polish(core, self.checks.is_solution)


class PaperTermination(Termination):
    """The published test decides when to stop. It does not decide the status."""

    def converged(self, merit: float) -> Ending | None:
        if not meets_published_test(self.core, self.goal.tol):
            return None
        self.checks.is_solution(self.core.point.point())
        return Ending.PUBLISHED_TEST_MET

    def has_stalled(self) -> bool:
        return False

    def finish(self, ending: Ending) -> None:
        if ending in (Ending.STALLED, Ending.OUT_OF_ITERATIONS):
            self.offer_best()
