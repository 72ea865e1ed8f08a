"""When to stop.

The iterate's own figures only say when evidence is worth checking. Whether it holds is for the caller,
who has the user's data.
"""

import math
from collections import deque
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
# The method has stalled after this many iterations in which no error fell to this share of its lowest. The
# plain method has also stalled once that many steps together make less than one full step.
PATIENCE = 6
PROGRESS = 0.8
# An error this far below the largest can fall without that being progress.
NEGLIGIBLE = 1e-4
# An iterate of this size has lost the data in its rounding. With a Q it has at the root of this size.
DIVERGED = 1e30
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
        self.lowest, self.size = [math.inf] * 3, 1.0
        self.idle = self.steps = self.refusals = 0
        self.lengths: deque[float] = deque(maxlen=PATIENCE)

    def measure(self) -> None:
        w = self.core.point
        w.measure()
        size = self.cost_unit + abs(w.objective)
        self.primal, self.dual = w.primal_residual / (1 + w.x_size), w.dual_residual / (1 + w.y_size)
        self.complementarity = w.complementarity / size
        leverage = (w.primal_leverage + w.dual_leverage) / size
        self.gap = max(abs(w.objective - w.dual_objective) / size, self.complementarity)
        is_small = max(leverage, self.primal, self.dual) <= self.goal.tol
        self.core.is_feasible_enough = is_small and self.steps > 0 and not self.refusals

    def record(self, primal_step: float, dual_step: float, threshold: float) -> None:
        w, analysis = self.core.point, self.core.analysis
        self.steps += 1
        self.lengths.append(min(primal_step, dual_step))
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
        return Ending.STALLED if self.has_stalled(merit) else None

    def converged(self, merit: float) -> Ending | None:
        tol = self.goal.tol
        if self.complementarity > tol or merit > NEARLY * tol:
            return None
        if self.checks.is_solution(self.core.point.point()):
            return Ending.SOLVED
        self.refusals += merit <= tol
        self.core.is_feasible_enough &= not self.refusals
        return None

    def has_stalled(self, merit: float) -> bool:
        """Errors are taken over the largest size so far, since diverging is progress towards a proof."""
        w = self.core.point
        if not w.kappa and len(self.lengths) == PATIENCE and sum(self.lengths) < 1:
            return True
        self.idle, self.size = self.idle + 1, max(self.size, w.x_size, w.y_size)
        values = w.primal_residual / self.size, w.dual_residual / self.size, w.mu / self.size / self.size
        least = max(NEGLIGIBLE * min(merit, self.goal.tol), 1e-17)
        for k, error in enumerate((self.primal, self.dual, self.complementarity)):
            if values[k] < PROGRESS * self.lowest[k] and error > least:
                self.lowest[k], self.idle = values[k], 0
        is_lost = self.size > DIVERGED or (w.kappa > 0 and not w.form.is_linear and w.x_size > DIVERGED**0.5)
        return self.idle >= PATIENCE or is_lost

    def finds_proof(self) -> bool:
        """Diverging iterates, and more cleanly their directions, point along a certificate or a ray."""
        w, n = self.core.point, self.core.form.n
        # Any feasible x has support <= imbalance ‖x‖₁, and weak duality holds unless there is a ray.
        is_reversed = w.dual_objective - w.objective > max(w.support, -w.slope) / 2
        is_diverging = is_reversed or (w.kappa > 0 and w.x_size > HINT**3)
        is_infeasible = w.support > w.imbalance * (HINT if is_diverging else max(HINT, n * w.x_size))
        has_ray = is_diverging and -w.slope > HINT * (1 if w.kappa else 1 + w.y_size)
        if not (is_infeasible or has_ray):
            return False
        direction = self.core.stepper.direction
        points = w.point(), as_point(w.form, direction.dxy, direction.dz)
        return (is_infeasible and any(map(self.checks.is_certificate, points))) or (
            has_ray and any(map(self.checks.is_ray, points))
        )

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

    def has_stalled(self, merit: float) -> bool:
        return False

    def finish(self, ending: Ending) -> None:
        if ending in (Ending.STALLED, Ending.OUT_OF_ITERATIONS):
            self.offer_best()
