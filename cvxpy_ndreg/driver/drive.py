"""One solve, from a problem to its result."""

from contextlib import AbstractContextManager, nullcontext

from ..forms._problem import Point, Problem
from ..linalg.factor.backend import Backend
from ..linalg.factor.cholmod import load_cholmod
from ..machine.clock import TimeIsUp
from ..machine.threads import NEVER_THREADED, serial_blas
from ..reporting.recorder import Recorder
from ..result import Result, Status
from ..settings import Settings
from ..verify._verifier import Verifier
from .cache import SolveCache
from .context import Context
from .convexity import require_convexity
from .outcome import build_result
from .strategy import decide
from .vertex import cross_over

SOLVED = (Status.OPTIMAL, Status.OPTIMAL_INACCURATE)
LIMITS = (Status.ITERATION_LIMIT, Status.TIME_LIMIT)


def drive(
    problem: Problem, settings: Settings, recorder: Recorder, cache: SolveCache, may_widen: bool = True
) -> Result:
    if settings.linear_solver == "cholmod":
        load_cholmod()
    context = Context(settings, Backend(settings.linear_solver, settings.threads, cache.clock), recorder)
    verifier = context.verifier(problem)
    recorder.open(problem)
    start = cache.start_of(problem)
    try:
        with blas_limit(problem):
            require_convexity(problem.Q, context.backend, cache)
            recorder.lap("input")
            status = decide(context, verifier, cache, may_widen)
    except TimeIsUp:
        status = Status.OPTIMAL if verifier.score <= 1 else Status.TIME_LIMIT
    if status in LIMITS and start is not None:
        fall_back_on(cache.answer_to(problem) or start, verifier, has_moved=bool(recorder.history))
        status = Status.OPTIMAL if verifier.score <= 1 else status
    if cache.is_kept:
        cache.carry_on(start, verifier.best_point() if status in LIMITS + SOLVED else None)
    if settings.vertex and status in SOLVED and (at_vertex := cross_over(context, verifier)):
        return build_result(Status.OPTIMAL, at_vertex, recorder, is_vertex=True)
    return build_result(status, verifier, recorder, is_vertex=False)


def fall_back_on(start: Point, verifier: Verifier, has_moved: bool) -> None:
    """A solve that is cut short returns nothing worse than its start."""
    copy = Point(start.x, start.y, start.z)
    if has_moved:
        verifier.accepts_solution(copy)
    else:
        verifier.replace_best(copy)


def blas_limit(problem: Problem) -> AbstractContextManager[None]:
    """The limit can reach the caller's other threads, so it is set only where it matters."""
    return nullcontext() if problem.m + problem.n < NEVER_THREADED else serial_blas
