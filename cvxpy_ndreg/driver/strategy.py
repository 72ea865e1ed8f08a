"""The order in which things are tried, until the verifier is satisfied or nothing is left."""

from functools import partial

from ..forms._problem import Problem
from ..ipm._termination import Ending
from ..result import Status
from ..verify._verifier import Verifier
from . import auxiliary
from .attempt import AttemptOptions, attempt, attempt_with_cache
from .cache import SolveCache
from .context import Context
from .two_scales import seek_distant_optimum

# The retry differs in all that could have misled the first attempt. Its larger shifts prefer a solution of
# moderate size to a better one so far away that only the last digits of the data tell them apart.
RETRY = AttemptOptions(
    presolve=False, balancing=0, noise=1e-10, may_stray=True, keeps_dense=False, may_embed=False
)
# A point with errors under this is called inaccurate, rather than a failure.
INACCURATE = 1e-5


def decide(context: Context, verifier: Verifier, cache: SolveCache, may_widen: bool) -> Status:
    """The status of the verifier's problem. The verifier is left with the evidence."""
    if verifier.problem.crossing() is not None:
        return Status.INFEASIBLE
    if context.settings.algorithm == "paper":
        return decide_as_published(context, verifier, cache)
    solve = partial(solve_variant, context)
    if auxiliary.solves_without_prohibited(verifier, solve):
        return Status.OPTIMAL
    attempt_with_cache(context, verifier, AttemptOptions(), cache)
    status = conclude(context, verifier, "retry")
    if status is Status.INFEASIBLE and may_widen and auxiliary.solves_within_rounding(verifier, solve):
        return Status.OPTIMAL_INACCURATE
    return status


def conclude(context: Context, verifier: Verifier, phase: str) -> Status:
    """The status after a first attempt, and after further ones if the first found nothing."""
    if not verifier.is_satisfied():
        auxiliary.seek_proof_without_curvature(context, verifier)
    if not verifier.is_satisfied():
        seek_distant_optimum(context, verifier)
    if not verifier.is_satisfied() and context.iterations_left > 0:
        attempt(context, verifier, RETRY._replace(phase=phase))
    if status := auxiliary.disproof(verifier, partial(solve_variant, context)):
        return status
    if verifier.score <= 1:
        return Status.OPTIMAL
    if context.iterations_left <= 0:
        return Status.ITERATION_LIMIT
    return Status.OPTIMAL_INACCURATE if verifier.error <= INACCURATE else Status.NUMERICAL_ERROR


def solve_variant(context: Context, problem: Problem, phase: str) -> tuple[Status, Verifier]:
    verifier = auxiliary.attempt_variant(context, problem, phase)
    return conclude(context, verifier, phase), verifier


def decide_as_published(context: Context, verifier: Verifier, cache: SolveCache) -> Status:
    """The published method has no second attempt, and has solved nothing until its own test is met."""
    ending = attempt_with_cache(context, verifier, AttemptOptions(is_published=True), cache)
    if ending in (Ending.PUBLISHED_TEST_MET, Ending.SOLVED):
        return Status.OPTIMAL if verifier.score <= 1 else Status.OPTIMAL_INACCURATE
    if ending is Ending.OUT_OF_ITERATIONS:
        return Status.ITERATION_LIMIT
    if ending is not Ending.DISPROVED:  # It assumes a solution. The default method can disprove that.
        found = auxiliary.attempt_variant(context, verifier.problem, "retry")
        verifier.certificate, verifier.ray = found.certificate, found.ray
    return auxiliary.disproof(verifier, partial(solve_variant, context)) or Status.NUMERICAL_ERROR
