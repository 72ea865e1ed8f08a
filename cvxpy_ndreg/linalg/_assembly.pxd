cimport cython

from ._sparse cimport Matrix
from ._vectors cimport Index


@cython.final
cdef class Assembly:
    cdef readonly Matrix K
    cdef readonly double[::1] sign
    cdef readonly int[::1] role, kept, kept_pivot, row_pivot, leads
    cdef int[::1] clique_row, row_start, row_entry, row_column, cursor
    cdef double[::1] clique_value, work

    cdef void load_kept(self, Matrix Q, Matrix border, int[::1] pivot_of, int[::1] column_at) noexcept nogil
    cdef void load_eliminated(self, Matrix A, int[::1] fill) noexcept nogil
    cdef void add_cliques(self, Matrix A, const double[::1] theta) noexcept nogil
