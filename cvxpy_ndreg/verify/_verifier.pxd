cimport cython

from ..forms._problem cimport Point, Problem


@cython.final
cdef class Verifier:
    cdef readonly Problem problem
    cdef readonly double tol, cost_unit, score, error
    cdef readonly object tol_abs, checker, proof_checker
    cdef public object certificate, ray
    cdef readonly tuple figures  # The best point's objective, two residuals and gap.
    cdef Point best
    cdef readonly bint is_zero, was_offered_certificate, was_offered_ray

    cdef proofs(self)
    cpdef bint is_satisfied(self) except -1
    cpdef replace_best(self, Point point)
    cpdef bint accepts_solution(self, Point point) except -1
    cpdef bint accepts_certificate(self, Point point) except -1
    cpdef bint accepts_ray(self, Point point) except -1
    cpdef Point best_point(self)
