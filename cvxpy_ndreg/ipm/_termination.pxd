from ..linalg.sparse._vectors cimport Index
from ._core cimport Core

cdef enum:
    # The method has stalled after this many iterations in which no error fell to PROGRESS of its lowest. The
    # plain method has also stalled once that many steps together make less than one full step.
    PATIENCE = 6


cdef class Termination:
    cdef readonly Core core
    cdef readonly object checks, report, phase
    cdef readonly double tol, cost_unit, best_merit
    cdef double primal, dual, gap, complementarity, size, best_size, iterations
    cdef double[3] lowest
    cdef double[PATIENCE] lengths
    cdef Index steps, idle
    cdef bint was_refused
    cdef public bint may_stray
    cdef object best

    cpdef void measure(self) noexcept
    cdef double lead(self, double residual, double leverage) noexcept
    cpdef record(self, double primal_step, double dual_step, double threshold)
    cpdef check(self)
    cdef int follow_best(self, double merit) except -1
    cpdef converged(self, double merit)
    cpdef bint has_stalled(self, double merit) except -1
    cdef bint has_strayed(self, double merit) noexcept
    cdef bint finds_proof(self) except -1
