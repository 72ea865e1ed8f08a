from ._best cimport BestIterate
from ._core cimport Core
from ._errors cimport Errors
from ._stalls cimport Stalls


cdef class Termination:
    cdef readonly Core core
    cdef readonly object checks, report, phase
    cdef readonly double tol
    cdef readonly Errors errors
    cdef readonly BestIterate best
    cdef public bint may_stray
    cdef Stalls stalls
    cdef double iterations
    cdef bint was_refused

    cpdef int measure(self) except -1
    cpdef record(self, double primal_step, double dual_step, double threshold)
    cpdef check(self)
    cpdef converged(self)
    cpdef bint has_stalled(self) except -1
    cdef bint has_strayed(self) noexcept
