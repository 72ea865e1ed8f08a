cimport cython

from ..sparse._matrix cimport Matrix
from ..sparse._vectors cimport Index


@cython.final
cdef class Assembly:
    cdef readonly Matrix K
    cdef readonly double[::1] sign
    cdef readonly int[::1] role, kept, kept_pivot, row_pivot, leads
    cdef Matrix cliques
    cdef int[::1] row_start, row_entry, row_clique
    cdef double[::1] weight, work
    cdef int[::1] place
    cdef bint has_places

    cpdef load(self, Matrix A, Matrix Q, Matrix border)
    cdef int follow(self, Matrix A, Matrix Q, const int[::1] changing) except -1
    cdef int load_kept(self, Matrix Q, Matrix border) except -1
    cdef int load_cliques(self, Matrix A) except -1
    cdef void add_cliques(self) noexcept nogil
