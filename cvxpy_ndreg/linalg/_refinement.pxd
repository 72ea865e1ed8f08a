cimport cython

from ._newton cimport NewtonSystem
from ._vectors cimport Index


@cython.final
cdef class Refinement:
    cdef readonly NewtonSystem system
    cdef public double row_tolerance, column_tolerance
    cdef public Index budget, spent
    cdef readonly Index steps
    cdef readonly double first_error, error
    cdef Index size
    cdef double[::1] residual, spread, answer, basis, directions
    cdef object clock

    cdef int solve(self, const double[::1] rhs, double[::1] out, bint refine) except -1 nogil
    cdef int improve(self, const double[::1] rhs, double[::1] out) except -1 nogil
    cdef double measure(self, const double[::1] rhs, double[::1] v) noexcept nogil
    cdef void weigh(self, double[::1] v) noexcept nogil
    cdef int expand(self, Index k) except -1 nogil
    cdef int correct(self) except -1 nogil
