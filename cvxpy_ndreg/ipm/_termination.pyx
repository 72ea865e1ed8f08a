"""When to stop.

The iterate's own figures only say when evidence is worth checking. Whether it holds is for the caller,
who has the user's data.
"""

from ._best cimport BestIterate
from ._core cimport Core
from ._errors cimport Errors
from ._pacing cimport pace, stop_pacing
from ._proofs cimport finds_proof
from ._records cimport record_of
from ._stalls cimport Stalls

from enum import Enum, auto

# The scaled errors only approximate the user's, so a point is offered once they are within this factor.
cdef double NEARLY = 100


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
        self.tol, self.iterations = tol, iterations
        self.errors = Errors(min(cost_unit / core.form.objective_unit, 1))
        self.best, self.stalls = BestIterate(), Stalls(tol)

    cpdef int measure(self) except -1:
        self.errors.measure(self.core.point)
        if self.stalls.steps and not self.was_refused:
            pace(self.core.stepper, self.errors, self.tol)
        else:
            stop_pacing(self.core.stepper)
        return 0

    cpdef record(self, double primal_step, double dual_step, double threshold):
        self.stalls.note_step(min(primal_step, dual_step))
        self.report(record_of(self.core, self.errors, self.phase, primal_step, dual_step, threshold))

    cpdef check(self):
        self.best.consider(self.core.point, self.errors)
        if not self.errors.are_finite:
            return Ending.STALLED
        if (ending := self.converged()) is not None:
            return ending
        if self.stalls.steps and finds_proof(self.core, self.checks):
            return Ending.DISPROVED
        if self.stalls.steps >= self.iterations:
            return Ending.OUT_OF_ITERATIONS
        self.core.clock.check()
        return Ending.STALLED if self.has_stalled() else None

    cpdef converged(self):
        if self.errors.complementarity > self.tol or self.errors.merit > NEARLY * self.tol:
            return None
        if self.checks.is_solution(self.core.point.point()):
            return Ending.SOLVED
        if self.errors.merit <= self.tol:  # The residuals are not as far ahead as they seem.
            self.was_refused = True
            stop_pacing(self.core.stepper)
        return None

    cpdef bint has_stalled(self) except -1:
        return (self.stalls.steps_are_short(self.core.point) or self.has_strayed()
                or self.stalls.progress_has_ended(self.core.point, self.errors))

    cdef bint has_strayed(self) noexcept:
        """Whether x is leaving the best iterate along a ray whose slope is within the tolerance.

        It would end at a solution so far away that only the last digits of the data may make it one. The
        last attempt `may_stray`, since no nearer solution has then been found.
        """
        return (max(self.errors.primal, self.errors.dual) <= self.tol and not self.may_stray
                and self.best.is_left_behind(self.core.point, self.errors))

    def offer_best(self):
        """Go back to the best iterate, if there is one, and tell whether it is a solution."""
        return self.best.restore(self.core.point) and self.checks.is_solution(self.core.point.point())
