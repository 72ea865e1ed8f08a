"""The sparse matrix that all kernels share."""

cimport cython
from libc.limits cimport INT_MAX
from libc.math cimport isfinite
from libc.string cimport memcmp

from ._vectors cimport Index, ints, reals, seldom_ints

import numpy as np
import scipy.sparse as sp


@cython.final
cdef class Matrix:
    """Compressed columns: column j has value[p] in row index[p], for start[j] <= p < start[j + 1].

    Rows ascend within a column, without repeats. A graph is a Matrix with no values and no such order.
    """

    @property
    def nnz(self):
        return entries(self)

    cpdef Matrix transposed(self):
        cdef Matrix T = allocate(self.columns, self.rows, entries(self))
        cdef int[::1] fill = ints(self.rows)
        cdef Index i, j, p
        with nogil:
            for p in range(entries(self)):
                T.start[self.index[p] + 1] += 1
            accumulate(T.start)
            for i in range(self.rows):
                fill[i] = T.start[i]
            for j in range(self.columns):
                for p in range(self.start[j], self.start[j + 1]):
                    i = self.index[p]
                    T.index[fill[i]] = j
                    T.value[fill[i]] = self.value[p]
                    fill[i] += 1
        return T

    cpdef bint has_pattern_of(self, Matrix other):
        cdef Index count = entries(self)
        return (
            self.rows == other.rows and self.columns == other.columns
            and memcmp(&self.start[0], &other.start[0], (self.columns + 1) * sizeof(int)) == 0
            and (count == 0 or memcmp(&self.index[0], &other.index[0], count * sizeof(int)) == 0)
        )

    cpdef bint equals(self, Matrix other):
        cdef Index count = entries(self)
        return self.has_pattern_of(other) and (
            count == 0 or memcmp(&self.value[0], &other.value[0], count * sizeof(double)) == 0
        )

    def padded(self, Index order):
        """A square matrix with empty rows and columns up to this order. It shares the entries."""
        if order == self.columns:
            return self
        cdef Matrix M = allocate(order, order, 0)
        M.start[:self.columns] = self.start[:self.columns]
        M.start[self.columns:] = entries(self)
        M.index, M.value = self.index, self.value
        return M

    def above(self, Matrix other):
        """These rows, and then those of another matrix with as many columns."""
        cdef Index j, p, count = 0
        cdef Matrix M = allocate(self.rows + other.rows, self.columns, entries(self) + entries(other))
        for j in range(self.columns):
            for p in range(self.start[j], self.start[j + 1]):
                M.index[count], M.value[count], count = self.index[p], self.value[p], count + 1
            for p in range(other.start[j], other.start[j + 1]):
                M.index[count], M.value[count], count = self.rows + other.index[p], other.value[p], count + 1
            M.start[j + 1] = count
        return M

    def sheared(self, const int[::1] into, const int[::1] source, const double[::1] slope):
        """The matrix with slope[k] times column source[k] added to column into[k]. `into` ascends."""
        cdef Index i, j, k, p, q, end, count = entries(self)
        cdef double total
        for k in range(source.shape[0]):
            count += length(self, source[k])
        cdef Matrix M = allocate(self.rows, self.columns, count)
        k = count = 0
        for j in range(self.columns):
            p, q, end = self.start[j], 0, 0
            if k < into.shape[0] and into[k] == j:
                q, end, k = self.start[source[k]], self.start[source[k] + 1], k + 1
            while p < self.start[j + 1] or q < end:
                i, total = self.index[p] if p < self.start[j + 1] else self.rows, 0
                if q < end and self.index[q] <= i:
                    i, total, q = self.index[q], slope[k - 1] * self.value[q], q + 1
                if p < self.start[j + 1] and self.index[p] == i:
                    total, p = total + self.value[p], p + 1
                if total:
                    M.index[count], M.value[count], count = i, total, count + 1
            M.start[j + 1] = count
        M.index, M.value = M.index[:count], M.value[:count]
        return M

    def is_symmetric(self):
        """Whether the matrix equals its transpose exactly."""
        cdef int[::1] seen = ints(self.columns)
        cdef Index i, j, p, q
        for j in range(self.columns):
            for p in range(self.start[j], self.start[j + 1]):
                i = self.index[p]
                q = self.start[i] + seen[i]
                if q == self.start[i + 1] or self.index[q] != j or self.value[q] != self.value[p]:
                    return False
                seen[i] += 1
        return True

    def to_dense(self):
        dense = np.zeros(self.rows * self.columns)
        cdef double[::1] flat = dense
        cdef Index j, p
        for j in range(self.columns):
            for p in range(self.start[j], self.start[j + 1]):
                flat[j * self.rows + self.index[p]] = self.value[p]
        return dense.reshape(self.columns, self.rows).T

    def to_scipy(self):
        """A SciPy array that shares this matrix's memory."""
        cdef Index count = entries(self)
        parts = np.asarray(self.value[:count]), np.asarray(self.index[:count]), np.asarray(self.start)
        return sp.csc_array(parts, shape=(self.rows, self.columns))

    def __reduce__(self):
        M = self.to_scipy()
        return compressed, (self.rows, M.indptr.astype(np.intc), M.indices.astype(np.intc), M.data, True)


cdef Matrix allocate(Index rows, Index columns, Index entries, bint values=True):
    """A zero matrix with room for the given number of entries."""
    if max(rows, columns, entries) >= INT_MAX:
        raise MemoryError(f"{entries:,} entries in {rows:,} x {columns:,} overflow 32-bit indices")
    cdef Matrix M = Matrix.__new__(Matrix)
    M.rows, M.columns = rows, columns
    M.start = ints(columns + 1) if entries else seldom_ints(columns + 1)
    M.index = ints(entries)
    M.value = reals(entries if values else 0)
    return M


cdef void accumulate(int[::1] counts) noexcept nogil:
    cdef Index k
    for k in range(1, counts.shape[0]):
        counts[k] += counts[k - 1]


def zero_matrix(Index rows, Index columns):
    return allocate(rows, columns, 0)


def compressed(Index rows, const int[::1] start, const int[::1] index, const double[::1] value, bint copy):
    """A Matrix from compressed columns in any order, with repeats summed and zeros left out.

    The arrays are never written to. Unless `copy` is set, tidy ones are shared.
    """
    cdef Index j, p, last, columns = start.shape[0] - 1
    cdef Index room = min(index.shape[0], value.shape[0])
    cdef bint tidy = True, inside = start[0] == 0, finite = True
    with nogil:
        for j in range(columns):
            if not (inside and start[j] <= start[j + 1] <= room):
                inside = False
                break
            last = -1
            for p in range(start[j], start[j + 1]):
                inside &= <size_t> index[p] < <size_t> rows
                finite &= isfinite(value[p]) != 0
                tidy &= (index[p] > last) & (value[p] != 0)
                last = index[p]
    if not inside:
        raise ValueError("has sparse indices outside its shape")
    if not finite:
        raise ValueError("contains NaN or an infinite entry")
    cdef Matrix M
    if tidy and not copy and room > 4096:
        parts = np.asarray(start.base), np.asarray(index.base), np.asarray(value.base)
        if all([part.flags.writeable for part in parts]):
            M = allocate(rows, 0, 0)
            M.columns = columns
            M.start, M.index, M.value = parts
            return M
    M = allocate(rows, columns, start[columns])
    for j in range(columns + 1):
        M.start[j] = start[j]
    for p in range(start[columns]):
        M.index[p] = index[p]
        M.value[p] = value[p]
    return M if tidy else merged(M.transposed().transposed())


cdef Matrix merged(Matrix M):
    """Sum the repeats of a matrix with sorted columns and remove its zeros, in place."""
    cdef Index j, i, p = 0, end, kept = 0
    cdef double total
    for j in range(M.columns):
        end = M.start[j + 1]
        while p < end:
            i, total = M.index[p], 0
            while p < end and M.index[p] == i:
                total += M.value[p]
                p += 1
            if not isfinite(total):
                raise ValueError("contains NaN or an infinite entry")
            if total != 0:
                M.index[kept], M.value[kept] = i, total
                kept += 1
        M.start[j + 1] = kept
    return M


def from_scipy(M):
    """A Matrix from a SciPy array of doubles that nothing else will write to."""
    M = sp.csc_array(M)
    return compressed(M.shape[0], M.indptr.astype(np.intc), M.indices.astype(np.intc), M.data, False)


def from_dense(dense):
    """A Matrix from an array of doubles with two axes."""
    cdef Index i, j, count = 0, rows = dense.shape[0], columns = dense.shape[1]
    cdef bint by_columns = dense.flags.f_contiguous
    cdef Index down = 1 if by_columns else columns, across = rows if by_columns else 1
    cdef const double[::1] flat = dense.ravel("F" if by_columns else "C")
    for i in range(flat.shape[0]):
        if not isfinite(flat[i]):
            raise ValueError("contains NaN or an infinite entry")
        count += flat[i] != 0
    cdef Matrix M = allocate(rows, columns, count)
    count = 0
    with nogil:
        for j in range(columns):
            for i in range(rows):
                if flat[i * down + j * across] != 0:
                    M.index[count], M.value[count] = i, flat[i * down + j * across]
                    count += 1
            M.start[j + 1] = count
    return M
