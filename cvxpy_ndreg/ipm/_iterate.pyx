"""The iterate and its residuals, and a direction from it.

Each bound, and each entry of a cone, has a slack s and a multiplier z. Both lie inside a product of the
positive orthant and second-order cones. With E holding +1 for each lower bound or entry of a cone, and -1 for
each upper bound, the optimality conditions of the standard form are

        c + Qx - A'y - E'z = 0,      b - Ax = 0,      Ex - side - s = 0,      s ∘ z = 0.
"""

cimport cython
from libc.math cimport fabs

from ..forms._problem cimport Point
from ..forms._standard cimport StandardForm, column_of, direction_of
from ..linalg.sparse._matrix cimport add_column, column_dot, tail
from ..linalg.sparse._vectors cimport Index, assign, larger, reals

# A residual is on the path while its effect on the gap is at most this many times μ.
cdef double LAG = 30


@cython.final
cdef class Iterate:
    """`xy` is x followed by y, and `residual` is the first two conditions, laid out alike.

    `measure` sets every scalar. Norms are infinity norms. `slope` is c'x, `support` is b'y + side'z and
    `imbalance` is the norm of A'y + E'z: a ray and a Farkas certificate are recognized by these.
    A leverage sums the magnitudes of the primal or the dual residuals, each times its multiplier or its x.
    `kappa` is positive once the problem is embedded in its homogeneous model.
    """

    def __init__(self, StandardForm form):
        self.form = form
        self.xy, self.residual = reals(form.n + form.m), reals(form.n + form.m)
        self.s, self.z, self.bound_residual = reals(form.pairs), reals(form.pairs), reals(form.pairs)

    cpdef void measure(self) noexcept:
        with nogil:
            self.measure_all(self.form)

    cdef void measure_all(self, StandardForm form) noexcept nogil:
        cdef Index i
        cdef double y_size = 0, worst = 0, support = 0, leverage = 0
        self.measure_bounds(form)
        for i in range(form.m):
            self.residual[form.n + i] = form.b[i]
        self.measure_columns(form)
        for i in range(form.m):
            support += form.b[i] * self.xy[form.n + i]
            y_size = larger(y_size, fabs(self.xy[form.n + i]))
            worst = larger(worst, fabs(self.residual[form.n + i]))
            leverage += fabs(self.xy[form.n + i] * self.residual[form.n + i])
        self.y_size, self.primal_residual = y_size, larger(self.primal_residual, worst)
        self.support, self.primal_leverage = self.support + support, self.primal_leverage + leverage
        self.dual_objective += self.support

    cdef void measure_bounds(self, StandardForm form) noexcept nogil:
        """Leave E'z in the columns' residual."""
        cdef Index j, k
        cdef double miss, worst = 0, support = 0, products = 0, leverage = 0
        for j in range(form.first_free):
            self.residual[j] = self.z[form.boxed + j]
        for j in range(form.boxed):
            self.residual[j] -= self.z[j]
        for j in range(form.first_free, form.n):
            self.residual[j] = 0
        for k in range(form.pairs):
            miss = direction_of(form, k) * self.xy[column_of(form, k)] - form.side[k] - self.s[k]
            # Chasing the rounding error of a distant bound would disturb everything else.
            miss = self.bound_residual[k] = miss * (fabs(miss) > 1e-15 * self.s[k])
            worst, leverage = larger(worst, fabs(miss)), leverage + self.z[k] * fabs(miss)
            support += form.side[k] * self.z[k]
            products += self.s[k] * self.z[k]
        self.primal_residual, self.support, self.complementarity = worst, support, products
        self.primal_leverage = leverage
        self.mu = (products + self.kappa) / max(form.degree + (self.kappa > 0), 1)

    cdef void measure_columns(self, StandardForm form) noexcept nogil:
        cdef Index j
        cdef double *y = tail(self.xy, form.n)
        cdef double *rows = tail(self.residual, form.n)
        cdef double x, force, Qx = 0, leverage = 0
        cdef double slope = 0, curvature = 0, x_size = 0, imbalance = 0, worst = 0
        for j in range(form.n):
            x, force = self.xy[j], self.residual[j] + column_dot(form.A, j, y)
            add_column(form.A, j, -x, rows)
            if not form.is_linear:
                Qx = form.q[j] * x + column_dot(form.Q, j, &self.xy[0])
                curvature += Qx * x
            self.residual[j] = form.c[j] + Qx - force
            slope += form.c[j] * x
            x_size, imbalance = larger(x_size, fabs(x)), larger(imbalance, fabs(force))
            worst, leverage = larger(worst, fabs(self.residual[j])), leverage + fabs(x * self.residual[j])
        self.slope, self.x_size, self.imbalance, self.dual_residual = slope, x_size, imbalance, worst
        self.dual_leverage = leverage
        self.objective = form.offset + slope + curvature / 2
        self.dual_objective = form.offset - curvature / 2

    cdef double allowed_residual(self, double partner_size) noexcept:
        """The residual that the path allows, given the size of what multiplies it in the gap."""
        return LAG * self.mu / partner_size

    cpdef void copy_from(self, Iterate other) noexcept:
        """Take the other's variables, but not its measurements."""
        assign(self.xy, other.xy)
        assign(self.s, other.s)
        assign(self.z, other.z)
        self.kappa = other.kappa

    def point(self):
        return as_point(self.form, self.xy, self.z)


@cython.final
cdef class Direction:
    """A full step removes `primal_share` of the primal residuals, and `dual_share` of the dual one.

    z_ds, s_dz and ds_dz are inner products. In the homogeneous model they include τ and κ.
    """

    def __init__(self, StandardForm form):
        self.dxy, self.ds, self.dz = reals(form.n + form.m), reals(form.pairs), reals(form.pairs)

    cpdef Pair longest_steps(self) noexcept:
        return 1 / larger(self.primal.rate, 1), 1 / larger(self.dual.rate, 1)


def as_point(StandardForm form, double[::1] xy, const double[::1] z):
    """A point of the standard form, with the two multipliers of each variable netted. It shares xy."""
    cdef Point point = Point.__new__(Point)
    cdef Index k
    point.x, point.y, point.z = xy[:form.n], xy[form.n:], reals(form.n)
    for k in range(form.pairs):
        point.z[column_of(form, k)] += direction_of(form, k) * z[k]
    return point
