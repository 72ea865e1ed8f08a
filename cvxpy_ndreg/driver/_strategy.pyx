"""The order in which things are tried, until the verifier is satisfied or nothing is left."""

import numpy as np

from ..forms._problem import Point, Problem
from ..ipm._termination import Ending
from ..linalg.factor.backend import Backend
from ..linalg.factor.cholmod import load_cholmod
from ..linalg.newton.convexity import IndefiniteError, is_convex
from ..machine.clock import TimeIsUp
from ..machine.threads import serial_blas
from ..reporting.record import Recorder
from ..result import Status
from ..settings import DEFAULTS, Settings
from ..verify.verifier import Verifier
from .attempt import Attempt, AttemptOptions
from .cache import SolveCache
from .variants import PROHIBITIVE, is_marginal, recession, widened, without_prohibited

FIRST = {"mehrotra": AttemptOptions(), "paper": AttemptOptions(is_published=True)}
# The retry differs in all that could have misled the first attempt. Its larger shifts prefer a solution of
# moderate size to a better one so far away that only the last digits of the data tell them apart.
RETRY = AttemptOptions("retry", presolve=False, balancing=0, noise=1e-10)
# A point with errors under this is called inaccurate, rather than a failure.
INACCURATE = 1e-5


class Driver:
    def __init__(self, problem: Problem, settings: Settings, recorder: Recorder, cache: SolveCache) -> None:
        self.problem, self.settings, self.recorder, self.cache = problem, settings, recorder, cache
        self.verifier = Verifier(problem, settings.tol, settings.tol_abs)
        self.backend = Backend(settings.linear_solver, settings.threads, cache.clock)
        if settings.linear_solver == "cholmod":
            load_cholmod()

    def run(self) -> Status:
        try:
            with serial_blas:
                self._require_convexity()
                self.recorder.lap("input")
                if self.problem.crossing() is not None:
                    return Status.INFEASIBLE
                return self._solve()
        except TimeIsUp:
            return Status.OPTIMAL if self.verifier.score <= 1 else Status.TIME_LIMIT

    def _require_convexity(self) -> None:
        Q, known = self.problem.Q, self.cache.convex
        if Q.nnz and not (known is not None and Q.equals(known)):
            if not is_convex(Q, self.backend):
                raise IndefiniteError("Q is not positive semidefinite, so the problem is not convex")
            self.cache.convex = Q

    def _solve(self) -> Status:
        if self.settings.algorithm == "paper":
            return self._solve_as_published()
        verifier = self.verifier
        if verifier.checker.largest_cost > PROHIBITIVE and (restricted := without_prohibited(self.problem)):
            status, found = self._solve_variant(restricted, "restricted")
            if status is Status.OPTIMAL and verifier.accepts_solution(found.best_point()):
                return status
        self._first_attempt()
        status = self._conclude(verifier, "retry")
        if status is Status.INFEASIBLE and self._is_feasible_but_for_rounding():
            return Status.OPTIMAL_INACCURATE
        return status

    def _solve_as_published(self) -> Status:
        """The published method has no second attempt, and has solved nothing until its own test is met."""
        verifier, ending = self.verifier, self._first_attempt()
        if ending in (Ending.PUBLISHED_TEST_MET, Ending.SOLVED):
            return Status.OPTIMAL if verifier.score <= 1 else Status.OPTIMAL_INACCURATE
        if ending is Ending.OUT_OF_ITERATIONS:
            return Status.ITERATION_LIMIT
        if ending is not Ending.DISPROVED:  # It assumes a solution. The default method can disprove that.
            found = self._attempt_variant(self.problem, "retry")
            verifier.certificate, verifier.ray = found.certificate, found.ray
        return self._disproof(verifier) or Status.NUMERICAL_ERROR

    def _first_attempt(self) -> Ending:
        cache = self.cache
        attempt = Attempt(self.settings, self.backend, self.recorder, self.verifier, cache)
        start = cache.take_start(self.problem, self.settings.max_iter)
        ending = attempt.run(FIRST[self.settings.algorithm], start)
        if not cache.is_kept:
            cache.core = None
        elif self.verifier.score <= 1:
            cache.keep(attempt.starting_point(self.verifier.best_point()), self.recorder.history)
        return ending

    def _attempt(self, verifier: Verifier, options: AttemptOptions) -> None:
        cache = SolveCache(self.cache.clock, is_kept=False)
        Attempt(self.settings, self.backend, self.recorder, verifier, cache).run(options)

    def _attempt_variant(self, problem: Problem, phase: str) -> Verifier:
        verifier = Verifier(problem, self.settings.tol, self.settings.tol_abs)
        self._attempt(verifier, AttemptOptions(phase))
        return verifier

    def _solve_variant(self, problem: Problem, phase: str) -> tuple[Status, Verifier]:
        verifier = self._attempt_variant(problem, phase)
        return self._conclude(verifier, phase), verifier

    def _conclude(self, verifier: Verifier, phase: str) -> Status:
        """The status after a first attempt, and after a second if the first found nothing."""
        if not verifier.is_satisfied and verifier.problem.Q.nnz:
            self._seek_proof_without_curvature(verifier)
        if not verifier.is_satisfied and self._has_iterations():
            self._attempt(verifier, RETRY._replace(phase=phase))
        if status := self._disproof(verifier):
            return status
        if verifier.score <= 1:
            return Status.OPTIMAL
        if not self._has_iterations():
            return Status.ITERATION_LIMIT
        return Status.OPTIMAL_INACCURATE if verifier.error <= INACCURATE else Status.NUMERICAL_ERROR

    def _seek_proof_without_curvature(self, verifier: Verifier) -> None:
        """With a Q, a diverging x drifts like the root of its size, so a proof has only half its digits."""
        if verifier.was_offered_ray:
            found = self._attempt_variant(recession(verifier.problem), "ray")
            if found.ray is not None:
                verifier.accepts_ray(Point(found.ray, np.zeros(0), np.zeros(0)))
        if verifier.was_offered_certificate and verifier.ray is None:
            found = self._attempt_variant(verifier.problem.without_objective(), "feasibility")
            verifier.certificate = found.certificate

    def _disproof(self, verifier: Verifier) -> Status | None:
        """A ray shows that a problem is unbounded only if it has a feasible point."""
        if verifier.certificate is not None:
            return Status.INFEASIBLE
        if verifier.ray is None:
            return None
        status, found = self._solve_variant(verifier.problem.without_objective(), "feasibility")
        verifier.certificate = found.certificate
        if status is Status.INFEASIBLE:
            return status
        return Status.UNBOUNDED if found.figures[1] <= found.tol else None

    def _is_feasible_but_for_rounding(self) -> bool:
        """If so, the verifier is left with the optimum of a problem within that rounding."""
        verifier, settings = self.verifier, self.settings
        assert verifier.certificate is not None
        if settings.tol < DEFAULTS.tol or not is_marginal(self.problem, *verifier.certificate):
            return False
        status, found = self._solve_variant(widened(self.problem), "widened")
        if status is Status.OPTIMAL:
            verifier.replace_best(found.best_point())
        return status is Status.OPTIMAL

    def _has_iterations(self) -> bool:
        return len(self.recorder.history) < self.settings.max_iter
