"""A left-looking LDL', column by column, for factors too light to gain from the BLAS."""

cimport cython
from libc.math cimport fabs, isfinite

from ._factorization cimport FAILED, Factorization, is_sound, replacement
from ..sparse._matrix cimport Matrix, accumulate, allocate
from ..ordering._symbolic cimport Symbolic
from ..sparse._vectors cimport Index, ints, reals


@cython.final
cdef class ScalarLDL(Factorization):
    cdef Matrix L  # Without its unit diagonal.
    cdef double[::1] pivot, inverse, work
    cdef int[::1] row_start, row_column  # The pattern of L by rows.
    cdef int[::1] cursor  # In each column, the first entry whose row is not yet factored.

    def __init__(self, Matrix K, double[::1] sign, Symbolic symbolic):
        cdef Index n = K.columns
        self.K, self.sign = K, sign
        self.L = allocate(n, n, symbolic.nnz - n)
        self.pivot, self.inverse, self.work = reals(n), reals(n), reals(n)
        self.row_start, self.row_column, self.cursor = ints(n + 1), ints(symbolic.nnz - n), ints(n)
        self.find_pattern(K.transposed(), symbolic, ints(n))

    cdef void find_pattern(self, Matrix rows, Symbolic symbolic, int[::1] seen) noexcept nogil:
        """Row i of L holds the paths in the tree from the entries of row i of K up to i."""
        cdef Index i, j, p, count = 0
        for j in range(rows.columns):
            self.L.start[j + 1] = symbolic.count[j] - 1
        accumulate(self.L.start)
        for i in range(rows.columns):
            seen[i], self.cursor[i] = i, self.L.start[i]
            for p in range(rows.start[i], rows.start[i + 1]):
                j = rows.index[p]
                while seen[j] != i:
                    seen[j] = i
                    self.L.index[self.cursor[j]] = i
                    self.cursor[j] += 1
                    self.row_column[count] = j
                    count += 1
                    j = symbolic.parent[j]
            self.row_start[i + 1] = count

    cpdef Index factor(self) except -2:
        cdef Index repaired
        with nogil:
            repaired = self.factor_columns(self.K, self.L)
        return repaired

    cdef Index factor_columns(self, Matrix K, Matrix L) noexcept nogil:
        cdef Index j, k, p, q, first, repaired = 0
        cdef double pivot, magnitude, scaled, check = 0
        for j in range(K.columns):
            pivot = K.value[K.start[j]]
            magnitude = fabs(pivot)
            for p in range(K.start[j] + 1, K.start[j + 1]):
                self.work[K.index[p]] = K.value[p]
            for q in range(self.row_start[j], self.row_start[j + 1]):
                k = self.row_column[q]
                first = self.cursor[k]
                self.cursor[k] = first + 1
                scaled = L.value[first] * self.pivot[k]
                if scaled == 0:  # Dropped columns leave zeros within the pattern.
                    continue
                pivot -= scaled * L.value[first]
                magnitude += fabs(scaled * L.value[first])
                for p in range(first + 1, L.start[k + 1]):
                    self.work[L.index[p]] -= scaled * L.value[p]
            if not is_sound(pivot * self.sign[j], magnitude):
                pivot = self.sign[j] * replacement(pivot, magnitude)
                repaired += 1
            check += pivot
            scaled = 1 / pivot
            self.pivot[j], self.inverse[j], self.cursor[j] = pivot, scaled, L.start[j]
            for p in range(L.start[j], L.start[j + 1]):
                L.value[p] = self.work[L.index[p]] * scaled
                self.work[L.index[p]] = 0
        return repaired if isfinite(check) else FAILED

    cdef int substitute(self, double[::1] v) except -1 nogil:
        forward(self.L, v)
        backward(self.L, self.inverse, v)
        return 0


cdef inline void forward(Matrix L, double[::1] v) noexcept nogil:
    cdef Index j, p
    cdef double known
    for j in range(L.columns):
        known = v[j]
        for p in range(L.start[j], L.start[j + 1]):
            v[L.index[p]] -= L.value[p] * known


cdef inline void backward(Matrix L, const double[::1] inverse, double[::1] v) noexcept nogil:
    cdef Index j, p
    cdef double total
    for j in range(L.columns - 1, -1, -1):
        total = v[j] * inverse[j]
        # Downwards, so that the entry solved last is needed last.
        for p in range(L.start[j + 1] - 1, L.start[j] - 1, -1):
            total -= L.value[p] * v[L.index[p]]
        v[j] = total
