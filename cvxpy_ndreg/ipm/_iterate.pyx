"""The iterate and its residuals, and a direction from it.

Each bound, and each entry of a cone, has a slack s and a multiplier z. s lies inside a product of the
positive orthant and the cones, and z inside its dual. With E holding +1 for each lower bound or entry of a
cone, and -1 for each upper bound, the optimality conditions of the standard form are

        c + Qx - A'y - E'z = 0,      b - Ax = 0,      Ex - side - s = 0,      s'z = 0.
"""

cimport cython
from libc.math cimport fabs

from ..forms._problem cimport Point
from ..forms._standard cimport StandardForm, column_of, direction_of
from ..linalg.sparse._matrix cimport tail
from ..linalg.sparse._runs cimport Run, add_dot, add_multiple, count_runs, run_at, unrolled
from ..linalg.sparse._vectors cimport Index, assign, assign_at, cloned, larger, reals
from ..machine.platform cimport Unaliased, hand_vectorized, inlined, reordered, vectorized

import numpy as np

# A residual is on the path while its effect on the gap is at most this many times μ.
cdef double LAG = 30


cdef struct Sums:
    # Over the bounds, the columns or the rows: three infinity norms, and three terms of the duality gap.
    double size, residual, force
    double leverage, linear, quadratic


@cython.final
cdef class Iterate:
    """`xy` is x followed by y, and `residual` is the first two conditions, laid out alike.

    `measure` sets every scalar. Norms are infinity norms. `slope` is c'x, `support` is b'y + side'z and
    `imbalance` is the norm of A'y + E'z: a ray and a Farkas certificate are recognized by these.
    A leverage sums the magnitudes of the primal or the dual residuals, each times its multiplier or its x.
    `kappa` is positive once the problem is embedded in its homogeneous model.

    After `advance`, `dx_size` and `dy_size` are the norms of the direction that was taken, and `step_length`
    is the shorter of its two steps.
    """

    def __init__(self, StandardForm form):
        self.form, self.dense_Qx = form, reals(0)
        self.xy, self.residual = reals(form.n + form.m), reals(form.n + form.m)
        self.s, self.z, self.bound_residual = reals(form.pairs), reals(form.pairs), reals(form.pairs)

    cpdef int measure(self) except -1:
        with nogil:
            self.measure_all(self.form)
        return 0

    cdef int measure_all(self, StandardForm form) except -1 nogil:
        cdef Sums bounds = Sums(0, 0, 0, 0, 0, 0), columns = bounds, rows = bounds
        assign_at(self.residual, form.n, form.b)
        measure_bounds(self, form, &bounds)
        multiply_both_ways(form, tail(self.xy, 0), tail(self.residual, 0))
        if form.dense is not None:
            with gil:
                self.multiply_dense()
        measure_columns(form, tail(self.xy, 0), tail(self.dense_Qx, 0), tail(self.residual, 0), &columns)
        measure_rows(form.m, tail(form.b, 0), tail(self.xy, form.n), tail(self.residual, form.n), &rows)
        self.x_size, self.y_size, self.imbalance = columns.size, rows.size, columns.force
        self.primal_residual, self.dual_residual = larger(bounds.residual, rows.residual), columns.residual
        self.primal_leverage, self.dual_leverage = bounds.leverage + rows.leverage, columns.leverage
        self.slope, self.support = columns.linear, bounds.linear + rows.linear
        self.objective = form.offset + self.slope + columns.quadratic / 2
        self.dual_objective = form.offset - columns.quadratic / 2 + self.support
        self.complementarity = bounds.quadratic
        self.mu = (self.complementarity + self.kappa) / max(form.degree + (self.kappa > 0), 1)
        return 0

    cdef int multiply_dense(self) except -1:
        """Do for the dense part what `multiply_both_ways` does for A, and find its share of Qx."""
        xy, residual, n = np.asarray(self.xy), np.asarray(self.residual), self.form.n
        image = self.form.dense.A_product(xy)
        residual[:n] += image[:n]
        residual[n:] -= image[n:]
        self.dense_Qx = self.form.dense.Q_product(xy[:n])
        return 0

    cpdef void advance(self, Direction d, double primal_step, double dual_step) noexcept:
        """Take the steps, and divide by the τ that they lead to."""
        cdef Index k, n = self.form.n
        cdef double per_primal = 1 / (1 + primal_step * d.dtau), per_dual = 1 / (1 + dual_step * d.dtau)
        with nogil:
            move(n, tail(self.xy, 0), primal_step * per_primal, tail(d.dxy, 0), &self.dx_size)
            move(self.form.m, tail(self.xy, n), dual_step * per_dual, tail(d.dxy, n), &self.dy_size)
            move_and_scale(self.form.pairs, tail(self.s, 0), primal_step, tail(d.ds, 0), per_primal)
            move_and_scale(self.form.pairs, tail(self.z, 0), dual_step, tail(d.dz, 0), per_dual)
            for k in range(self.form.bounds, self.form.pairs):
                self.xy[k - self.form.boxed] = self.s[k]
        self.kappa = (self.kappa + dual_step * d.dkappa) * per_dual
        self.step_length = min(primal_step, dual_step)

    cdef double allowed_residual(self, double partner_size) noexcept:
        """The residual that the path allows, given the size of what multiplies it in the gap."""
        return LAG * self.mu / partner_size

    def saved(self):
        """A copy of xy, s and z."""
        return cloned(self.xy), cloned(self.s), cloned(self.z)

    def restore(self, saved):
        """Take those variables again. They are not measured."""
        assign(self.xy, saved[0])
        assign(self.s, saved[1])
        assign(self.z, saved[2])

    def point(self):
        return as_point(self.form, self.xy, self.z)


cdef reordered measure_bounds(Iterate w, StandardForm form, Sums *sums) noexcept nogil:
    """Leave E'z in the columns' residual."""
    cdef Index j, k = form.boxed
    for j in range(form.first_free):
        w.residual[j] = w.z[k + j]
    for j in range(k):
        w.residual[j] -= w.z[j]
    for j in range(form.first_free, form.n):
        w.residual[j] = 0
    measure_side(k, -1, tail(w.xy, 0), tail(form.side, 0), tail(w.s, 0), tail(w.z, 0),
                 tail(w.bound_residual, 0), sums)
    measure_side(form.first_free, 1, tail(w.xy, 0), tail(form.side, k), tail(w.s, k), tail(w.z, k),
                 tail(w.bound_residual, k), sums)


cdef inline inlined measure_side(Index count, double sign, const double *x, const double *side,
                                 const double *s, const double *z, Unaliased residual,
                                 Sums *total) noexcept nogil:
    cdef Index k
    cdef Sums sums = total[0]
    cdef double miss
    for k in range(count):
        miss = sign * x[k] - side[k] - s[k]
        # Chasing the rounding error of a distant bound would disturb everything else.
        residual[k] = miss = miss if fabs(miss) > 1e-15 * s[k] else 0
        tally(&sums, z[k], miss, side[k])
        sums.quadratic += s[k] * z[k]
    total[0] = sums


cdef hand_vectorized multiply_both_ways(StandardForm form, const double *xy, double *residual) noexcept nogil:
    """Add A'y to the columns' residual, and take Ax from the rows'."""
    cdef Index k
    cdef Run run
    for k in range(count_runs(form.A_runs)):
        run = run_at(form.A, form.A_runs, k)
        unrolled(multiply_run, run, xy, xy + form.n, residual, residual + form.n)


cdef inline inlined multiply_run(Index size, Run run, const double *x, const double *y, Unaliased columns,
                                 Unaliased rows) noexcept nogil:
    cdef Index j
    for j in range(run.first, run.end):
        add_dot(size, run, j, y, columns + j)
        add_multiple(size, run, j, -x[j], rows)


cdef reordered measure_columns(StandardForm form, const double *x, const double *dense_Qx, double *residual,
                               Sums *sums) noexcept nogil:
    """Turn the force A'y + E'z into the residual."""
    cdef Index k
    cdef Run run
    for k in range(count_runs(form.Q_runs)):
        run = run_at(form.Q, form.Q_runs, k)
        if run.length or dense_Qx:
            measure_run(run.length, run, &form.c[0], &form.q[0], x, dense_Qx, residual, sums)
        else:
            measure_run(0, run, &form.c[0], &form.q[0], x, NULL, residual, sums)


cdef inline inlined measure_run(Index size, Run run, const double *c, const double *q, const double *x,
                                const double *dense_Qx, Unaliased residual, Sums *total) noexcept nogil:
    cdef Index j
    cdef Sums sums = total[0]
    cdef double Qx
    for j in range(run.first, run.end):
        Qx = q[j] * x[j]
        if dense_Qx:
            Qx += dense_Qx[j]
        add_dot(size, run, j, x, &Qx)
        sums.force, sums.quadratic = max(sums.force, fabs(residual[j])), sums.quadratic + Qx * x[j]
        residual[j] = c[j] + Qx - residual[j]
        tally(&sums, x[j], residual[j], c[j])
    total[0] = sums


cdef reordered measure_rows(Index count, const double *b, const double *y, const double *residual,
                            Sums *total) noexcept nogil:
    cdef Index i
    cdef Sums sums = total[0]
    for i in range(count):
        tally(&sums, y[i], residual[i], b[i])
    total[0] = sums


cdef inline inlined tally(Sums *sums, double value, double residual, double coefficient) noexcept nogil:
    sums.size, sums.residual = max(sums.size, fabs(value)), max(sums.residual, fabs(residual))
    sums.leverage, sums.linear = sums.leverage + fabs(value * residual), sums.linear + coefficient * value


cdef reordered move(Index count, Unaliased v, double step, const double *direction,
                    double *norm) noexcept nogil:
    """Take the step, and give the infinity norm of the direction."""
    cdef Index k
    cdef double size = 0
    for k in range(count):
        v[k], size = v[k] + step * direction[k], max(size, fabs(direction[k]))
    norm[0] = size


cdef vectorized move_and_scale(Index count, Unaliased v, double step, const double *direction,
                               double factor) noexcept nogil:
    cdef Index k
    for k in range(count):
        v[k] = (v[k] + step * direction[k]) * factor


@cython.final
cdef class Direction:
    """A full step removes `primal_share` of the primal residuals, and `dual_share` of the dual one.

    In the homogeneous model, its `reach` takes in τ and κ.
    """

    def __init__(self, StandardForm form):
        self.dxy, self.ds, self.dz = reals(form.n + form.m), reals(form.pairs), reals(form.pairs)

    cpdef Pair longest_steps(self) noexcept:
        return 1 / larger(self.reach.primal.rate, 1), 1 / larger(self.reach.dual.rate, 1)


def as_point(StandardForm form, double[::1] xy, const double[::1] z):
    """A point of the standard form, with the two multipliers of each variable netted. It shares xy."""
    cdef Point point = Point.__new__(Point)
    cdef Index k
    point.x, point.y, point.z = xy[:form.n], xy[form.n:], reals(form.n)
    for k in range(form.pairs):
        point.z[column_of(form, k)] += direction_of(form, k) * z[k]
    return point
