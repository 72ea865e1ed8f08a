cimport cython

from ..sparse._matrix cimport Matrix
from ..sparse._vectors cimport Index
from ._panels cimport Panels


@cython.final
cdef class Factor:
    cdef Panels P
    cdef double[::1] value, pivot
    cdef int[::1] finished
    cdef int abandoned


@cython.final
cdef class Eliminator:
    cdef Factor F
    cdef Matrix K
    cdef object clock
    cdef int[::1] place
    cdef double[::1] sign, strip, magnitude, weighted, product, part, batch, batch_pivot
    cdef Index batched, repaired, unpolled

    cdef int compute(self, Index begin, Index end) except -1 nogil
    cdef int compute_block(self, Panels P, Index s) except -1 nogil
    cdef int poll(self) except -1 nogil
