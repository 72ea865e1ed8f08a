"""The sizes that a problem's data suggests for its variables.

A cone that can be tilted makes units nonlinear: x⁴ <= t holds at t = 1e48 if x is counted in 1e12, yet no
entry of A shows that. The sides and the costs do. So, as Curtis and Reid do for a matrix alone, find by least
squares the logarithms ξ of the units at which the terms of each row are most alike, and like its side, and
the terms of the objective too. Within a cone, the units must leave the cone as it is.

A change of the modeller's units changes ξ by just as much, so the scaled problem is the same in all of them.
"""

cimport cython
from libc.math cimport INFINITY, fabs, log2

from ..linalg.sparse._matrix cimport tail
from ..linalg.sparse._vectors cimport Index, assign_at, inner, largest, reals, smaller
from ._problem cimport Problem

import numpy as np

# A side that zero satisfies may be a limit that is never reached. It has this weight beside any other term.
cdef double LOOSE = 0.02
# The fit ends when the misfit, in binary digits for each term, has a mean under this in every column.
cdef double SETTLED = 1e-3
cdef Index MOST_STEPS = 100


def natural_units(Problem p, const double[::1] tilt=None):
    """The base-2 logarithm of each column's unit. A `tilt` fixes their differences within each cone."""
    cdef Fit fit = Fit(p, tilt is None)
    cdef double[::1] logs = reals(p.n)
    if tilt is not None:
        assign_at(logs, p.first_cone, tilt)
    fit.minimize(logs)
    return np.asarray(logs)


@cython.final
cdef class Fit:
    """The objective is row m. A row's level is the mean of the logarithms of its terms, and the misfit sums
    their squared distances from it. `pull` is the constant part of each column's gradient, `total` that of
    each row's sum, and `weight` each row's number of terms.
    """

    cdef Problem p
    cdef bint may_tilt
    cdef double[::1] pull, diagonal, power, total, weight, level

    def __init__(self, Problem p, bint may_tilt):
        cdef Index i, j, e
        cdef double size, weight
        self.p, self.may_tilt = p, may_tilt
        self.pull, self.diagonal, self.power = reals(p.n), reals(p.n), reals(p.n)
        self.total, self.weight, self.level = reals(p.m + 1), reals(p.m + 1), reals(p.m + 1)
        for i in range(p.m):
            size, weight = side_of(p.row_lower[i], p.row_upper[i])
            self.total[i], self.weight[i] = weight * size, weight
        for j in range(p.n):
            size, weight = side_of(p.lower[j], p.upper[j])
            weight /= 1 + weight  # As for a row with one entry.
            self.pull[j], self.diagonal[j] = -weight * size, weight
            for e in range(p.A.start[j], p.A.start[j + 1]):
                self.add_term(p.A.index[e], j, p.A.value[e], 1)
            if p.c[j]:
                self.add_term(p.m, j, p.c[j], 1)
            for e in range(p.Q.start[j], p.Q.start[j + 1]):
                if p.Q.index[e] == j:
                    self.add_term(p.m, j, p.Q.value[e], 2)

    cdef inline void add_term(self, Index i, Index j, double coefficient, double power) noexcept:
        cdef double size = log2(fabs(coefficient))
        self.total[i], self.weight[i] = self.total[i] + size, self.weight[i] + 1
        self.pull[j], self.diagonal[j] = self.pull[j] + power * size, self.diagonal[j] + power * power
        self.power[j] += power * (i == self.p.m)

    cdef void gradient(self, const double[::1] logs, double constant, double[::1] out) noexcept nogil:
        """Of half the misfit, among the units that the cones allow. With no `constant`, it is linear."""
        cdef Index i, j, e, m = self.p.m
        cdef double total
        for i in range(m + 1):
            self.level[i] = constant * self.total[i]
        for j in range(self.p.n):
            self.level[m] += self.power[j] * logs[j]
            for e in range(self.p.A.start[j], self.p.A.start[j + 1]):
                self.level[self.p.A.index[e]] += logs[j]
        for i in range(m + 1):
            self.level[i] /= self.weight[i] or 1
        for j in range(self.p.n):
            total = constant * self.pull[j] + self.diagonal[j] * logs[j] - self.power[j] * self.level[m]
            for e in range(self.p.A.start[j], self.p.A.start[j + 1]):
                total -= self.level[self.p.A.index[e]]
            out[j] = total
        self.p.cones.level_entries(tail(out, self.p.first_cone), self.may_tilt)

    cdef void precondition(self, const double[::1] v, double[::1] out) noexcept nogil:
        cdef Index j
        for j in range(self.p.n):
            out[j] = v[j] / (self.diagonal[j] or 1)
        self.p.cones.level_entries(tail(out, self.p.first_cone), self.may_tilt)

    cdef int minimize(self, double[::1] logs) except -1:
        """By conjugate gradients, which leave alone whatever the data does not decide."""
        cdef Index j, _, n = self.p.n
        cdef double[::1] slope = reals(n), scaled = reals(n), direction = reals(n), image = reals(n)
        cdef double step, size, last = INFINITY
        with nogil:
            self.gradient(logs, 1, slope)
            for _ in range(MOST_STEPS):
                self.precondition(slope, scaled)
                if not largest(scaled) > SETTLED:
                    break
                size = inner(slope, scaled)
                for j in range(n):
                    direction[j] = size / last * direction[j] - scaled[j]
                self.gradient(direction, 0, image)
                step, last = size / inner(direction, image), size
                for j in range(n):
                    logs[j], slope[j] = logs[j] + step * direction[j], slope[j] + step * image[j]
        return 0


cdef (double, double) side_of(double lower, double upper) noexcept:
    """The logarithm of the nonzero side that is nearer to zero, and its weight."""
    cdef double size = smaller(fabs(lower) or INFINITY, fabs(upper) or INFINITY)
    if size == INFINITY:
        return 0, 0
    return log2(size), LOOSE if lower <= 0 <= upper else 1
