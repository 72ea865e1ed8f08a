"""When to stop.

The iterate's own figures only say when evidence is worth checking. Whether it holds is for the caller,
who has the user's data.
"""

from libc.math cimport INFINITY, fabs, isfinite, sqrt

from ..linalg.sparse._vectors cimport Index
from ._core cimport Core
from ._iterate cimport Iterate

from enum import Enum, auto

from ..reporting.record import Iteration
from ._iterate import as_point

# The scaled errors only approximate the user's, so a point is offered once they are within this factor.
cdef double NEARLY = 100
cdef double AHEAD = 0.1
cdef double PROGRESS = 0.8
# Short steps show an iterate that is too small only if its residuals make up this share of the gap.
cdef double INFEASIBLE_SHARE = 0.3
# An error this far below the tolerance and the largest error can fall without that being progress.
cdef double NEGLIGIBLE = 1e-4
# An iterate of this size has lost the data in its rounding. With a Q it has at the root of this size.
cdef double DIVERGED = 1e30
# A sign of infeasibility or unboundedness is followed up once it outweighs its error by this factor.
cdef double HINT = 1e3
# A feasible iterate has strayed once both its error and its size are this many times those of the best.
cdef double STRAYED = 100


class Ending(Enum):
    SOLVED = auto()
    DISPROVED = auto()  # By a certificate or a ray.
    STALLED = auto()
    OUT_OF_ITERATIONS = auto()
    PUBLISHED_TEST_MET = auto()


cdef class Termination:
    """`checks` has the methods `is_solution`, `is_certificate` and `is_ray`. Each takes a point of the
    standard form, and tells whether it ends the run. `report` takes the record of each iteration.

    `cost_unit` is the objective, in the user's units, under which the gap is taken as absolute.
    """

    def __init__(self, Core core, checks, report, phase, double tol, double cost_unit, double iterations):
        self.core, self.checks, self.report, self.phase = core, checks, report, phase
        self.tol, self.iterations, self.size = tol, iterations, 1
        self.cost_unit = min(cost_unit / core.form.objective_unit, 1)
        self.best_merit = self.lowest[0] = self.lowest[1] = self.lowest[2] = INFINITY

    cpdef void measure(self) noexcept:
        cdef Iterate w = self.core.point
        w.measure()
        cdef double size = self.cost_unit + fabs(w.objective)
        self.primal, self.dual = w.primal_residual / (1 + w.x_size), w.dual_residual / (1 + w.y_size)
        self.complementarity = w.complementarity / size
        self.gap = max(fabs(w.objective - w.dual_objective) / size, self.complementarity)
        self.core.stepper.primal_lead = self.lead(self.primal, w.primal_leverage / size)
        self.core.stepper.dual_lead = self.lead(self.dual, w.dual_leverage / size)

    cdef double lead(self, double residual, double leverage) noexcept:
        """How many times larger a residual could be, and still be well ahead of μ or pass the final test.

        One that is ahead waits for μ: with no interior, y is about μ over the primal residual.
        """
        cdef double enough = max(AHEAD * self.complementarity, self.tol)
        if self.was_refused or not self.steps:
            return 0
        return 1 / max(residual / min(enough, AHEAD), leverage / enough, 1e-300)

    cpdef record(self, double primal_step, double dual_step, double threshold):
        cdef Core core = self.core
        self.lengths[self.steps % PATIENCE] = min(primal_step, dual_step)
        self.steps += 1
        self.report(Iteration(
            self.phase, core.point.objective * core.form.objective_unit, self.primal, self.dual, self.gap,
            core.point.mu, primal_step, dual_step, threshold, core.system.dropped, core.analysis.nnz,
            core.analysis.flops, core.newton.take_solves(), core.newton.take_passes() + 2,
        ))

    cpdef check(self):
        cdef double merit = max(self.primal, self.dual, self.gap)
        cdef bint is_finite = isfinite(self.primal + self.dual + self.gap + self.core.point.dual_objective)
        self.follow_best(merit if is_finite else INFINITY)
        if not is_finite:
            return Ending.STALLED
        if (ending := self.converged(merit)) is not None:
            return ending
        if self.steps and self.finds_proof():
            return Ending.DISPROVED
        if self.steps >= self.iterations:
            return Ending.OUT_OF_ITERATIONS
        self.core.clock.check()
        return Ending.STALLED if self.has_stalled(merit) else None

    cdef int follow_best(self, double merit) except -1:
        if merit < self.best_merit:
            self.best = None  # The old copy is freed before the new one is made.
            self.best_merit, self.best = merit, self.core.point.saved()
            self.best_size = 1 + self.core.point.x_size
        return 0

    cpdef converged(self, double merit):
        if self.complementarity > self.tol or merit > NEARLY * self.tol:
            return None
        if self.checks.is_solution(self.core.point.point()):
            return Ending.SOLVED
        if merit <= self.tol:
            self.was_refused = True
            self.core.stepper.primal_lead = self.core.stepper.dual_lead = 0
        return None

    cpdef bint has_stalled(self, double merit) except -1:
        """Errors are taken over the largest size so far, since diverging is progress towards a proof."""
        cdef Iterate w = self.core.point
        cdef Index k
        cdef double way = 0, size = max(self.size, w.x_size, w.y_size)
        size = size if size > 2 * self.size else self.size  # Creeping outwards is not diverging.
        for k in range(PATIENCE):
            way += self.lengths[k]
        if (not w.kappa and self.steps >= PATIENCE and way < 1
                and w.primal_leverage + w.dual_leverage > INFEASIBLE_SHARE * w.complementarity):
            return True
        if self.has_strayed(merit):
            return True
        cdef double[3] values = [w.primal_residual / size, w.dual_residual / size, w.mu / size / size]
        cdef double[3] errors = [self.primal, self.dual, self.complementarity]
        cdef double least = max(NEGLIGIBLE * min(merit, self.tol), 1e-17)
        self.idle, self.size = self.idle + 1, size
        for k in range(3):
            if values[k] < PROGRESS * self.lowest[k] and errors[k] > least:
                self.lowest[k], self.idle = values[k], 0
        return (self.idle >= PATIENCE or size > DIVERGED
                or (w.kappa > 0 and not w.form.is_linear and w.x_size > sqrt(DIVERGED)))

    cdef bint has_strayed(self, double merit) noexcept:
        """Whether x is leaving the best iterate along a ray whose slope is within the tolerance.

        It would end at a solution so far away that only the last digits of the data may make it one. The
        last attempt `may_stray`, since no nearer solution has then been found.
        """
        return (max(self.primal, self.dual) <= self.tol and not self.may_stray
                and merit > STRAYED * self.best_merit and self.core.point.x_size > STRAYED * self.best_size)

    cdef bint finds_proof(self) except -1:
        """Diverging iterates, and often more cleanly their directions, point along a certificate or a ray.

        Weak duality holds unless there is one, and any feasible x has support <= imbalance ‖x‖₁.
        """
        cdef Iterate w = self.core.point
        cdef bint is_diverging = (w.dual_objective - w.objective > max(w.support, -w.slope) / 2
                                  or (w.kappa > 0 and w.x_size > HINT * HINT * HINT))
        cdef double reach = HINT if is_diverging else max(HINT, w.form.n * w.x_size)
        cdef bint is_infeasible = w.support > w.imbalance * reach
        cdef bint has_ray = is_diverging and -w.slope > HINT * (1 if w.kappa else 1 + w.y_size)
        if not (is_infeasible or has_ray):
            return False
        points = w.point(), as_point(w.form, self.core.stepper.direction.dxy, self.core.stepper.direction.dz)
        return ((is_infeasible and any(map(self.checks.is_certificate, points)))
                or (has_ray and any(map(self.checks.is_ray, points))))

    def offer_best(self):
        """Go back to the best iterate, if there is one, and tell whether it is a solution."""
        if self.best is None:
            return False
        self.core.point.restore(self.best)
        return self.checks.is_solution(self.core.point.point())
