cimport cython

from ..ordering._symbolic cimport Symbolic
from ..sparse._matrix cimport Matrix
from ..sparse._vectors cimport Index


@cython.final
cdef class Assembly:
    cdef readonly Matrix K
    cdef readonly double[::1] sign
    cdef readonly int[::1] role, kept, kept_pivot, row_pivot, leads
    cdef int[::1] pivoted_runs, product_place, summed, followed, followed_place, position

    cpdef load(self, Matrix Q, Matrix border)
    cdef int follow(self, Matrix A, const int[::1] changing) except -1
    cdef int place_changing(self, Matrix A, const int[::1] changing) except -1
    cdef int add_term(self, const int[::1] pivots, const double[::1] values, double inflation) except -1
    cdef int place_products(self, Matrix A, Matrix graph, Symbolic symbolic) except -1
    cdef int list_summed(self) except -1
    cdef void clear_products(self) noexcept nogil
