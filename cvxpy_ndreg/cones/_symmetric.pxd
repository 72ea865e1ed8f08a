from libc.math cimport sqrt

from ..linalg.sparse._vectors cimport Index


cdef inline Index order_of(Index size) noexcept nogil:
    return <Index> sqrt(2.0 * size)


cdef inline Index packed_at(Index i, Index j) noexcept nogil:
    """The place of an entry with i >= j."""
    return i * (i + 1) // 2 + j


cdef inline Index eigen_room(Index n) noexcept nogil:
    return 2 * n * n + 40 * n + 8


cdef void unpack(Index n, const double *v, double *X) noexcept nogil
cdef void unpack_upper(Index n, const double *v, double *X) noexcept nogil
cdef void pack(Index n, const double *X, double *v) noexcept nogil
cdef void mirror(Index n, double *X) noexcept nogil
cdef void add_transpose(Index n, double *X) noexcept nogil
cdef void transpose(Index rows, Index columns, const double *X, double *T) noexcept nogil
cdef void multiply(Index n, const char *how, const double *A, const double *B, double *C) noexcept nogil
cdef void gram(Index n, const char *how, const double *A, double *C) noexcept nogil
cdef void symmetric_product(Index n, Index depth, double factor, const double *A, const double *B,
                            double *C) noexcept nogil
cdef void congruence(Index n, const double *F, bint is_transposed, double *X, double *spare) noexcept nogil
cdef void compose(Index n, const double *V, const double *values, double *X, double *spare) noexcept nogil
cdef bint cholesky(Index n, double *X) noexcept nogil
cdef void eigen(Index n, double *X, double *values, bint wants_vectors, double *room) noexcept nogil
cdef void reduce_by(Index n, const double *U, double *X) noexcept nogil
