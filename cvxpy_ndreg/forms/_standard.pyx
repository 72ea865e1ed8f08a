"""The scaled standard form: Ax = b, with a slack column for each inequality row.

Columns are sorted by kind, so that the method's loops run over consecutive entries:

        0 .. boxed .. lowers .. first_free .. n
        two bounds | one | in cones | free

A variable with only an upper bound changes its sign. Within a kind, short columns of one length stand
together, which makes long runs for the passes over A.
"""

cimport cython
from libc.math cimport INFINITY, fabs

from ..linalg.sparse._matrix cimport allocate, entries, length
from ..linalg.sparse._runs cimport find_runs
from ..linalg.sparse._vectors cimport Index, ints, reals, seldom_reals
from ._problem cimport Point, Problem, zero_point
from ._scaling cimport Scaling

import numpy as np

from ..linalg.sparse._matrix import from_scipy

cdef enum:
    NONE = -1
    # The groups into which columns are sorted. Each kind but the cones has one for each short length.
    LENGTHS = 16
    BOXED = 0
    ONE_SIDED = LENGTHS
    IN_CONE = 2 * LENGTHS
    FREE = IN_CONE + 1
    GROUPS = FREE + LENGTHS


@cython.final
cdef class StandardForm:
    """Minimize c'x + x'(Q + diag(q))x/2 + offset, subject to Ax = b, the bounds and the cones.

    Q has no diagonal, and q has `curved` entries. Column j is variable source[j] of the problem, in units of
    unit[j], or the slack of row source[j] - structurals. The rows are in units of `row_unit`.

    Pair k < boxed is the bound -x[k] >= side[k], and pair boxed + j is x[j] >= side[boxed + j]. The first
    `bounds` pairs are true bounds, and the others the cones' entries, with a side of 0.
    A finite `box` confines the free variables to [-box, box], and `is_boxed_in` then marks them.

    A `split` of the problem's matrices gives the form a `dense` part, whose entries are not in A and Q.
    """

    def __init__(self, Problem p, Scaling scaling, double box=INFINITY, split=None):
        self.structurals, self.cones, self.source = p.n, p.cones, ints(p.n + p.m, NONE)
        cdef Index slacks = self.arrange(p, box < INFINITY)
        if split is not None:
            p = p.replaced(None)
            p.A, p.Q = split.A, split.Q
        self.m, self.n = p.m, p.n + slacks
        self.bounds, self.pairs = self.boxed + self.lowers, self.boxed + self.first_free
        self.degree = self.bounds + p.cones.degree
        self.A = allocate(self.m, self.n, entries(p.A) + slacks)
        self.Q = allocate(self.n, self.n, entries(p.Q))
        self.b, self.c, self.unit, self.row_unit = reals(self.m), reals(self.n), reals(self.n), reals(p.m)
        self.q, self.side = seldom_reals(self.n), seldom_reals(self.pairs)
        self.is_boxed_in = ints(self.boxed if box < INFINITY else 0)
        self.objective_unit = scaling.primal * scaling.dual
        self.offset, self.is_linear = p.offset / self.objective_unit, entries(p.Q) == 0
        with nogil:
            self.fill_columns(p, scaling, box)
        if not self.is_linear:
            self.fill_quadratic(p)
        self.A_runs, self.Q_runs = find_runs(self.A, NULL, self.n), find_runs(self.Q, NULL, self.n)
        self.dense = None if split is None else self.place_dense(split.dense, scaling)

    cdef place_dense(self, dense, Scaling scaling):
        column = np.argsort(self.source[:self.n])[:self.structurals]
        unit = np.asarray(self.unit)[column]
        scaled = dense.scaled(np.r_[unit / scaling.primal, scaling.row], scaling.primal / scaling.dual)
        return scaled.renumbered(np.r_[column, self.n + np.arange(self.m)])

    def whole(self):
        """A and Q in SciPy's form, with any dense part."""
        A, Q = self.A.to_scipy(), self.Q.to_scipy()
        return (A, Q) if self.dense is None else self.dense.added_to(A, Q)

    def merge_dense(self):
        """Put the dense part back into A and Q."""
        self.A, self.Q = [from_scipy(M) for M in self.whole()]
        self.A_runs, self.Q_runs = find_runs(self.A, NULL, self.n), find_runs(self.Q, NULL, self.n)
        self.dense = None

    cdef Index arrange(self, Problem p, bint boxes_free) except -1:
        """Sort the columns into `source`, and return the number of slacks."""
        cdef Index[GROUPS + 1] fill
        cdef Index k, g
        for g in range(GROUPS + 1):
            fill[g] = 0
        for k in range(p.n + p.m):
            g = group_of(p, k, boxes_free)
            fill[g + 1] += g != NONE
        for g in range(GROUPS):
            fill[g + 1] += fill[g]
        self.boxed, self.lowers, self.first_free = fill[ONE_SIDED], fill[IN_CONE], fill[FREE]
        for k in range(p.n + p.m):
            g = group_of(p, k, boxes_free)
            if g != NONE:
                self.source[fill[g]] = k
                fill[g] += 1
        return fill[GROUPS] - p.n

    cdef void fill_columns(self, Problem p, Scaling scaling, double box) noexcept nogil:
        cdef Index i, j, k, e, count = 0
        cdef double lower, upper, factor
        for i in range(p.m):
            self.row_unit[i] = scaling.primal / scaling.row[i]
            if p.row_lower[i] == p.row_upper[i]:
                self.b[i] = p.row_lower[i] / self.row_unit[i]
        for j in range(self.n):
            k = self.source[j]
            if k < p.n:
                lower, upper, factor = p.lower[k], p.upper[k], scaling.column[k]
            else:
                lower, upper, factor = p.row_lower[k - p.n], p.row_upper[k - p.n], 1 / scaling.row[k - p.n]
            if lower == -INFINITY and upper < INFINITY:
                lower, upper, factor = upper, lower, -factor
            self.unit[j] = factor * scaling.primal
            if j < self.lowers and lower != 0:  # Most sides are 0, and take no memory while unwritten.
                self.side[self.boxed + j] = lower / self.unit[j] if lower > -INFINITY else -box
            if j < self.boxed and upper == INFINITY:
                self.is_boxed_in[j] = True
            if j < self.boxed:
                self.side[j] = -upper / self.unit[j] if upper < INFINITY else -box
            if k < p.n:
                self.c[j] = p.c[k] * factor / scaling.dual
                for e in range(p.A.start[k], p.A.start[k + 1]):
                    i = self.A.index[count] = p.A.index[e]
                    self.A.value[count] = p.A.value[e] * scaling.row[i] * factor
                    count += 1
            else:  # The row reads a'x - slack = 0, so its multiplier is that of the slack's bounds.
                self.A.index[count], self.A.value[count] = k - p.n, -factor * scaling.row[k - p.n]
                count += 1
            self.A.start[j + 1] = count

    cdef int fill_quadratic(self, Problem p) except -1:
        """Q is symmetric, so dealing its columns out as rows leaves each new column in order."""
        cdef int[::1] place = ints(p.n), fill = ints(p.n)
        cdef Index i, j, k, e, count = 0
        cdef double factor
        with nogil:
            for j in range(self.n):
                k = self.source[j]
                if k < p.n:
                    place[k], fill[k] = j, count
                    for e in range(p.Q.start[k], p.Q.start[k + 1]):
                        count += p.Q.index[e] != k
                self.Q.start[j + 1] = count
            for j in range(self.n):
                k, factor = self.source[j], self.unit[j] / self.objective_unit
                if k >= p.n:
                    continue
                for e in range(p.Q.start[k], p.Q.start[k + 1]):
                    i = p.Q.index[e]
                    if i == k:
                        self.q[j] = max(p.Q.value[e] * self.unit[j] * factor, 0)
                        self.curved += 1
                    else:
                        self.Q.index[fill[i]] = j
                        self.Q.value[fill[i]] = p.Q.value[e] * self.unit[place[i]] * factor
                        fill[i] += 1
        return 0

    def undo(self, Point scaled):
        """The point of the problem that this form was made from."""
        cdef Point point = zero_point(self.m, self.structurals)
        cdef Index i, j, k
        cdef double z
        for i in range(self.m):
            point.y[i] = scaled.y[i] * (self.objective_unit / self.row_unit[i])
        for j in range(self.n):
            k = self.source[j]
            z = scaled.z[j] * self.objective_unit / self.unit[j]
            if k < self.structurals:
                point.x[k], point.z[k] = scaled.x[j] * self.unit[j], z
            elif fabs(point.y[k - self.structurals] - z) > fabs(z):  # Noise, whose sign could be wrong.
                point.y[k - self.structurals] = z
        return point

    def apply(self, Point point):
        """The inverse of `undo`."""
        cdef Point scaled = zero_point(self.m, self.n)
        cdef double[::1] activity = reals(self.m)
        cdef Index i, j, k, e
        for i in range(self.m):
            scaled.y[i] = point.y[i] * (self.row_unit[i] / self.objective_unit)
        for j in range(self.n):
            k = self.source[j]
            if k < self.structurals:
                scaled.x[j] = point.x[k] / self.unit[j]
                scaled.z[j] = point.z[k] * self.unit[j] / self.objective_unit
                for e in range(self.A.start[j], self.A.start[j + 1]):
                    activity[self.A.index[e]] += self.A.value[e] * scaled.x[j]
        if self.dense is not None:
            np.asarray(activity)[:] += self.dense.A_product(np.r_[scaled.x, scaled.y])[self.n:]
        for j in range(self.n):
            i, e = self.source[j] - self.structurals, self.A.start[j]
            if i >= 0:
                scaled.x[j], scaled.z[j] = -self.A.value[e] * activity[i], -self.A.value[e] * scaled.y[i]
        return scaled


cdef inline Index group_of(Problem p, Index k, bint boxes_free) noexcept nogil:
    """For variable k, or the slack of row k - n. An equation has no slack."""
    cdef Index sides, size = 1
    if k >= p.n:
        if p.row_lower[k - p.n] == p.row_upper[k - p.n]:
            return NONE
        sides = (p.row_lower[k - p.n] > -INFINITY) + (p.row_upper[k - p.n] < INFINITY)
    elif k >= p.first_cone:
        return IN_CONE
    else:
        sides, size = (p.lower[k] > -INFINITY) + (p.upper[k] < INFINITY), min(length(p.A, k), LENGTHS - 1)
    return size + (ONE_SIDED if sides == 1 else BOXED if sides or boxes_free else FREE)
