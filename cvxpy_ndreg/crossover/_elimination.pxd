cimport cython

from ..linalg.sparse._matrix cimport Matrix
from ..linalg.sparse._vectors cimport Index


@cython.final
cdef class Lists:
    cdef Index[::1] start, end, limit
    cdef int[::1] index
    cdef double[::1] value
    cdef Index used

    cdef int reserve(self, Index k, Index extra) except -1 nogil


@cython.final
cdef class Meter:
    cdef object clock
    cdef Index work, due

    cdef int add(self, Index work) except -1 nogil


@cython.final
cdef class Elimination:
    cdef Lists columns, rows
    cdef int[::1] position, chosen
    cdef Index rank
    cdef int[::1] live, row_count, following, preceding, seen
    cdef double[::1] multiplier
    cdef Index shortest
    cdef double least

    cdef int load(self, Matrix M, int[::1] candidates) except -1 nogil
    cdef void peel(self, int[::1] queue) noexcept nogil
    cdef int eliminate(self, Meter meter) except -1 nogil
    cdef Index search(self, Index *column) noexcept nogil
    cdef Index update(self, Index j, Index r, Index c) except -1 nogil
    cdef void take(self, Index r, Index c) noexcept nogil
    cdef void retire(self, Index c) noexcept nogil
    cdef void link(self, Index c) noexcept nogil
    cdef void unlink(self, Index c) noexcept nogil


cdef inline void append(Lists lists, Index k, Index i, double value) noexcept nogil:
    """Room must have been reserved."""
    lists.index[lists.end[k]], lists.value[lists.end[k]] = i, value
    lists.end[k] += 1


cdef inline void swap(Lists lists, Index p, Index q) noexcept nogil:
    lists.index[p], lists.index[q] = lists.index[q], lists.index[p]
    lists.value[p], lists.value[q] = lists.value[q], lists.value[p]
