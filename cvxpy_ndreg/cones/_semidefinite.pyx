"""The cone of positive semidefinite matrices, packed as `_symmetric` says. It is its own dual.

The map X → D X D leaves it as it is, so each row of a matrix has a unit of its own.
"""

from libc.math cimport INFINITY, NAN, fabs, log2, sqrt
from libc.stdlib cimport free, malloc

from ..linalg.sparse._vectors cimport Index, larger
from ._kind cimport Cone, Kind
from ._symmetric cimport cholesky, eigen, eigen_room, order_of, packed_at, reduce_by, unpack_upper

from ._matrix_barrier import MatrixBarrier, is_large
from .faces import matrix_face


cdef class Semidefinite(Kind):
    def __init__(self):
        self.name, self.has_tilt, self.is_blurred = "semidefinite", True, True

    def __reduce__(self):
        return "SEMIDEFINITE"

    def barrier(self, cones):
        return MatrixBarrier(cones, cones.are(self))

    def is_large(self, sizes):
        return is_large(sizes)

    def face(self, v, size):
        return matrix_face(v, size)

    cdef Index degree(self, Cone cone) noexcept nogil:
        return order_of(cone.size)

    cdef void centre(self, Cone cone, double *e) noexcept nogil:
        cdef Index i
        for i in range(order_of(cone.size)):
            e[packed_at(i, i)] = 1

    cdef bint is_nonnegative(self, Cone cone, Index entry) noexcept nogil:
        return packed_at(order_of(entry + 1), 0) == entry + 1

    cdef double outside(self, Cone cone, const double *v, bint is_dual) noexcept nogil:
        cdef Index n = order_of(cone.size)
        cdef double *X = workspace(n)
        cdef double depth = NAN
        if X:
            unpack_upper(n, v, X)
            depth = -least_eigenvalue(n, X)
        free(X)
        return depth

    cdef double admit(self, Cone cone, double *v, const double *size, const double *unit,
                      bint is_dual) noexcept nogil:
        """Raise the diagonal, each entry in proportion to its size. A row with no size there is cleared."""
        cdef Index i, n = order_of(cone.size)
        cdef double *X = workspace(n)
        if not X:
            return INFINITY
        cdef double *root = X + n * n + n + eigen_room(n)
        for i in range(n):
            root[i] = sqrt(own_size(v, size, unit, packed_at(i, i)))
        cdef double cleared = clear_empty_rows(n, v, size, unit, root), rise = 0
        unpack_in_units(n, v, root, X)
        if not cholesky(n, X):
            unpack_in_units(n, v, root, X)
            rise = larger(0, -least_eigenvalue(n, X))
            for i in range(n):
                v[packed_at(i, i)] += rise * root[i] * root[i]
        free(X)
        return larger(cleared, rise) if rise == rise else INFINITY

    cdef double tight_step(self, Cone cone, const double *v, const double *d) noexcept nogil:
        """It is found only along a d that is positive definite."""
        cdef Index n = order_of(cone.size)
        cdef double *X = workspace(n)
        cdef double step = NAN
        if X:
            unpack_upper(n, d, X + n * n)
            if cholesky(n, X + n * n):
                unpack_upper(n, v, X)
                reduce_by(n, X + n * n, X)
                step = -least_eigenvalue(n, X)
        free(X)
        return step

    cdef void level(self, Cone cone, double *logs) noexcept nogil:
        """Fit a_i + a_j to entry (i, j): (n + 2) a_i + Σ a is the sum of row i and its diagonal."""
        cdef Index i, j, n = order_of(cone.size)
        cdef double total = 0
        for i in range(n):
            logs[packed_at(i, i)] *= 2
            for j in range(i):
                logs[packed_at(i, i)] += logs[packed_at(i, j)]
                logs[packed_at(j, j)] += logs[packed_at(i, j)]
        for i in range(n):
            total += logs[packed_at(i, i)] / (2 * n + 2)
        for i in range(n):
            logs[packed_at(i, i)] = 2 * (logs[packed_at(i, i)] - total) / (n + 2)
        follow_diagonal(n, logs)

    cdef void follow(self, Cone cone, double *logs, const double *size) noexcept nogil:
        """Level the diagonal, about the mean that it has. An entry with no size keeps its unit."""
        cdef Index i, count = 0, n = order_of(cone.size)
        cdef double excess = 0
        for i in range(n):
            if size[packed_at(i, i)] > 0:
                excess, count = excess + log2(size[packed_at(i, i)]) - logs[packed_at(i, i)], count + 1
        for i in range(n):
            if size[packed_at(i, i)] > 0:
                logs[packed_at(i, i)] = log2(size[packed_at(i, i)]) - excess / count
        follow_diagonal(n, logs)


SEMIDEFINITE = Semidefinite()


cdef double *workspace(Index n) noexcept nogil:
    """A matrix, its eigenvalues, the room to find them, and one more vector. NULL if there is no memory."""
    return <double *> malloc((n * n + 2 * n + eigen_room(n)) * sizeof(double))


cdef double least_eigenvalue(Index n, double *X) noexcept nogil:
    """X is the start of a workspace."""
    eigen(n, X, X + n * n, False, X + n * n + n)
    return X[n * n]


cdef inline double own_size(const double *v, const double *size, const double *unit, Index t) noexcept nogil:
    return unit[t] + larger(size[t], fabs(v[t]))


cdef double clear_empty_rows(Index n, double *v, const double *size, const double *unit,
                             const double *root) noexcept nogil:
    """Return the largest share of its size that an entry lost."""
    cdef Index i, j, t
    cdef double share = 0
    for i in range(n):
        for j in range(0 if root[i] else n):
            t = packed_at(max(i, j), min(i, j))
            if v[t]:
                share, v[t] = larger(share, fabs(v[t]) / own_size(v, size, unit, t)), 0
    return share


cdef void unpack_in_units(Index n, const double *v, const double *root, double *X) noexcept nogil:
    """The upper triangle of D⁻¹ V D⁻¹. An empty row becomes that of the identity."""
    cdef Index i, j
    unpack_upper(n, v, X)
    for i in range(n):
        for j in range(i + 1):
            X[i * n + j] = X[i * n + j] / root[i] / root[j] if root[i] and root[j] else i == j


cdef void follow_diagonal(Index n, double *logs) noexcept nogil:
    cdef Index i, j
    for i in range(n):
        for j in range(i):
            logs[packed_at(i, j)] = (logs[packed_at(i, i)] + logs[packed_at(j, j)]) / 2
