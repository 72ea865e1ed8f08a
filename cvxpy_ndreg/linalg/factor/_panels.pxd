cimport cython

from ..sparse._matrix cimport Matrix
from ..ordering._symbolic cimport Symbolic
from ..sparse._vectors cimport Index


@cython.final
cdef class Panels:
    cdef readonly Index count, widest, tallest, entries
    cdef readonly int[::1] first, parent, rows, source, source_row
    cdef readonly Index[::1] row_start, value_start, update_start
    cdef readonly double[::1] flops

    cdef void partition(self, Symbolic symbolic) noexcept nogil
    cdef int find_rows(self, Matrix K, int[::1] owner) except -1
    cdef int list_updates(self, int[::1] owner) except -1


cdef inline Index width(Panels P, Index s) noexcept nogil:
    return P.first[s + 1] - P.first[s]


cdef inline Index height(Panels P, Index s) noexcept nogil:
    return P.row_start[s + 1] - P.row_start[s]
