cimport cython

from ..linalg.sparse._vectors cimport Index


@cython.final
cdef class Sandwich:
    cdef Index n, depth
    cdef const double *P
    cdef double[::1] left, right, product
    cdef int[::1] slot, touched

    cdef void begin(self, Index n, const double *P) noexcept nogil
    cdef void add(self, Index column, Index row, double weight) noexcept nogil
    cdef void take(self, Index n, const double *P, const double *v) noexcept nogil
    cdef const double *whole(self) noexcept nogil
    cdef void sample(self, const int[::1] rows, const int[::1] columns, double *v) noexcept nogil


cdef bint is_sparse(Index n, Index count) noexcept nogil
