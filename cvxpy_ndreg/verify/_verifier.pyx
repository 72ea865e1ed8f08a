"""Checks every piece of evidence about one problem, and keeps what holds."""

import math
from functools import cached_property

import numpy as np

from ..forms._problem import Point, Problem, zero_point
from ._optimality import Checker
from .certificates import ProofChecker, Vector
from .rounding import close_gap

# A relative gap under this is rounding error.
ROUNDING_GAP = 2e-15


class Verifier:
    """`score` is the best point's error in multiples of the tolerances, so at most 1 means optimal."""

    def __init__(self, problem: Problem, tol: float, tol_abs: float | None) -> None:
        self.problem, self.tol, self.tol_abs = problem, tol, tol_abs
        self.checker = Checker(problem)
        self.cost_unit = self.checker.cost_unit
        self.best: Point | None = None
        self.score = self.error = math.inf
        self.figures = (math.nan,) * 4  # The best point's objective, two residuals and gap.
        self.certificate: tuple[Vector, Vector] | None = None
        self.ray: Vector | None = None
        self.was_offered_certificate = self.was_offered_ray = False

    @cached_property
    def proofs(self) -> ProofChecker:
        return ProofChecker(self.problem, self.tol)

    @property
    def is_satisfied(self) -> bool:
        return self.score <= 1 or self.certificate is not None or self.ray is not None

    def replace_best(self, point: Point) -> None:
        self.score = math.inf
        self.accepts_solution(point)

    def accepts_solution(self, point: Point) -> bool:
        """Tell whether the point is optimal."""
        checker = self.checker
        error = checker.measure(point)
        score = error / self.tol
        if self.tol_abs is not None and error < math.inf:
            is_rounding = checker.gap < ROUNDING_GAP and checker.absolute <= self.tol_abs
            if is_rounding and close_gap(self.problem, point, checker.signed_gap, self.tol_abs):
                error = checker.measure(point, settle=False)
            # Whoever checks the gap in floating point will add an error of their own.
            gap = abs(checker.signed_gap) + min(ROUNDING_GAP * abs(checker.objective), 0.9 * self.tol_abs)
            score = max(error / self.tol, max(checker.absolute, gap) / self.tol_abs)
        if score < self.score:
            self.best, self.score, self.error = point, score, error
            self.figures = checker.objective, checker.primal, checker.dual, checker.gap
        return score <= 1

    def accepts_certificate(self, point: Point) -> bool:
        self.certificate, self.was_offered_certificate = self.proofs.certificate(np.asarray(point.y)), True
        return self.certificate is not None

    def accepts_ray(self, point: Point) -> bool:
        self.ray, self.was_offered_ray = self.proofs.ray(np.asarray(point.x)), True
        return self.ray is not None

    def best_point(self) -> Point:
        """The best point offered, or else the origin moved within the bounds."""
        if self.best is None:
            origin = zero_point(self.problem.m, self.problem.n)
            self.accepts_solution(origin)
            self.best = origin
        return self.best
