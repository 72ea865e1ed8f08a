"""Dense symmetric matrices of order n, by the BLAS and LAPACK.

A *packed* one is its lower triangle by rows, times √2 off the diagonal, so that inner products are kept. Any
other matrix is square and stored by columns. A symmetric result has only its upper triangle, until `mirror`.
"""

from libc.math cimport NAN, isfinite, sqrt
from scipy.linalg.cython_blas cimport dgemm, dsyr2k, dsyrk
from scipy.linalg.cython_lapack cimport dpotrf, dsyevd, dsygst

from ..linalg.sparse._vectors cimport Index

cdef double ROOT_TWO = sqrt(2), ROOT_HALF = sqrt(0.5)

cdef enum:
    # A transposition goes by tiles of this order, which stay in the cache.
    TILE = 32


cdef void unpack(Index n, const double *v, double *X) noexcept nogil:
    unpack_upper(n, v, X)
    mirror(n, X)


cdef void unpack_upper(Index n, const double *v, double *X) noexcept nogil:
    cdef Index i, j
    for i in range(n):
        for j in range(i):
            X[i * n + j] = ROOT_HALF * v[j]
        X[i * n + i] = v[i]
        v += i + 1


cdef void pack(Index n, const double *X, double *v) noexcept nogil:
    cdef Index i, j
    for i in range(n):
        for j in range(i):
            v[j] = ROOT_TWO * X[i * n + j]
        v[i] = X[i * n + i]
        v += i + 1


cdef void mirror(Index n, double *X) noexcept nogil:
    cdef Index i, j, tile, first
    for tile in range(n // TILE + 1):
        first = tile * TILE
        for j in range(min(first + TILE, n)):
            for i in range(max(first, j + 1), min(first + TILE, n)):
                X[j * n + i] = X[i * n + j]


cdef void add_transpose(Index n, double *X) noexcept nogil:
    cdef Index i, j, tile, first
    for tile in range(n // TILE + 1):
        first = tile * TILE
        for j in range(min(first + TILE, n)):
            for i in range(max(first, j), min(first + TILE, n)):
                X[j * n + i] = X[i * n + j] = X[j * n + i] + X[i * n + j]


cdef void transpose(Index rows, Index columns, const double *X, double *T) noexcept nogil:
    cdef Index i, j, tile, first
    for tile in range(columns // TILE + 1):
        first = tile * TILE
        for i in range(rows):
            for j in range(first, min(first + TILE, columns)):
                T[i * columns + j] = X[j * rows + i]


cdef void multiply(Index n, const char *how, const double *A, const double *B, double *C) noexcept nogil:
    """C = A B. `how` has a letter for each of the two: "T" to transpose it, or else "N"."""
    cdef int order = n
    cdef double one = 1, zero = 0
    dgemm(<char *> how, <char *> how + 1, &order, &order, &order, &one, <double *> A, &order, <double *> B,
          &order, &zero, C, &order)


cdef void gram(Index n, const char *how, const double *A, double *C) noexcept nogil:
    """C = A A', or A'A if `how` is "T"."""
    cdef int order = n
    cdef double one = 1, zero = 0
    dsyrk("U", <char *> how, &order, &order, &one, <double *> A, &order, &zero, C, &order)


cdef void symmetric_product(Index n, Index depth, double factor, const double *A, const double *B,
                            double *C) noexcept nogil:
    """C = factor (A B' + B A'), for A and B of `depth` columns. The BLAS's own routine for this is slower."""
    cdef int order = n, columns = depth
    cdef double zero = 0
    dgemm("N", "T", &order, &order, &columns, &factor, <double *> A, &order, <double *> B, &order, &zero, C,
          &order)
    add_transpose(n, C)


cdef void congruence(Index n, const double *F, bint is_transposed, double *X, double *spare) noexcept nogil:
    """Replace the whole matrix X by F X F', or by F'X F.

    Both triangles of the product are averaged. Taking just one would spread the rounding error of F X over
    the directions that F shrinks.
    """
    cdef int order = n
    cdef double half = 0.5, zero = 0
    if is_transposed:
        multiply(n, "NN", X, F, spare)
        dsyr2k("U", "T", &order, &order, &half, spare, &order, <double *> F, &order, &zero, X, &order)
    else:
        multiply(n, "NN", F, X, spare)
        symmetric_product(n, n, 0.5, spare, F, X)


cdef void compose(Index n, const double *V, const double *values, double *X, double *spare) noexcept nogil:
    """The whole matrix X = V diag(values) V'."""
    cdef Index i, j
    for j in range(n):
        for i in range(n):
            spare[j * n + i] = V[j * n + i] * values[j]
    multiply(n, "NT", spare, V, X)


cdef bint cholesky(Index n, double *X) noexcept nogil:
    """Replace the upper triangle by the U with U'U = X. False if X is not positive definite."""
    cdef int order = n, failure = 0
    dpotrf("U", &order, X, &order, &failure)
    return failure == 0 and isfinite(X[n * n - 1])


cdef void eigen(Index n, double *X, double *values, bint wants_vectors, double *room) noexcept nogil:
    """The eigenvalues in ascending order, or NaN. X is spoiled, or replaced by the eigenvectors.

    `room` has `eigen_room(n)` entries.
    """
    cdef Index i, j
    cdef int order = n, failure = 0, integers = 5 * n + 3, doubles = eigen_room(n) - integers
    cdef char job = b"V" if wants_vectors else b"N"
    for i in range(n):
        for j in range(i + 1):
            failure |= not isfinite(X[i * n + j])
    if not failure:
        dsyevd(&job, "U", &order, X, &order, values, room, &doubles, <int *> (room + doubles), &integers,
               &failure)
    for i in range(n if failure else 0):
        values[i] = NAN


cdef void reduce_by(Index n, const double *U, double *X) noexcept nogil:
    """Replace the upper triangle by that of U'⁻¹ X U⁻¹."""
    cdef int order = n, kind = 1, failure = 0
    dsygst(&kind, "U", &order, X, &order, <double *> U, &order, &failure)
