"""An LP as the crossover sees it: minimize cost'v with Mv = 0 and lower <= v <= upper.

M is [A, -I] after scaling, and v is x followed by the rows' activities, their *slacks*. The multipliers of
v's bounds are d, which is z followed by y. A row with one entry, as CVXPY writes a bound, becomes a bound.
"""

cimport cython

from ..forms._problem cimport Point, Problem, zero_point
from ..linalg.sparse._matrix cimport allocate, entries, tail
from ..linalg.sparse._runs cimport add_column
from ..linalg.sparse._vectors cimport Index, clipped, ints, reals


@cython.final
cdef class SlackForm:
    """Row i of A is row[i] of M, or -1. If column j's lower bound is a row, lower_entry[j] is its entry in A.

    v times `unit` is in the user's units, and so is d times cost_unit / unit. All are powers of two.
    """

    def __init__(self, Problem p, scaling):
        cdef double[::1] row_scale = scaling.row, column_scale = scaling.column
        cdef double primal = scaling.primal
        cdef Index i, j, e, m = 0, n = p.n, count = 0
        self.p, self.row, self.cost_unit = p, ints(p.m), primal * scaling.dual
        for e in range(entries(p.A)):
            self.row[p.A.index[e]] += 1
        for i in range(p.m):
            self.row[i] = m if self.row[i] > 1 else -1
            m += self.row[i] >= 0
        self.M = allocate(m, n + m, entries(p.A) + m)
        self.cost, self.lower, self.upper, self.unit = reals(n + m), reals(n + m), reals(n + m), reals(n + m)
        self.lower_entry, self.upper_entry = ints(n, -1), ints(n, -1)
        with nogil:
            for j in range(n):
                self.unit[j], self.lower[j], self.upper[j] = primal * column_scale[j], p.lower[j], p.upper[j]
                self.cost[j] = p.c[j] * self.unit[j] / self.cost_unit
                for e in range(p.A.start[j], p.A.start[j + 1]):
                    i = p.A.index[e]
                    if self.row[i] < 0:
                        self.fold(j, e)
                    else:
                        self.M.index[count] = self.row[i]
                        self.M.value[count] = row_scale[i] * p.A.value[e] * column_scale[j]
                        count += 1
                self.M.start[j + 1] = count
            for i in range(p.m):
                if self.row[i] >= 0:
                    j = n + self.row[i]
                    self.unit[j] = primal / row_scale[i]
                    self.lower[j], self.upper[j] = p.row_lower[i], p.row_upper[i]
                    self.M.index[count], self.M.value[count], self.M.start[j + 1] = self.row[i], -1, count + 1
                    count += 1
            for j in range(n + m):
                self.lower[j] /= self.unit[j]
                self.upper[j] /= self.unit[j]

    cdef void fold(self, Index j, Index e) noexcept nogil:
        """Tighten column j's bounds by the row of entry e. Only rounding can make them cross."""
        cdef Index i = self.p.A.index[e]
        cdef double a = self.p.A.value[e], low = self.p.row_lower[i] / a, high = self.p.row_upper[i] / a
        if a < 0:
            low, high = high, low
        if low > self.lower[j]:
            self.lower[j], self.lower_entry[j] = min(low, self.upper[j]), e
        if high < self.upper[j]:
            self.upper[j], self.upper_entry[j] = max(high, self.lower[j]), e

    cdef void apply(self, Point point, double[::1] v, double[::1] d) noexcept nogil:
        """Fill v and d, which are zero, from the user's point."""
        cdef Index i, j, e, n = self.p.n
        for j in range(n):
            v[j], d[j] = point.x[j] / self.unit[j], point.z[j]
            add_column(self.M, j, v[j], tail(v, n))
            for e in range(self.p.A.start[j], self.p.A.start[j + 1]):
                if self.row[self.p.A.index[e]] < 0:
                    d[j] += self.p.A.value[e] * point.y[self.p.A.index[e]]
        for i in range(self.p.m):
            if self.row[i] >= 0:
                d[n + self.row[i]] = point.y[i]
        for j in range(v.shape[0]):
            v[j], d[j] = clipped(v[j], self.lower[j], self.upper[j]), d[j] * self.unit[j] / self.cost_unit

    cdef Point undo(self, double[::1] v, double[::1] d):
        cdef Point point = zero_point(self.p.m, self.p.n)
        cdef Index i, j, e
        cdef double z
        for i in range(self.p.m):
            if self.row[i] >= 0:
                j = self.p.n + self.row[i]
                point.y[i] = d[j] * self.cost_unit / self.unit[j]
        for j in range(self.p.n):
            point.x[j], z = v[j] * self.unit[j] + 0.0, d[j] * self.cost_unit / self.unit[j]
            e = self.lower_entry[j] if z > 0 else self.upper_entry[j]
            if e < 0 or z == 0:
                point.z[j] = z
            else:
                point.y[self.p.A.index[e]] = z / self.p.A.value[e]
        return point
