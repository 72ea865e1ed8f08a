"""Units in which the entries of A, the sides and the costs are all near 1.

With R = diag(row) and C = diag(column), the scaled problem has

        Â = R A C,   x = primal C x̂,   y = dual R ŷ,   z = dual C⁻¹ ẑ,

and its objective is in units of primal * dual. The factors are powers of two, so scaling is exact, except
that the columns of a cone share one such factor on top of ratios that leave the cone as it is.
"""

cimport cython
from libc.math cimport INFINITY, fabs, sqrt
from libc.stdint cimport int64_t
from libc.string cimport memcpy

from ..linalg.sparse._matrix cimport Matrix, entries, length
from ..linalg.sparse._vectors cimport Index, clipped, larger, largest, reals, smaller
from ._problem cimport Problem

# A side this small, beside both 1 and the largest side, is taken for a zero that was rounded.
cdef double NOISE = 1e-9
cdef Index RUIZ_PASSES = 2
# A factor or a gradient this many times the ordinary one is suspect.
cdef double STEEPEST = 1e6
# A curvature this small beside the largest may be a token ridge, which must not set any unit.
cdef double NEGLIGIBLE_CURVATURE = 1e-6
# If there is one, Q moves a column at most this far from the unit that A gives it.
cdef double MOST_CURVATURE_RESCALING = 16


@cython.final
cdef class Scaling:
    def __init__(self, Problem p, Index balancing, const double[::1] units=None):
        """Take `balancing` geometric passes, which undo a modeller's units, and then Ruiz's.

        With no such pass, Q alone sets the unit of each variable that it curves. The passes start from the
        columns' `units`, if there are any, and keep their ratios within a cone.
        """
        cdef double[::1] low = reals(p.m), high = reals(p.m), root = diagonal_roots(p.Q)
        cdef Index k, _
        self.row, self.column, self.tilt = reals(p.m), reals(p.n), reals(p.n)
        with nogil:
            self.start_from(p, units)
            for _ in range(balancing):
                self.balance(p, low, high)
                self.respect_curvature(p, root, NEGLIGIBLE_CURVATURE)
            if not balancing:
                self.respect_curvature(p, root, 0)
            for _ in range(RUIZ_PASSES):
                self.equilibrate(p, high)
            for k in range(p.m):
                self.row[k] = power_of_two(self.row[k])
            for k in range(p.n):
                self.column[k] = power_of_two(self.column[k] / self.tilt[k]) * self.tilt[k]
            self.choose_units(p)
            self.restrain(p, root)

    cdef void start_from(self, Problem p, const double[::1] units) noexcept nogil:
        """A column's `tilt` is its unit over that of the first column of its group."""
        cdef Index i, e, k, end, j = 0, cone = 0
        self.row[:] = 1
        self.column[:] = 1
        self.tilt[:] = 1
        if units is None:
            return
        self.row[:] = INFINITY
        while j < p.n:
            end = group_end(p, j, &cone)
            for k in range(j, end):
                self.column[k], self.tilt[k] = units[k], units[k] / units[j]
                for e in range(p.A.start[k], p.A.start[k + 1]):
                    i = p.A.index[e]
                    self.row[i] = smaller(self.row[i], 1 / (fabs(p.A.value[e]) * units[k]))
            j = end
        for i in range(p.m):
            self.row[i] = finite_part(self.row[i]) or 1

    cdef void balance(self, Problem p, double[::1] low, double[::1] high) noexcept nogil:
        """Divide each row, then each column, by the geometric mean of its extreme entries."""
        cdef Index i, j, k, e, end, cone = 0
        cdef double size, least, most
        low[:] = INFINITY
        high[:] = 0
        for j in range(p.n):
            for e in range(p.A.start[j], p.A.start[j + 1]):
                i, size = p.A.index[e], fabs(p.A.value[e]) * self.column[j]
                low[i], high[i] = smaller(low[i], size), larger(high[i], size)
        for i in range(p.m):
            if high[i] > 0:
                self.row[i] = 1 / middle(low[i], high[i])
        j = 0
        while j < p.n:
            least, most, end = INFINITY, 0, group_end(p, j, &cone)
            for k in range(j, end):
                for e in range(p.A.start[k], p.A.start[k + 1]):
                    size = fabs(p.A.value[e]) * self.row[p.A.index[e]] * self.tilt[k]
                    least, most = smaller(least, size), larger(most, size)
            size = 1 / middle(least, most) if most > 0 else self.column[j]
            while j < end:
                self.column[j], j = size * self.tilt[j], j + 1

    cdef void respect_curvature(self, Problem p, const double[::1] root, double negligible) noexcept nogil:
        """A variable with curvature has a natural unit: the one that makes Q's diagonal level."""
        cdef Index j
        cdef Mean level = Mean(0, 0)
        cdef double least = sqrt(negligible) * largest(root), limit = INFINITY
        for j in range(root.shape[0]):
            if 0 < root[j] < least:
                limit = MOST_CURVATURE_RESCALING
            if length(p.A, j):
                tally(&level, root[j] * self.column[j])
        cdef double target = geometric(level)
        for j in range(root.shape[0]):
            if root[j] > 0 and length(p.A, j):
                self.column[j] = clipped(target / root[j], self.column[j] / limit, self.column[j] * limit)
            elif root[j] > 0:
                self.column[j] = target / root[j]

    cdef void equilibrate(self, Problem p, double[::1] high) noexcept nogil:
        """Divide each row and column by the square root of its largest entry."""
        cdef Index i, k, e, end, j = 0, cone = 0
        cdef double size, most
        high[:] = 0
        while j < p.n:
            most, end = 0, group_end(p, j, &cone)
            for k in range(j, end):
                for e in range(p.A.start[k], p.A.start[k + 1]):
                    i = p.A.index[e]
                    size = fabs(p.A.value[e]) * self.row[i] * self.column[k]
                    high[i], most = larger(high[i], size), larger(most, size)
            size = self.column[j] / sqrt(most) if most > 0 else self.column[j]
            while j < end:
                self.column[j], j = size * self.tilt[j], j + 1
        for i in range(p.m):
            if high[i] > 0:
                self.row[i] /= sqrt(high[i])

    cdef void choose_units(self, Problem p) noexcept nogil:
        """The geometric means of the sides, and of the terms of the gradient at a point of that size."""
        cdef Index i, j, e
        cdef Mean sides = Mean(0, 0), bounds = Mean(0, 0), gradient = Mean(0, 0)
        cdef double curvature, size, top = 0, steepest = 0
        for i in range(p.m):
            top = larger(top, finite_part(nearer(p.row_lower[i], p.row_upper[i])))
        for j in range(p.n):
            top = larger(top, finite_part(nearer(p.lower[j], p.upper[j])))
        top = NOISE * smaller(top, 1)
        for i in range(p.m):
            size = nearer(p.row_lower[i], p.row_upper[i])
            if size > top:
                tally(&sides, size * self.row[i])
        for j in range(p.n):
            size = nearer(p.lower[j], p.upper[j])
            if size > top:
                tally(&bounds, size / self.column[j])
        self.primal = geometric(sides if sides.count else bounds)
        for j in range(p.n):
            for e in range(p.Q.start[j], p.Q.start[j + 1]):
                size = fabs(p.Q.value[e]) * self.column[p.Q.index[e]] * self.column[j]
                steepest = larger(steepest, size)
        for j in range(p.n):
            curvature = 0
            for e in range(p.Q.start[j], p.Q.start[j + 1]):
                curvature = larger(curvature, fabs(p.Q.value[e]) * self.column[p.Q.index[e]])
            curvature *= self.column[j]
            curvature *= curvature > NEGLIGIBLE_CURVATURE * steepest
            tally(&gradient, larger(fabs(p.c[j]) * self.column[j], curvature * self.primal))
        self.dual = geometric(gradient)

    cdef void restrain(self, Problem p, const double[::1] root) noexcept nogil:
        """A column whose entries in A are rounding noise was scaled up as if they mattered. Its terms in the
        objective then dwarf all others, so it is scaled back until they do not, or its factor is ordinary.
        """
        cdef Index j
        cdef Mean factors = Mean(0, 0)
        cdef double most, top = STEEPEST * self.dual
        for j in range(p.n):
            tally(&factors, self.column[j])
        cdef double ordinary = geometric(factors)
        for j in range(p.first_cone):
            if self.column[j] > STEEPEST * ordinary:
                most = smaller(self.column[j], top / fabs(p.c[j]))
                if root.shape[0]:
                    most = smaller(most, sqrt(top / self.primal) / root[j])
                self.column[j] = power_of_two(larger(most, ordinary))


cdef inline Index group_end(Problem p, Index j, Index *cone) noexcept nogil:
    """The end of the columns from j that share a factor. `cone` counts the cones passed."""
    if j < p.first_cone:
        return j + 1
    cone[0] += 1
    return p.first_cone + p.cones.start[cone[0]]


cdef double[::1] diagonal_roots(Matrix Q):
    """sqrt(diag(Q)), or nothing for an LP."""
    cdef double[::1] root = reals(Q.columns if entries(Q) else 0)
    cdef Index j, e
    for j in range(root.shape[0]):
        for e in range(Q.start[j], Q.start[j + 1]):
            if Q.index[e] == j:
                root[j] = sqrt(larger(Q.value[e], 0))
    return root


cdef struct Mean:
    double exponents
    Index count


cdef inline double middle(double least, double most) noexcept nogil:
    """A stray entry of rounding size must not drag its whole row or column along."""
    return most * sqrt(larger(least / most, 1e-8))


cdef inline double finite_part(double size) noexcept nogil:
    return size if size < INFINITY else 0


cdef inline double nearer(double lower, double upper) noexcept nogil:
    """The magnitude of the nonzero side that is nearer to zero."""
    return fabs(lower) + fabs(upper) if lower == 0 or upper == 0 else smaller(fabs(lower), fabs(upper))


cdef inline int64_t exponent(double value) noexcept nogil:
    """The nearest integer to log2(value)."""
    cdef int64_t bits
    value *= 1.4142135623730951
    memcpy(&bits, &value, sizeof(double))
    return (bits >> 52) - 1023


cdef inline double two_to_the(int64_t power) noexcept nogil:
    cdef int64_t bits = (max(-300, min(300, power)) + 1023) << 52
    cdef double value
    memcpy(&value, &bits, sizeof(double))
    return value


cdef inline double power_of_two(double value) noexcept nogil:
    return two_to_the(exponent(value))


cdef inline void tally(Mean *mean, double size) noexcept nogil:
    if 0 < size < INFINITY:
        mean.exponents += exponent(size)
        mean.count += 1


cdef inline double geometric(Mean mean) noexcept nogil:
    return two_to_the(<int64_t> (mean.exponents / mean.count + 2000.5) - 2000) if mean.count else 1
