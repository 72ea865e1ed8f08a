cimport cython

from ..linalg.sparse._matrix cimport Matrix
from ..linalg.sparse._vectors cimport Index
from ._elimination cimport Lists, Meter


@cython.final
cdef class Basis:
    cdef Matrix M
    cdef Meter meter
    cdef readonly int[::1] variable
    cdef int[::1] place, position
    cdef Lists factors, etas
    cdef Index[::1] start, middle, end
    cdef double[::1] inverse
    cdef int[::1] replaced
    cdef readonly Index updates, pivots, factorizations
    cdef Index credit
    cdef double[::1] work
    cdef int[::1] touched
    cdef int shift
    cdef int[::1] moved
    cdef double[::1] alpha
    cdef Index count

    cpdef factor(self, int[::1] candidates, double least)
    cdef int refresh(self) except -1 nogil
    cdef void add(self, Index j, double factor) noexcept nogil
    cdef int solve(self) except -1 nogil
    cdef int solve_transposed(self, double[::1] y) except -1 nogil
    cdef int replace(self, Index leaving, Index entering) except -1 nogil
