"""Solve a variant of a problem, and give the problem's own verifier what that shows."""

from collections.abc import Callable

import numpy as np

from ..forms._problem import Point, Problem
from ..result import Status
from ..settings import DEFAULTS
from ..verify._verifier import Verifier
from .attempt import AttemptOptions, attempt
from .context import Context
from .variants import PROHIBITIVE, is_marginal, recession, widened, without_prohibited

# Takes a variant through all attempts, under the name of a phase.
Solve = Callable[[Problem, str], tuple[Status, Verifier]]


def attempt_variant(context: Context, problem: Problem, phase: str) -> Verifier:
    verifier = context.verifier(problem)
    attempt(context, verifier, AttemptOptions(phase))
    return verifier


def solves_without_prohibited(verifier: Verifier, solve: Solve) -> bool:
    """Whether there are prohibitive costs, and an optimum that does without their variables."""
    if verifier.checker.largest_cost <= PROHIBITIVE:
        return False
    for restricted in without_prohibited(verifier.problem):
        status, found = solve(restricted, "restricted")
        if status is Status.OPTIMAL and verifier.accepts_solution(found.best_point()):
            return True
    return False


def seek_proof_without_curvature(context: Context, verifier: Verifier) -> None:
    """A curved objective makes a diverging x drift like a root of its size, and a proof lose digits."""
    p = verifier.problem
    if verifier.was_offered_ray and p.Q.nnz:
        found = attempt_variant(context, recession(p), "ray")
        if found.ray is not None:
            verifier.accepts_ray(Point(found.ray, np.zeros(0), np.zeros(0)))
    if verifier.was_offered_certificate and verifier.ray is None and (p.Q.nnz or len(p.cones)):
        verifier.certificate = attempt_variant(context, p.without_objective(), "feasibility").certificate


def disproof(verifier: Verifier, solve: Solve) -> Status | None:
    """A ray shows that a problem is unbounded only if it has a feasible point."""
    if verifier.certificate is not None:
        return Status.INFEASIBLE
    if verifier.ray is None:
        return None
    status, found = solve(verifier.problem.without_objective(), "feasibility")
    verifier.certificate = found.certificate
    if status is Status.INFEASIBLE:
        return status
    _, primal_residual, _, _ = found.figures
    return Status.UNBOUNDED if primal_residual <= found.tol else None


def solves_within_rounding(verifier: Verifier, solve: Solve) -> bool:
    """Whether only the rounding of its sides makes a problem infeasible.

    If so, the verifier is left with the optimum of a problem within that rounding.
    """
    p, certificate = verifier.problem, verifier.certificate
    if certificate is None or verifier.tol < DEFAULTS.tol or not is_marginal(p, *certificate):
        return False
    status, found = solve(widened(p), "widened")
    if status is Status.OPTIMAL:
        verifier.replace_best(found.best_point())
    return status is Status.OPTIMAL
