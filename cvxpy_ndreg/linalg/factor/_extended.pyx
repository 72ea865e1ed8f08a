"""LDL' in double-double arithmetic, for a matrix whose factor needs twice the digits of a double.

A number is the unevaluated sum of a `high` double and a much smaller `low` one (Dekker). The error of a
product comes from a fused multiply-add, and that of a sum from Knuth's two-sum.
"""

cimport cython
from libc.math cimport fabs, fma, isfinite

from ...machine.platform cimport Unaliased, vectorized
from ..ordering._symbolic cimport Symbolic
from ..sparse._matrix cimport Matrix, accumulate, allocate, entries, length, tail
from ..sparse._vectors cimport Index, ints, reals
from ._factorization cimport FAILED, Factorization

# A pivot under this share of the terms that formed it is rounding error, and is replaced by REPAIRED of them.
cdef double LOST = 1e-30, REPAIRED = 1e-20
# Multiplications between two looks at the clock.
cdef double POLL = 5e7


cdef struct Wide:
    double high, low


@cython.final
cdef class ExtendedLDL(Factorization):
    """Left-looking. Each column of L begins with its pivot, and `low` has the low parts of L's values."""

    cdef Matrix L, rows  # `rows` is the pattern of L by rows, without the diagonal.
    cdef int[::1] parent, cursor, place
    cdef double[::1] low, work, work_low
    cdef double[::1] added, added_low  # The squares that wait for `factor`, at the entries of K.
    cdef readonly object clock

    def __init__(self, Matrix K, double[::1] sign, Symbolic symbolic, clock):
        cdef Index n = K.columns
        self.K, self.sign, self.parent, self.clock = K, sign, symbolic.parent, clock
        self.L, self.rows = allocate(n, n, symbolic.nnz), allocate(n, n, symbolic.nnz - n, False)
        self.low, self.work, self.work_low = reals(symbolic.nnz), reals(n), reals(n)
        self.cursor, self.place, self.added = ints(n), ints(n), reals(0)
        self.find_pattern(K.transposed(), symbolic, self.place)

    cdef void find_pattern(self, Matrix by_row, Symbolic symbolic, int[::1] seen) noexcept nogil:
        """Row i of L holds the paths in the tree from the entries of row i of K up to i."""
        cdef Index i, j, p, count = 0
        for j in range(by_row.columns):
            self.L.start[j + 1] = symbolic.count[j]
        accumulate(self.L.start)
        for i in range(by_row.columns):
            seen[i], self.L.index[self.L.start[i]], self.cursor[i] = i, i, self.L.start[i] + 1
            for p in range(by_row.start[i], by_row.start[i + 1]):
                j = by_row.index[p]
                while seen[j] != i:
                    seen[j], self.L.index[self.cursor[j]], self.rows.index[count] = i, i, j
                    self.cursor[j] += 1
                    count, j = count + 1, symbolic.parent[j]
            self.rows.start[i + 1] = count

    def add_square(self, const int[::1] pivots, root):
        """For the next factorization, add R'R to K without rounding it to double, with the pivots' sign.

        R is upper trapezoidal, with a column for each of these pivots. K must link them all.
        """
        cdef Index a, c, p, size = pivots.shape[0], depth = len(root)
        cdef const double[::1] R = root.ravel(), zero = reals(size)
        cdef int[::1] position = ints(self.K.columns, -1)
        cdef double[::1] high = reals(size * size), low = reals(size * size)
        cdef Wide total
        for a in range(size):
            position[pivots[a]] = a
            with nogil:
                square_row(a, size, depth, self.sign[pivots[a]], &R[0], &zero[0], &high[a * size],
                           &low[a * size])
            self.clock.check()
        if not self.added.shape[0]:
            self.added, self.added_low = reals(entries(self.K)), reals(entries(self.K))
        for a in range(size):
            for p in range(self.K.start[pivots[a]], self.K.start[pivots[a] + 1]):
                if (c := position[self.K.index[p]]) >= 0:
                    c = min(a, c) * size + max(a, c)
                    total = normalized(self.added[p], high[c])
                    self.added[p], self.added_low[p] = total.high, self.added_low[p] + total.low + low[c]

    cpdef Index factor(self) except -2:
        cdef Index j = 0, repaired = 0
        cdef double check = 0
        while j < self.K.columns:
            with nogil:
                factor_columns(self, &j, &repaired, &check)
            self.clock.check()
        self.added = reals(0)
        return repaired if isfinite(check) else FAILED

    cdef bint factor_column(self, Matrix K, Matrix L, Index j) noexcept nogil:
        """Tell whether the pivot was repaired."""
        cdef Index p, at, q = self.rows.start[j], top = L.start[j]
        cdef Wide total
        cdef double magnitude = fabs(K.value[K.start[j]])
        for p in range(top, L.start[j + 1]):
            self.place[L.index[p]], L.value[p], self.low[p] = p, 0, 0
        for p in range(K.start[j], K.start[j + 1]):
            L.value[self.place[K.index[p]]] = K.value[p]
        for p in range(K.start[j], K.start[j + 1] if self.added.shape[0] else 0):
            at, total = self.place[K.index[p]], normalized(K.value[p], self.added[p])
            L.value[at], self.low[at] = total.high, total.low + self.added_low[p]
            magnitude += fabs(self.added[p]) * (at == top)
        while q < self.rows.start[j + 1]:
            q = self.apply_sources(L, q, self.rows.start[j + 1], &magnitude)
        cdef Wide pivot = normalized(L.value[top], self.low[top])
        cdef bint is_lost = not pivot.high * self.sign[j] > LOST * magnitude
        if is_lost:
            pivot = Wide(self.sign[j] * (fabs(pivot.high) + REPAIRED * magnitude + 1e-100), 0)
        L.value[top], self.low[top], self.cursor[j] = pivot.high, pivot.low, top + 1
        multiply(length(L, j) - 1, inverse(pivot), tail(L.value, top + 1), tail(self.low, top + 1))
        return is_lost

    cdef Index apply_sources(self, Matrix L, Index q, Index end, double *magnitude) noexcept nogil:
        """Subtract source q of the row, and those after it that have the same rows left. Return the next."""
        cdef Index p, k = self.rows.index[q], first = self.cursor[k], count = L.start[k + 1] - first
        cdef Index at = first
        cdef Wide scaled
        for p in range(count):
            self.work[p] = L.value[self.place[L.index[first + p]]]
            self.work_low[p] = self.low[self.place[L.index[first + p]]]
        while True:
            scaled = product(Wide(L.value[at], self.low[at]), Wide(L.value[L.start[k]], self.low[L.start[k]]))
            magnitude[0] += fabs(scaled.high * L.value[at])
            subtract(count, scaled, &L.value[at], &self.low[at], &self.work[0], &self.work_low[0])
            self.cursor[k] += 1
            q += 1
            if q == end or self.rows.index[q] != self.parent[k]:
                break
            k = self.rows.index[q]
            at = self.cursor[k]
            if L.start[k + 1] - at != count:
                break
        for p in range(count):
            L.value[self.place[L.index[first + p]]] = self.work[p]
            self.low[self.place[L.index[first + p]]] = self.work_low[p]
        return q

    cdef int substitute(self, double[::1] v) except -1 nogil:
        if self.K.columns:
            substitute(self.K.columns, &self.L.start[0], &self.L.index[0], &self.L.value[0], &self.low[0],
                       &v[0], &self.work_low[0])
        return 0


cdef vectorized factor_columns(ExtendedLDL F, Index *next, Index *repaired, double *pivot_sum) noexcept nogil:
    """Advance `next` to the end, or to the time to look at the clock."""
    cdef Index j = next[0]
    cdef double work = 0
    while j < F.K.columns and work < POLL:
        repaired[0] += F.factor_column(F.K, F.L, j)
        work += <double> length(F.L, j) * length(F.rows, j)
        pivot_sum[0] += F.L.value[F.L.start[j]]
        j += 1
    next[0] = j


cdef vectorized square_row(Index a, Index size, Index depth, double sign, const double *R, const double *zero,
                           double *high, double *low) noexcept nogil:
    """Row a of sign R'R, from the diagonal on. R is stored by rows."""
    cdef Index k
    for k in range(min(a + 1, depth)):
        subtract(size - a, Wide(-sign * R[k * size + a], 0), R + k * size + a, zero, high + a, low + a)


cdef inline Wide normalized(double a, double b) noexcept nogil:
    cdef double total = a + b, from_b = total - a
    return Wide(total, (a - (total - from_b)) + (b - from_b))


cdef inline Wide product(Wide a, Wide b) noexcept nogil:
    cdef double high = a.high * b.high
    return Wide(high, fma(a.high, b.high, -high) + (a.high * b.low + a.low * b.high))


cdef inline Wide less_product(Wide total, Wide a, Wide b) noexcept nogil:
    """total - a b. Its low part gathers the errors, and may outgrow the high one until it is normalized."""
    cdef Wide term = product(a, b), difference = normalized(total.high, -term.high)
    return Wide(difference.high, total.low + (difference.low - term.low))


cdef inline Wide inverse(Wide a) noexcept nogil:
    cdef double high = 1 / a.high
    return Wide(high, high * (fma(-a.high, high, 1) - a.low * high))


cdef inline void subtract(Index count, Wide factor, const double *high, const double *low, Unaliased out,
                          Unaliased out_low) noexcept nogil:
    cdef Index p
    cdef Wide value
    for p in range(count):
        value = less_product(Wide(out[p], out_low[p]), factor, Wide(high[p], low[p]))
        out[p], out_low[p] = value.high, value.low


cdef inline void multiply(Index count, Wide factor, Unaliased high, Unaliased low) noexcept nogil:
    cdef Index p
    cdef Wide value
    for p in range(count):
        value = product(normalized(high[p], low[p]), factor)
        high[p], low[p] = value.high, value.low


cdef vectorized substitute(Index n, const int *start, const int *index, const double *high, const double *low,
                           Unaliased v, Unaliased v_low) noexcept nogil:
    cdef Index i, j, p
    cdef Wide known, value
    for j in range(n):
        v_low[j] = 0
    for j in range(n):
        known = normalized(v[j], v_low[j])
        for p in range(start[j] + 1, start[j + 1]):
            i = index[p]
            value = less_product(Wide(v[i], v_low[i]), known, Wide(high[p], low[p]))
            v[i], v_low[i] = value.high, value.low
        value = product(known, inverse(Wide(high[start[j]], low[start[j]])))
        v[j], v_low[j] = value.high, value.low
    for j in range(n - 1, -1, -1):
        value = Wide(v[j], v_low[j])
        for p in range(start[j + 1] - 1, start[j], -1):
            value = less_product(value, Wide(v[index[p]], v_low[index[p]]), Wide(high[p], low[p]))
        value = normalized(value.high, value.low)
        v[j], v_low[j] = value.high, value.low
