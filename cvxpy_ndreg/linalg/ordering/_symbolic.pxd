cimport cython

from ..sparse._matrix cimport Matrix
from ..sparse._vectors cimport Index


@cython.final
cdef class Symbolic:
    cdef readonly Index size, nnz, isolated
    cdef readonly double flops
    cdef readonly int[::1] order, position, parent, count

    cdef void find_tree(self, Matrix graph, int[::1] work) noexcept nogil
    cdef void count_columns(self, Matrix graph, int[::1] work) noexcept nogil
    cdef void postorder(self, int[::1] children, int[::1] work) noexcept nogil
    cpdef Matrix lower_pattern(self, Matrix graph)
