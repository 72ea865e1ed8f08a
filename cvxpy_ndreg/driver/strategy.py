"""The order in which things are tried, until the referee is satisfied or nothing is left."""

from contextlib import nullcontext

from .attempt import Attempt, Judge, Tactic
from .auxiliary import FeasibilityJudge, RayJudge
from .forms._problem import Problem
from .ipm.termination import Ending
from .journal import Journal
from .linalg.analysis import Backend
from .linalg.cholmod import load_cholmod
from .linalg.clock import TimeIsUp
from .linalg.convexity import is_convex
from .linalg.threads import available_threads, serial_blas
from .memory import Memory
from .result import Status
from .settings import Settings
from .verify.referee import Referee

FIRST = {"mehrotra": Tactic(), "paper": Tactic(is_published=True)}
RETRIES = (
    Tactic("retry", presolve=False, balancing=0),
    Tactic("retry", balancing=6, by_largest=True),
    Tactic("retry", balancing=6, longest=1),
)
# A point with errors under this is called inaccurate, rather than a failure.
INACCURATE = 1e-5
# With fewer nonzeros, the BLAS starts no threads, and telling it not to would be a tenth of the solve.
TINY = 2000


class Search:
    def __init__(self, problem: Problem, settings: Settings, journal: Journal, memory: Memory) -> None:
        self.problem, self.settings, self.journal, self.memory = problem, settings, journal, memory
        self.referee = Referee(problem, settings.tol, settings.tol_abs)
        self.backend = Backend(settings.linear_solver, settings.threads or available_threads(), memory.clock)
        if settings.linear_solver == "cholmod":
            load_cholmod()

    def run(self) -> Status:
        is_tiny = self.problem.A.nnz + self.problem.Q.nnz < TINY
        try:
            with nullcontext() if is_tiny else serial_blas:
                self._require_convexity()
                self.journal.lap("input")
                if self.problem.crossing() is not None:
                    return Status.INFEASIBLE
                return self._search()
        except TimeIsUp:
            return self._verdict() or Status.TIME_LIMIT

    def _require_convexity(self) -> None:
        Q, known = self.problem.Q, self.memory.convex
        if Q.nnz and not (known is not None and Q.equals(known)):
            if not is_convex(Q, self.backend):
                raise ValueError("Q is not positive semidefinite, so the problem is not convex")
            self.memory.convex = Q

    def _search(self) -> Status:
        referee = self.referee
        ending = self._first_attempt()
        if ending is Ending.PUBLISHED_TEST_MET:
            return self._verdict() or Status.OPTIMAL_INACCURATE
        if self.settings.algorithm == "paper":
            return self._failure_of_paper(ending)
        if referee.ray is not None or referee.error > INACCURATE:
            self._diagnose()
        for tactic in RETRIES:
            if referee.ray is not None or not self._may_go_on():
                break
            self._attempt(referee).run(tactic)
        if verdict := self._verdict():
            return verdict
        if len(self.journal.history) >= self.settings.max_iter:
            return Status.ITERATION_LIMIT
        return Status.OPTIMAL_INACCURATE if referee.error <= INACCURATE else Status.NUMERICAL_ERROR

    def _failure_of_paper(self, ending: Ending) -> Status:
        """The published method has no second attempt, and has solved nothing until its own test is met."""
        self._diagnose()
        verdict = self._verdict()
        if verdict is not None and (verdict is not Status.OPTIMAL or ending is Ending.SOLVED):
            return verdict
        return Status.ITERATION_LIMIT if ending is Ending.OUT_OF_ITERATIONS else Status.NUMERICAL_ERROR

    def _first_attempt(self) -> Ending:
        memory, attempt = self.memory, self._attempt(self.referee)
        if memory.core is not None and memory.core.backend == self.backend:
            attempt.core = memory.core
        memory.core = None
        previous = memory.take_start(self.problem, self.settings.max_iter)
        ending = attempt.run(FIRST[self.settings.algorithm], previous)
        if memory.is_kept:
            memory.core = attempt.core
            if self.referee.score <= 1:
                memory.keep(attempt.starting_point(self.referee.best_point()), self.journal.history)
        return ending

    def _diagnose(self) -> None:
        """Divergence is not a proof. Solve problems whose solutions are."""
        referee = self.referee
        if self._may_go_on():
            self._attempt(FeasibilityJudge(referee)).run(Tactic("feasibility"))
        if self._may_go_on() and referee.is_feasible:
            self._attempt(RayJudge(referee)).run(Tactic("ray"))

    def _attempt(self, judge: Judge) -> Attempt:
        return Attempt(self.settings, self.backend, self.journal, judge)

    def _may_go_on(self) -> bool:
        return self._verdict() is None and len(self.journal.history) < self.settings.max_iter

    def _verdict(self) -> Status | None:
        referee = self.referee
        if referee.certificate is not None:
            return Status.INFEASIBLE
        if referee.ray is not None and referee.is_feasible:
            return Status.UNBOUNDED
        return Status.OPTIMAL if referee.score <= 1 else None
