cimport cython

from ..forms._problem cimport Point, Problem
from ..linalg.sparse._matrix cimport Matrix
from ..linalg.sparse._vectors cimport Index


@cython.final
cdef class SlackForm:
    cdef Problem p
    cdef Matrix M
    cdef double[::1] cost, lower, upper
    cdef double[::1] unit
    cdef double cost_unit
    cdef int[::1] row, lower_entry, upper_entry

    cdef void fold(self, Index j, Index e) noexcept nogil
    cdef void apply(self, Point point, double[::1] v, double[::1] d) noexcept nogil
    cdef Point undo(self, double[::1] v, double[::1] d)
