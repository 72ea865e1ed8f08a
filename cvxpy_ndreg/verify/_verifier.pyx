"""Checks every piece of evidence about one problem, and keeps what holds."""

cimport cython
from libc.math cimport INFINITY, NAN

from ..forms._problem cimport Point, Problem, zero_point

import numpy as np

from ._optimality import Checker
from .certificates import ProofChecker
from .domains import with_zeros
from .rounding import close_gap

# A relative gap under this is rounding error.
cdef double ROUNDING_GAP = 2e-15
# A solution's violations may make up this share of the margin of a certificate that nearly holds.
cdef double MOST_DOUBTED = 0.1


@cython.final
cdef class Verifier:
    """`score` is the best point's error in multiples of the tolerances, so at most 1 means optimal.

    The point `is_zero` if its objective is known only to be too small to tell from zero.
    """

    def __init__(self, Problem problem, double tol, tol_abs):
        self.problem, self.tol, self.tol_abs, self.checker = problem, tol, tol_abs, Checker(problem)
        self.cost_unit, self.figures = self.checker.cost_unit, (NAN,) * 4
        self.score = self.error = INFINITY

    cdef proofs(self):
        if self.proof_checker is None:
            self.proof_checker = ProofChecker(self.problem, self.tol)
        return self.proof_checker

    cpdef bint is_satisfied(self) except -1:
        return self.score <= 1 or self.certificate is not None or self.ray is not None

    @property
    def zero_unit(self):
        return self.checker.zero_unit

    def measure_zero_in(self, double unit):
        """Take another unit for an objective near zero, and judge the best point by that."""
        self.checker.zero_unit = unit
        if self.best is not None:
            self.replace_best(self.best)

    cpdef replace_best(self, Point point):
        self.score = INFINITY
        self.accepts_solution(point)

    cpdef bint accepts_solution(self, Point point) except -1:
        """Tell whether the point is optimal."""
        checker = self.checker
        cdef double error, score
        error, score = judge(self, point)
        if score <= 1 and (entries := checker.zeroed(point)):
            inside = with_zeros(self.problem, point, entries)
            point = inside if judge(self, inside)[1] <= 1 else point
            error, score = judge(self, point)
        cdef double primal = checker.primal, doubted = doubted_share(self, point)
        if doubted > MOST_DOUBTED:
            primal, error, score = max(primal, doubted), max(error, doubted), max(score, doubted / self.tol)
        if score < self.score:
            self.best, self.score, self.error, self.is_zero = point, score, error, checker.is_zero
            self.figures = checker.objective, primal, checker.dual, checker.gap
        return score <= 1

    cpdef bint accepts_certificate(self, Point point) except -1:
        self.certificate, self.was_offered_certificate = self.proofs().certificate(np.asarray(point.y)), True
        if self.certificate is None and self.problem.cones.is_blurred:
            # A y that is a sum has its terms' rounding. The cones' own multipliers are exactly in them.
            y = np.r_[point.y[:self.problem.first_cone_row], np.negative(point.z[self.problem.first_cone:])]
            self.certificate = self.proofs().certificate(y)
        return self.certificate is not None

    cpdef bint accepts_ray(self, Point point) except -1:
        self.ray, self.was_offered_ray = self.proofs().ray(np.asarray(point.x)), True
        return self.ray is not None

    cpdef Point best_point(self):
        """The best point offered, or else the origin moved within the bounds."""
        if self.best is None:
            origin = zero_point(self.problem.m, self.problem.n)
            self.accepts_solution(origin)
            self.best = origin
        return self.best


cdef (double, double) judge(Verifier verifier, Point point) except *:
    """The point's error and its score."""
    checker, tol_abs = verifier.checker, verifier.tol_abs
    cdef double error = checker.measure(point), score = error / verifier.tol
    if tol_abs is not None and error < INFINITY:
        is_rounding = checker.gap < ROUNDING_GAP and checker.absolute <= tol_abs
        if is_rounding and close_gap(verifier.problem, point, checker.signed_gap, tol_abs):
            error = checker.measure(point, settle=False)
        # Whoever checks the gap in floating point will add an error of their own.
        gap = abs(checker.signed_gap) + min(ROUNDING_GAP * abs(checker.objective), 0.9 * tol_abs)
        score = max(error / verifier.tol, max(checker.absolute, gap) / tol_abs)
    return error, score


cdef double doubted_share(Verifier verifier, Point point) except? -1:
    proofs = verifier.proof_checker
    return 0 if proofs is None or proofs.doubt is None else proofs.doubted_share(np.asarray(point.x))
