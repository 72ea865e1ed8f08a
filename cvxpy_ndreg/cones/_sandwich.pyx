"""The product P X P' for a symmetric X, sparing the zeros of X and the entries that nobody wants."""

cimport cython
from libc.math cimport sqrt
from libc.string cimport memcpy, memset
from scipy.linalg.cython_blas cimport daxpy, ddot

from ..linalg.sparse._vectors cimport Index, ints, reals
from ._symmetric cimport multiply, pack, packed_at, symmetric_product, transpose, unpack

# Working entry by entry beats the BLAS's product of matrices on fewer than this share of the n² entries.
cdef double SPARSE = 1 / 16.0
cdef double ROOT_HALF = sqrt(0.5)


cdef bint is_sparse(Index n, Index count) noexcept nogil:
    return count < SPARSE * n * n


@cython.final
cdef class Sandwich:
    """Room for one product at a time, up to this order. Give it X, then ask for the `whole` or a `sample`.

    With X = T + T', the product is (P T) P' + P (P T)'. Only the `depth` columns of T that are `touched`
    count, and `left` has those of P T.
    """

    def __init__(self, Index order):
        self.left, self.right, self.product = reals(order * order), reals(order * order), reals(order * order)
        self.slot, self.touched = ints(order), ints(order)

    cdef void begin(self, Index n, const double *P) noexcept nogil:
        """Start from T = 0."""
        self.n, self.P, self.depth = n, P, 0
        self.slot[:n] = -1

    cdef void add(self, Index column, Index row, double weight) noexcept nogil:
        """Add to an entry of T."""
        cdef int n = self.n, step = 1
        if self.slot[column] < 0:
            memset(&self.left[self.depth * n], 0, n * sizeof(double))
            self.slot[column], self.touched[self.depth] = self.depth, column
            self.depth += 1
        daxpy(&n, &weight, <double *> self.P + row * n, &step, &self.left[self.slot[column] * self.n], &step)

    cdef void take(self, Index n, const double *P, const double *v) noexcept nogil:
        """Take a packed X, with T = X / 2. Then P T and its rounding error are small wherever P X is."""
        cdef Index i, j, count = 0
        self.begin(n, P)
        for i in range(packed_at(n, 0)):
            count += v[i] != 0
        if not is_sparse(n, count):
            unpack(n, v, &self.right[0])
            for i in range(n * n):
                self.right[i] *= 0.5
            multiply(n, "NN", P, &self.right[0], &self.left[0])
            for i in range(n):
                self.touched[i] = i
            self.depth = n
            return
        for i in range(n if count else 0):
            for j in range(i):
                if v[j] != 0:
                    self.add(i, j, 0.5 * ROOT_HALF * v[j])
                    self.add(j, i, 0.5 * ROOT_HALF * v[j])
            if v[i] != 0:
                self.add(i, i, 0.5 * v[i])
            v += i + 1

    cdef const double *whole(self) noexcept nogil:
        """The upper triangle."""
        cdef Index k, n = self.n
        if not self.depth:
            memset(&self.product[0], 0, n * n * sizeof(double))
            return &self.product[0]
        for k in range(self.depth):
            memcpy(&self.right[k * n], self.P + self.touched[k] * n, n * sizeof(double))
        symmetric_product(n, self.depth, 1, &self.left[0], &self.right[0], &self.product[0])
        return &self.product[0]

    cdef void sample(self, const int[::1] rows, const int[::1] columns, double *v) noexcept nogil:
        """Write at least these entries of the lower triangle to the packed v. P must be symmetric."""
        cdef Index e, i, j, k, n = self.n
        cdef int depth = self.depth, step = 1
        cdef double total
        cdef double *left = &self.product[0]
        cdef double *right = &self.right[0]
        if not is_sparse(n, rows.shape[0]):
            pack(n, self.whole(), v)
            return
        transpose(n, depth, &self.left[0], left)
        for i in range(n):
            for k in range(depth):
                right[i * depth + k] = self.P[i * n + self.touched[k]]
        for e in range(rows.shape[0]):
            i, j = rows[e], columns[e]
            total = (ddot(&depth, left + i * depth, &step, right + j * depth, &step)
                     + ddot(&depth, left + j * depth, &step, right + i * depth, &step))
            v[packed_at(i, j)] = total if i == j else total / ROOT_HALF
