"""The order in which things are tried, until the verifier is satisfied or nothing is left."""

from contextlib import nullcontext

from ..forms._problem import Problem
from ..ipm.termination import Ending
from ..linalg.factor.cholmod import load_cholmod
from ..linalg.newton.analysis import Backend
from ..linalg.newton.convexity import IndefiniteError, is_convex
from ..machine.clock import TimeIsUp
from ..machine.threads import available_threads, serial_blas
from ..reporting.record import Recorder
from ..result import Status
from ..settings import Settings
from ..verify.verifier import Verifier
from .attempt import Attempt, AttemptOptions, ProblemChecks
from .auxiliary import FeasibilityChecks, RayChecks
from .cache import SolveCache

FIRST = {"mehrotra": AttemptOptions(), "paper": AttemptOptions(is_published=True)}
RETRIES = (
    AttemptOptions("retry", presolve=False, balancing=0),
    AttemptOptions("retry", balancing=6, by_largest=True),
    AttemptOptions("retry", balancing=6, longest=1),
)
# A point with errors under this is called inaccurate, rather than a failure.
INACCURATE = 1e-5
# With fewer nonzeros, the BLAS starts no threads, and telling it not to would be a tenth of the solve.
TINY = 2000


class Driver:
    def __init__(self, problem: Problem, settings: Settings, recorder: Recorder, cache: SolveCache) -> None:
        self.problem, self.settings, self.recorder, self.cache = problem, settings, recorder, cache
        self.verifier = Verifier(problem, settings.tol, settings.tol_abs)
        self.backend = Backend(settings.linear_solver, settings.threads or available_threads(), cache.clock)
        if settings.linear_solver == "cholmod":
            load_cholmod()

    def run(self) -> Status:
        is_tiny = self.problem.A.nnz + self.problem.Q.nnz < TINY
        try:
            with nullcontext() if is_tiny else serial_blas:
                self._require_convexity()
                self.recorder.lap("input")
                if self.problem.crossing() is not None:
                    return Status.INFEASIBLE
                return self._run_attempts()
        except TimeIsUp:
            return self._verdict() or Status.TIME_LIMIT

    def _require_convexity(self) -> None:
        Q, known = self.problem.Q, self.cache.convex
        if Q.nnz and not (known is not None and Q.equals(known)):
            if not is_convex(Q, self.backend):
                raise IndefiniteError("Q is not positive semidefinite, so the problem is not convex")
            self.cache.convex = Q

    def _run_attempts(self) -> Status:
        verifier = self.verifier
        ending = self._first_attempt()
        if ending is Ending.PUBLISHED_TEST_MET:
            return self._verdict() or Status.OPTIMAL_INACCURATE
        if self.settings.algorithm == "paper":
            return self._failure_of_paper(ending)
        if verifier.ray is not None or verifier.error > INACCURATE:
            self._diagnose()
        for options in RETRIES:
            if verifier.ray is not None or not self._may_go_on():
                break
            self._attempt(verifier).run(options)
        if verdict := self._verdict():
            return verdict
        if len(self.recorder.history) >= self.settings.max_iter:
            return Status.ITERATION_LIMIT
        return Status.OPTIMAL_INACCURATE if verifier.error <= INACCURATE else Status.NUMERICAL_ERROR

    def _failure_of_paper(self, ending: Ending) -> Status:
        """The published method has no second attempt, and has solved nothing until its own test is met."""
        self._diagnose()
        verdict = self._verdict()
        if verdict is not None and (verdict is not Status.OPTIMAL or ending is Ending.SOLVED):
            return verdict
        return Status.ITERATION_LIMIT if ending is Ending.OUT_OF_ITERATIONS else Status.NUMERICAL_ERROR

    def _first_attempt(self) -> Ending:
        cache = self.cache
        attempt = Attempt(self.settings, self.backend, self.recorder, self.verifier, cache)
        previous = cache.take_start(self.problem, self.settings.max_iter)
        ending = attempt.run(FIRST[self.settings.algorithm], previous)
        if not cache.is_kept:
            cache.core = None
        elif self.verifier.score <= 1:
            cache.keep(attempt.starting_point(self.verifier.best_point()), self.recorder.history)
        return ending

    def _diagnose(self) -> None:
        """Divergence is not a proof. Solve problems whose solutions are."""
        verifier = self.verifier
        if self._may_go_on():
            self._attempt(FeasibilityChecks(verifier)).run(AttemptOptions("feasibility"))
        if self._may_go_on() and verifier.is_feasible:
            self._attempt(RayChecks(verifier)).run(AttemptOptions("ray"))

    def _attempt(self, checks: ProblemChecks) -> Attempt:
        return Attempt(
            self.settings, self.backend, self.recorder, checks, SolveCache(self.cache.clock, is_kept=False)
        )

    def _may_go_on(self) -> bool:
        return self._verdict() is None and len(self.recorder.history) < self.settings.max_iter

    def _verdict(self) -> Status | None:
        verifier = self.verifier
        if verifier.certificate is not None:
            return Status.INFEASIBLE
        if verifier.ray is not None and verifier.is_feasible:
            return Status.UNBOUNDED
        return Status.OPTIMAL if verifier.score <= 1 else None
