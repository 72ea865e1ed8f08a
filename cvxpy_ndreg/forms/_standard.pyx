"""The scaled standard form: Ax = b, with a slack column for each inequality row and bounds as a list."""

cimport cython
from libc.math cimport INFINITY, fabs

from ..linalg.sparse._matrix cimport allocate, entries, with_pattern_of
from ..linalg.sparse._vectors cimport Index, ints, reals
from ._problem cimport Point, Problem, zero_point
from ._scaling cimport Scaling


@cython.final
cdef class StandardForm:
    """Minimize c'x + x'(Q + diag(q))x/2 + offset, subject to Ax = b and the bounds.

    Q has no diagonal, and q has `curved` entries. The first `structurals` columns are the problem's own,
    and the others are slacks.
    Bound k says x[bounded[k]] >= side[k] if k < lowers, and -x[bounded[k]] >= side[k] otherwise.
    A finite `box` confines the free variables to [-box, box].
    """

    def __init__(self, Problem p, Scaling scaling, double box=INFINITY):
        cdef Index i, j, slacks = 0
        cdef Index[2] counts
        cdef double unit
        cdef bint boxed
        for i in range(p.m):
            if p.row_lower[i] != p.row_upper[i]:
                slacks += 1
                self.lowers += p.row_lower[i] > -INFINITY
                self.bounds += p.row_upper[i] < INFINITY
        for j in range(p.n):
            boxed = box < INFINITY and is_free(p, j)
            self.lowers += boxed or p.lower[j] > -INFINITY
            self.bounds += boxed or p.upper[j] < INFINITY
        self.bounds += self.lowers
        self.m, self.n, self.structurals, self.problem, self.scaling = p.m, p.n + slacks, p.n, p, scaling
        self.A = allocate(p.m, self.n, entries(p.A) + slacks) if slacks else with_pattern_of(p.A)
        self.Q = allocate(self.n, self.n, entries(p.Q))
        self.b, self.c, self.q = reals(p.m), reals(self.n), reals(self.n)
        self.side, self.bounded = reals(self.bounds), ints(self.bounds)
        self.objective_unit = scaling.primal * scaling.dual
        self.offset, self.is_linear = p.offset / self.objective_unit, entries(p.Q) == 0
        with nogil:
            if slacks:
                self.A.start[:p.n + 1] = p.A.start
                self.A.index[:entries(p.A)] = p.A.index[:entries(p.A)]
            self.fill_matrices(p, scaling)
            counts[0], counts[1] = 0, self.lowers
            for j in range(p.n):
                self.c[j] = p.c[j] * scaling.column[j] / scaling.dual
                unit = 1 / (scaling.primal * scaling.column[j])
                if is_free(p, j):
                    self.add_bounds(j, -box, box, counts)
                else:
                    self.add_bounds(j, p.lower[j] * unit, p.upper[j] * unit, counts)
            j = p.n
            for i in range(p.m):
                unit = scaling.row[i] / scaling.primal
                if p.row_lower[i] == p.row_upper[i]:
                    self.b[i] = p.row_lower[i] * unit
                    continue
                # The row reads a'x - slack = 0, so its multiplier is that of the slack's bounds.
                self.A.index[self.A.start[j]], self.A.value[self.A.start[j]] = i, -1
                self.A.start[j + 1], self.Q.start[j + 1] = self.A.start[j] + 1, self.Q.start[j]
                self.add_bounds(j, p.row_lower[i] * unit, p.row_upper[i] * unit, counts)
                j += 1

    cdef void fill_matrices(self, Problem p, Scaling scaling) noexcept nogil:
        cdef Index i, j, e, count = 0
        cdef double factor
        for j in range(p.n):
            factor = scaling.column[j]
            for e in range(p.A.start[j], p.A.start[j + 1]):
                self.A.value[e] = p.A.value[e] * scaling.row[p.A.index[e]] * factor
            factor *= scaling.primal / scaling.dual
            for e in range(p.Q.start[j], p.Q.start[j + 1]):
                i = p.Q.index[e]
                if i == j:
                    self.q[j] = max(p.Q.value[e] * scaling.column[i] * factor, 0)
                    self.curved += 1
                else:
                    self.Q.index[count], self.Q.value[count] = i, p.Q.value[e] * scaling.column[i] * factor
                    count += 1
            self.Q.start[j + 1] = count

    cdef void add_bounds(self, Index j, double lower, double upper, Index *counts) noexcept nogil:
        if lower > -INFINITY:
            self.bounded[counts[0]], self.side[counts[0]] = j, lower
            counts[0] += 1
        if upper < INFINITY:
            self.bounded[counts[1]], self.side[counts[1]] = j, -upper
            counts[1] += 1

    def undo(self, Point scaled):
        """The point of the problem that this form was made from."""
        cdef Point point = zero_point(self.m, self.structurals)
        cdef Scaling scaling = self.scaling
        cdef Index i, j
        for j in range(self.structurals):
            point.x[j] = scaled.x[j] * scaling.column[j] * scaling.primal
            point.z[j] = scaled.z[j] / scaling.column[j] * scaling.dual
        for i in range(self.m):
            point.y[i] = scaled.y[i] * scaling.row[i] * scaling.dual
        for j in range(self.structurals, self.n):
            i = self.A.index[self.A.start[j]]
            if fabs(scaled.y[i] - scaled.z[j]) > fabs(scaled.z[j]):  # Noise, whose sign could be wrong.
                point.y[i] = scaled.z[j] * scaling.row[i] * scaling.dual
        return point

    def apply(self, Point point):
        """The inverse of `undo`."""
        cdef Point scaled = zero_point(self.m, self.n)
        cdef Scaling scaling = self.scaling
        cdef double[::1] activity = reals(self.m)
        cdef Index i, j, e
        for j in range(self.structurals):
            scaled.x[j] = point.x[j] / (scaling.column[j] * scaling.primal)
            scaled.z[j] = point.z[j] * scaling.column[j] / scaling.dual
            for e in range(self.A.start[j], self.A.start[j + 1]):
                activity[self.A.index[e]] += self.A.value[e] * scaled.x[j]
        for i in range(self.m):
            scaled.y[i] = point.y[i] / (scaling.row[i] * scaling.dual)
        for j in range(self.structurals, self.n):
            i = self.A.index[self.A.start[j]]
            scaled.x[j], scaled.z[j] = activity[i], scaled.y[i]
        return scaled


cdef inline bint is_free(Problem p, Index j) noexcept nogil:
    return p.lower[j] == -INFINITY and p.upper[j] == INFINITY
