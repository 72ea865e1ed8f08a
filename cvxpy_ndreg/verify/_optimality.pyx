"""The errors of a point in the optimality conditions, each row and column against its own size."""

cimport cython
from libc.math cimport INFINITY, fabs, isfinite, sqrt

from ..forms._problem cimport Point, Problem
from ..linalg.sparse._vectors cimport Index, clipped, ints, larger, largest, reals, smaller

import numpy as np

# The share of its terms by which a sum may be off through rounding alone.
cdef double ROUNDING = 1e-14


cdef struct Row:
    # The sum of its terms, that of their magnitudes, and its largest coefficient.
    double activity, size, most


@cython.final
cdef class Checker:
    """Measures points of one problem.

    A size is a unit plus the magnitudes of the terms. The unit is 1, or the largest coefficient of the row,
    the column or the objective if that is smaller, so that tiny data is not passed for being tiny.

    Residuals can cancel in the duality gap and hide an error in the objective. So `gap` is no less than
    their *leverage*, the sum of |y_i| times each row's miss and |x_j| times each column's, beyond rounding.

    The gap is relative to the objective, with a floor of `cost_unit` or the size of the gap's terms,
    whichever is smaller. Those terms all vanish at some optima of zero. So a point also passes, and then
    `is_zero`, if its objective and its gap are both small beside `zero_unit`.

    A problem with cones must be as `with_cones` makes it. Its last columns are then taken to be h - Gx.
    """

    cdef Problem p
    cdef double[::1] moved, size, floor  # For each entry of the cones.
    cdef int[::1] vanishing  # The entries whose multipliers are set to zero, if any.
    cdef double stretch  # The most by which the caller's coordinates lengthen a move into a cone.
    cdef readonly double cost_unit, largest_cost
    cdef public double zero_unit
    cdef readonly bint is_zero
    cdef readonly double objective, primal, dual, gap
    cdef readonly double absolute, signed_gap  # Unscaled: the largest residual, and primal minus dual.

    def __init__(self, Problem p):
        self.p, self.largest_cost, self.stretch = p, largest(p.c), 1 if p.cones.rewriting is None else 2
        self.moved, self.size, self.floor = reals(p.cones.size), reals(p.cones.size), reals(p.cones.size)
        self.cost_unit = unit(larger(self.largest_cost, largest(p.Q.value[:p.Q.start[p.n]])))
        self.zero_unit = self.cost_unit
        self.vanishing = vanishing_multipliers(p) if p.cones.is_blurred else None

    def measure(self, Point point, bint settle=True):
        """Set the errors, and return the largest of the relative ones.

        First x is moved within its bounds, and multipliers without a side are zeroed. If `settle` is set, a
        z that stands above its column's residual absorbs it.
        """
        cdef double[::1] sums = reals(3 * self.p.m + 1)
        with nogil:
            self.measure_point(self.p, point, settle, <Row *> &sums[0])
        if not isfinite(self.primal + self.dual + self.gap + self.objective):
            return INFINITY
        return max(self.primal, self.dual, self.gap)

    def zeroed(self, Point point):
        """For the point last measured, the cones' entries that its move into the cones makes zero."""
        cdef Index t, first = self.p.first_cone
        return [t for t in range(self.p.cones.size) if self.moved[t] == 0 != point.x[first + t]]

    cdef void measure_point(self, Problem p, Point point, bint settle, Row *row) noexcept nogil:
        cdef Index i, j, e
        cdef double x, z, term, wanted, size, miss, most, leverage = 0, terms = 0
        cdef long double Qx, slope = 0, curvature = 0, support = 0
        self.primal = self.dual = self.absolute = 0
        for j in range(p.n):
            point.x[j] = clipped(point.x[j], p.lower[j], p.upper[j])
        self.admit_cones(p, point)
        for i in range(p.m):
            point.y[i] = admit(point.y[i], p.row_lower[i], p.row_upper[i])
            support += side_term(point.y[i], p.row_lower[i], p.row_upper[i])
        for j in range(p.first_cone):
            x, Qx, wanted, size, most = point.x[j], 0, 0, fabs(p.c[j]), 0
            for e in range(p.Q.start[j], p.Q.start[j + 1]):
                Qx += <long double> p.Q.value[e] * point.x[p.Q.index[e]]
                size += fabs(p.Q.value[e] * point.x[p.Q.index[e]])
                most = larger(most, fabs(p.Q.value[e]))
            most = larger(sqrt(most), fabs(p.c[j]))
            for e in range(p.A.start[j], p.A.start[j + 1]):
                i = p.A.index[e]
                term = p.A.value[e] * point.y[i]
                wanted += term
                size += fabs(term)
                most = larger(most, fabs(p.A.value[e]))
                row[i].activity += p.A.value[e] * x
                row[i].size += fabs(p.A.value[e] * x)
                row[i].most = larger(row[i].most, fabs(p.A.value[e]))
            terms += fabs(x) * size
            size += smaller(unit(most), self.cost_unit)
            wanted = Qx + p.c[j] - wanted
            z = admit(point.z[j], p.lower[j], p.upper[j])
            if settle and fabs(wanted - z) < fabs(z):
                z = wanted
            point.z[j], miss = z, fabs(wanted - z)
            self.dual = larger(self.dual, miss / (size + fabs(z)))
            self.absolute = larger(self.absolute, miss)
            leverage += fabs(x) * larger(miss - ROUNDING * size, 0)
            slope += <long double> p.c[j] * x
            curvature += Qx * x
            support += side_term(z, p.lower[j], p.upper[j])
        leverage += self.measure_cones(p, point, row)
        for i in range(p.first_cone_row):
            miss = fabs(row[i].activity - clipped(row[i].activity, p.row_lower[i], p.row_upper[i]))
            self.primal = larger(self.primal, miss / (unit(row[i].most) + row[i].size))
            self.absolute = larger(self.absolute, miss)
            leverage += fabs(point.y[i]) * larger(miss - ROUNDING * row[i].size, 0)
        self.objective = slope + curvature / 2
        self.signed_gap = slope + curvature - support
        self.set_gap(larger(leverage, fabs(self.signed_gap)),
                     larger(fabs(self.objective), fabs(support - curvature / 2)), terms)

    cdef void set_gap(self, double gap, double value, double terms) noexcept nogil:
        cdef double relative = gap / (smaller(self.cost_unit, terms) + value) if gap else 0
        cdef double as_zero = larger(value, gap) / self.zero_unit
        self.gap, self.is_zero = smaller(as_zero, relative), as_zero < relative

    cdef void admit_cones(self, Problem p, Point point) noexcept nogil:
        """Move w into the dual cones, and give the cones' rows the multipliers -w."""
        cdef Index k, t
        for k in range(0 if self.vanishing is None else self.vanishing.shape[0]):
            point.z[p.first_cone + self.vanishing[k]] = 0
        for t in range(p.cones.size):
            self.size[t], self.floor[t] = fabs(point.z[p.first_cone + t]), 0
        for k in range(p.cones.count):
            t = p.cones.start[k]
            p.cones.admit_one(k, &point.z[p.first_cone + t], &self.size[t], &self.floor[t], True)
        for t in range(p.cones.size):
            point.y[p.first_cone_row + t] = -point.z[p.first_cone + t]

    cdef double measure_cones(self, Problem p, Point point, Row *row) noexcept nogil:
        """A cone's violation is the move that would put h - Gx in it. Return their leverage."""
        cdef Index i, k, t
        cdef double share, miss, length, effect, leverage = 0
        for t in range(p.cones.size):
            i = p.first_cone_row + t
            point.x[p.first_cone + t] = self.moved[t] = p.row_upper[i] - row[i].activity
            self.size[t], self.floor[t] = row[i].size, smaller(row[i].most, 1)
        for k in range(p.cones.count):
            t = p.cones.start[k]
            share = p.cones.admit_one(k, &self.moved[t], &self.size[t], &self.floor[t], False)
            length = effect = 0
            for t in range(p.cones.start[k], p.cones.start[k + 1] if share else 0):
                miss = fabs(self.moved[t] - point.x[p.first_cone + t])
                length, effect = length + miss, effect + miss * fabs(point.z[p.first_cone + t])
            self.primal = larger(self.primal, share)
            self.absolute = larger(self.absolute, self.stretch * length)
            leverage += effect * (1 - ROUNDING / larger(share, ROUNDING))
        return leverage


cdef vanishing_multipliers(Problem p):
    """The cones' entries that hold a free variable which is nowhere else. No rounding may stay in their w."""
    cdef Index j, e
    cdef int[::1] is_held = ints(p.cones.size)
    for j in range(p.first_cone):
        e = p.A.start[j]
        if (p.A.start[j + 1] == e + 1 and p.A.index[e] >= p.first_cone_row and p.A.value[e] and not p.c[j]
                and p.Q.start[j + 1] == p.Q.start[j] and p.upper[j] == -p.lower[j] == INFINITY):
            is_held[p.A.index[e] - p.first_cone_row] = True
    return np.flatnonzero(is_held).astype(np.intc)


cdef inline double unit(double largest_entry) noexcept nogil:
    return smaller(largest_entry, 1) if largest_entry > 0 else 1


def admissible(const double[:] v, const double[:] lower, const double[:] upper):
    cdef double[::1] kept = np.empty(v.shape[0])
    cdef Index i
    for i in range(v.shape[0]):
        kept[i] = admit(v[i], lower[i], upper[i])
    return kept.base


def side_terms(const double[:] v, const double[:] lower, const double[:] upper):
    cdef double[::1] terms = np.empty(v.shape[0])
    cdef Index i
    for i in range(v.shape[0]):
        terms[i] = side_term(v[i], lower[i], upper[i])
    return terms.base


cdef inline double admit(double multiplier, double lower, double upper) noexcept nogil:
    """0 for a multiplier that pushes on a side that is not there."""
    return multiplier if isfinite(lower if multiplier > 0 else upper) or multiplier != multiplier else 0


cdef inline long double side_term(double multiplier, double lower, double upper) noexcept nogil:
    return 0 if multiplier == 0 else <long double> multiplier * (lower if multiplier > 0 else upper)
