cimport cython

from ..ordering._symbolic cimport Symbolic
from ..sparse._matrix cimport Matrix
from ..sparse._vectors cimport Index


@cython.final
cdef class Assembly:
    cdef readonly Matrix K
    cdef readonly double[::1] sign
    cdef readonly int[::1] role, kept, kept_pivot, row_pivot, leads
    cdef int[::1] pivoted_runs, product_place, summed, changing_place
    cdef bint has_changing_places

    cpdef load(self, Matrix Q, Matrix border)
    cdef int follow(self, Matrix Q, Matrix A, const int[::1] changing) except -1
    cdef int place_products(self, Matrix A, Matrix graph, Symbolic symbolic) except -1
    cdef int list_summed(self) except -1
    cdef void clear_products(self) noexcept nogil
