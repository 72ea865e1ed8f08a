"""What one CVXPY problem keeps from each solve to the next."""

from cvxpy.reductions import Dgp2Dcp, FlipObjective

from ..driver.cache import SolveCache
from ..driver.indefinite import Defect, descend, measure_defect
from ..forms._problem import Problem
from ..forms.inputs import read_start
from ..linalg.newton.convexity import IndefiniteError
from ..linalg.sparse._matrix import Matrix
from ..linalg.sparse._types import Reals
from ..machine.clock import Clock
from ..reporting.log import IterationLog
from ..result import Result
from ..settings import Settings
from ..solver import solve_problem
from .callers import chain_in_hand, is_bisecting, warn_user
from .refusal import NotConvexError


class Session:
    """CVXPY hands over all the data every time, so only what a solve found out about it is kept."""

    def __init__(self) -> None:
        self._cache = SolveCache(Clock(), is_kept=True)
        self._defect: Defect | None = None

    def solve(
        self, problem: Problem, settings: Settings, warm_start: bool, x0: Reals | None, offset: float
    ) -> Result:
        """`offset` is the objective's constant."""
        if not warm_start:
            self._cache.solution = None
        if x0 is not None:
            self._cache.offer(*read_start(x0, None, problem), problem.m)
        # A bisection takes any point for a yes, and closes in on the problems that only just have none.
        may_widen = not is_bisecting()

        def solve(problem: Problem, settings: Settings) -> Result:
            log = self._log(offset) if settings.verbose else None
            return solve_problem(problem, settings, self._cache, log, may_widen)

        if self._defect is None or not self._defect.Q.equals(problem.Q):
            self._defect = None
            try:
                return solve(problem, settings)
            except IndefiniteError:
                pass
            self._defect = forgivable_defect(problem.Q, settings)
        result, caveat = descend(solve, self._defect, problem, settings)
        if caveat:
            warn_user(caveat)
        return result

    def _log(self, offset: float) -> IterationLog:
        """It shows the user's objective, unless the solver's differs by more than a sign and a constant."""
        chain = chain_in_hand()
        kinds = set() if chain is None else set(map(type, chain.reductions))
        if not kinds or Dgp2Dcp in kinds or self._defect or is_bisecting():
            return IterationLog(heading="reduced objective")
        sign = -1 if FlipObjective in kinds else 1
        return IterationLog(sign, sign * offset)


def forgivable_defect(Q: Matrix, settings: Settings) -> Defect:
    try:
        return measure_defect(Q, settings)
    except IndefiniteError as error:
        raise NotConvexError(f"NDREG cannot solve this problem: {error}") from None
