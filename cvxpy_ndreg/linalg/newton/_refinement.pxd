cimport cython

from ._system cimport NewtonSystem
from ..sparse._vectors cimport Index


@cython.final
cdef class Refinement:
    cdef readonly NewtonSystem system
    cdef public double row_tolerance, column_tolerance, most_error
    cdef public Index budget, spent
    cdef public bint takes_as_is
    cdef readonly Index steps
    cdef readonly double first_error, error
    cdef Index size, solves, passes
    cdef double[::1] answer, residual, image, basis, directions
    cdef object clock

    cpdef bint has_failed(self) noexcept
    cdef Index take_solves(self) noexcept
    cdef Index take_passes(self) noexcept
    cdef int solve(self, double[::1] v, bint refine) except -1 nogil
    cdef int solve_with_blocks(self, double[::1] v, bint refine) except -1
    cdef int solve_entered(self, double[::1] v, bint refine) except -1 nogil
    cdef int improve(self, double[::1] v) except -1 nogil
    cdef double subtract_image(self) noexcept nogil
    cdef void weigh(self, double[::1] v) noexcept nogil
    cdef int expand(self, Index k) except -1 nogil
    cdef int correct(self) except -1 nogil
