"""The iterate and its residuals.

Each bound has a slack s > 0 and a multiplier z > 0. With E holding +1 for each lower bound and -1 for
each upper one, the optimality conditions of the standard form are

        c + Qx - A'y - E'z = 0,      b - Ax = 0,      Ex - side - s = 0,      s z = 0.
"""

cimport cython
from libc.math cimport fabs

from ..forms._problem cimport Point
from ..forms._standard cimport StandardForm, direction_of
from ..linalg.sparse._matrix cimport add_column, column_dot, tail
from ..linalg.sparse._vectors cimport Index, assign, clear, inner, larger, largest, reals


@cython.final
cdef class Iterate:
    """`xy` is x followed by y, and `residual` is the first two conditions, laid out alike.

    `measure` sets every scalar. Norms are infinity norms. `slope` is c'x, `support` is b'y + side'z and
    `imbalance` is the norm of A'y + E'z: a ray and a Farkas certificate are recognized by these.
    """

    def __init__(self, StandardForm form):
        self.form = form
        self.xy, self.residual = reals(form.n + form.m), reals(form.n + form.m)
        self.s, self.z, self.bound_residual = reals(form.bounds), reals(form.bounds), reals(form.bounds)

    def measure(self):
        with nogil:
            self.measure_all(self.form)

    cdef void measure_all(self, StandardForm form) noexcept nogil:
        cdef Index n = form.n
        clear(self.residual[:n])
        assign(self.residual[n:], form.b)
        self.measure_bounds(form)
        self.measure_columns(form)
        self.y_size = largest(self.xy[n:])
        self.primal_residual = larger(self.primal_residual, largest(self.residual[n:]))

    cdef void measure_bounds(self, StandardForm form) noexcept nogil:
        """Leave E'z in the columns' residual."""
        cdef Index j, k
        cdef double sign, miss, worst = 0, support = 0, products = 0
        for k in range(form.bounds):
            j, sign = form.bounded[k], direction_of(form, k)
            self.residual[j] += sign * self.z[k]
            miss = sign * self.xy[j] - form.side[k] - self.s[k]
            # Chasing the rounding error of a distant bound would disturb everything else.
            miss = self.bound_residual[k] = miss if fabs(miss) > 1e-15 * self.s[k] else 0
            worst = larger(worst, fabs(miss))
            support += form.side[k] * self.z[k]
            products += self.s[k] * self.z[k]
        self.primal_residual, self.support = worst, support + inner(form.b, self.xy[form.n:])
        self.complementarity, self.mu = products, products / max(form.bounds, 1)

    cdef void measure_columns(self, StandardForm form) noexcept nogil:
        cdef Index j
        cdef double *y = tail(self.xy, form.n)
        cdef double *rows = tail(self.residual, form.n)
        cdef double x, force, Qx = 0, slope = 0, curvature = 0, x_size = 0, imbalance = 0, worst = 0
        for j in range(form.n):
            self.residual[j] += column_dot(form.A, j, y)
            add_column(form.A, j, -self.xy[j], rows)
        for j in range(form.n):
            x, force = self.xy[j], self.residual[j]
            if not form.is_linear:
                Qx = form.q[j] * x + column_dot(form.Q, j, &self.xy[0])
                curvature += Qx * x
            self.residual[j] = form.c[j] + Qx - force
            slope += form.c[j] * x
            x_size, imbalance = larger(x_size, fabs(x)), larger(imbalance, fabs(force))
            worst = larger(worst, fabs(self.residual[j]))
        self.slope, self.x_size, self.imbalance, self.dual_residual = slope, x_size, imbalance, worst
        self.objective = form.offset + slope + curvature / 2
        self.dual_objective = form.offset + self.support - curvature / 2

    def write_barrier(self, double[::1] diagonal):
        """diagonal = diag(Q) + Θ⁻¹, where Θ⁻¹ sums z / s over the bounds of a variable."""
        cdef StandardForm form = self.form
        cdef Index k
        with nogil:
            assign(diagonal, form.q)
            for k in range(form.bounds):
                diagonal[form.bounded[k]] += self.z[k] / self.s[k]

    def copy_from(self, Iterate other):
        """Take the other's variables, but not its measurements."""
        with nogil:
            assign(self.xy, other.xy)
            assign(self.s, other.s)
            assign(self.z, other.z)

    def point(self):
        return as_point(self.form, self.xy, self.z)


def as_point(StandardForm form, double[::1] xy, const double[::1] z):
    """A point of the standard form, with the two multipliers of each variable netted. It shares xy."""
    cdef Point point = Point.__new__(Point)
    cdef Index k
    point.x, point.y, point.z = xy[:form.n], xy[form.n:], reals(form.n)
    with nogil:
        for k in range(form.bounds):
            point.z[form.bounded[k]] += direction_of(form, k) * z[k]
    return point
