cimport cython

from ..ordering._symbolic cimport Symbolic
from ..sparse._matrix cimport Matrix
from ..sparse._vectors cimport Index

cdef enum:
    # The most columns in a strip: a row of it is one Quad.
    STRIP = 4
    # Doubles in a cache line. Each row of a block is a whole number of lines.
    LINE = 8


@cython.final
cdef class Panels:
    cdef readonly Index count, widest, tallest, entries
    cdef readonly int[::1] first, parent, rows, source, source_row
    cdef readonly Index[::1] row_start, value_start, update_start

    cdef Index partition(self, Matrix K, Symbolic symbolic, int[::1] first, int[::1] most) noexcept nogil
    cdef void find_rows(self, Matrix K, int[::1] most, int[::1] seen, int[::1] work) noexcept nogil
    cdef void place_values(self) noexcept nogil
    cdef int list_updates(self, int[::1] owner) except -1


cdef inline Index width(Panels P, Index s) noexcept nogil:
    return P.first[s + 1] - P.first[s]


cdef inline Index below(Panels P, Index s) noexcept nogil:
    """The number of rows under the panel's square."""
    return P.row_start[s + 1] - P.row_start[s]


cdef inline Index padded(Index size) noexcept nogil:
    """Rounded up to whole cache lines of doubles."""
    return (size + LINE - 1) & -LINE
