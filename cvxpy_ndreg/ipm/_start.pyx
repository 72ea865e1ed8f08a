"""The loops behind the starting points."""

from libc.math cimport fabs, sqrt

from ..forms._problem cimport Point
from ..forms._standard cimport StandardForm, column_of, direction_of
from ..linalg.newton._refinement cimport Refinement
from ..linalg.sparse._matrix cimport tail
from ..linalg.sparse._runs cimport column_dot
from ..linalg.sparse._vectors cimport Index, assign, assign_at, clear, inner, larger, smaller
from ._iterate cimport Iterate
from ._stepper cimport Stepper

import numpy as np

# A bound this many times further away than the size of x has no say in how far to shift the others.
cdef double DISTANT = 1e3
# The least size assumed for s and z, in the scaled problem.
cdef double LEAST_SIZE = 1e-2


cpdef write_weights(Stepper stepper, double free_weight):
    """The Newton system of the least-squares problems that give the start, in which s = z = e."""
    cdef Iterate w = stepper.point
    cdef StandardForm form = w.form
    cdef double[::1] diagonal = stepper.newton.system.diagonal
    cdef Index j
    w.s[:form.bounds] = 1
    assign_at(w.s, form.bounds, form.cones.centre)
    assign(w.z, w.s)
    stepper.scale()
    for j in range(form.lowers):
        diagonal[j] = form.q[j] + 1
    for j in range(form.first_free, form.n):
        diagonal[j] = form.q[j] + free_weight


cdef int solve_unaimed(Stepper stepper, Refinement newton, double[::1] v, bint refine) except -1 nogil:
    clear(stepper.direction.dz)
    stepper.product.reduce_cones(tail(stepper.direction.dz, 0), tail(v, 0))
    newton.solve(v, refine)
    stepper.product.recover_cones(tail(v, 0))
    return 0


cpdef least_squares(Stepper stepper, Refinement newton, bint refine):
    """Take the least x with Ax = b, then the y that leaves the least z = c + Qx - A'y, ignoring the cones.

    x is measured from the point nearest to zero within the bounds.
    """
    cdef Iterate w = stepper.point
    cdef StandardForm form = w.form
    cdef double[::1] scratch = stepper.direction.dxy
    cdef Index i, j, k, n = form.n
    with nogil:
        clear(w.xy)
        for k in range(form.bounds):
            w.xy[column_of(form, k)] -= direction_of(form, k) * larger(form.side[k], 0)
        for i in range(form.m):
            w.xy[n + i], scratch[n + i] = form.b[i], 0
        solve_unaimed(stepper, newton, w.xy, refine)
        for j in range(n):
            w.residual[j] = form.c[j] + form.q[j] * w.xy[j] + column_dot(form.Q, j, &w.xy[0])
        if form.dense is not None:
            with gil:
                np.asarray(w.residual)[:n] += form.dense.Q_product(np.asarray(w.xy)[:n])
        assign(scratch, w.residual[:n])
        solve_unaimed(stepper, newton, scratch, refine)
        for i in range(form.m):
            w.xy[n + i] = scratch[n + i]
        if form.dense is not None:
            with gil:
                np.asarray(w.residual)[:n] -= form.dense.A_product(np.asarray(w.xy))[:n]
        for j in range(form.first_free):
            k = form.boxed + j
            w.s[k], w.z[k] = w.xy[j] - form.side[k], w.residual[j] - column_dot(form.A, j, tail(w.xy, n))
            if j < form.boxed:
                w.s[j], w.z[j], w.z[k] = -w.xy[j] - form.side[j], larger(-w.z[k], 0), larger(w.z[k], 0)


cpdef shift_inside(Iterate w, double least):
    """Mehrotra's shifts: move s and z inside, by at least `least`, and then balance their products."""
    cdef StandardForm form = w.form
    cdef Index j, k, near = form.cones.degree
    cdef double s_shift = least, z_shift = least, products = 0, s_sum = 0, z_sum = 0, far = 0
    cdef double[::1] s = w.s[form.bounds:], z = w.z[form.bounds:], e = form.cones.centre
    for j in range(form.n):
        far = larger(far, fabs(w.xy[j]))
    far = DISTANT * (1 + far)
    for k in range(form.bounds):
        s_shift, z_shift = larger(s_shift, -1.5 * w.s[k]), larger(z_shift, -1.5 * w.z[k])
        if w.s[k] < far:
            products, near = products + w.s[k] * w.z[k], near + 1
            s_sum, z_sum = s_sum + w.s[k], z_sum + w.z[k]
    if form.cones.count:
        s_shift = larger(s_shift, 1.5 * form.cones.outside(s, False).max())
        z_shift = larger(z_shift, 1.5 * form.cones.outside(z, True).max())
    s_sum, z_sum, products = s_sum + inner(e, s), z_sum + inner(e, z), products + inner(s, z)
    if near:
        products += s_shift * z_sum + z_shift * s_sum + near * s_shift * z_shift
        s_shift, z_shift = (s_shift + 0.5 * products / (z_sum + near * z_shift),
                            z_shift + 0.5 * products / (s_sum + near * s_shift))
    for k in range(form.bounds):
        w.z[k] = (larger(w.z[k], 0) + z_shift) * far / w.s[k] if w.s[k] >= far else w.z[k] + z_shift
        w.s[k] += s_shift
    for k in range(form.cones.size):
        s[k] = w.xy[form.lowers + k] = s[k] + s_shift * e[k]
        z[k] += z_shift * e[k]


def adopt(Iterate w, Point point):
    """Take a point of the standard form, perhaps on the boundary."""
    cdef StandardForm form = w.form
    cdef Index k
    assign(w.xy, point.x)
    assign(w.xy[form.n:], point.y)
    for k in range(form.bounds):
        w.s[k] = larger(direction_of(form, k) * point.x[column_of(form, k)] - form.side[k], 0)
        w.z[k] = larger(direction_of(form, k) * point.z[column_of(form, k)], 0)
    for k in range(form.bounds, form.pairs):
        w.s[k], w.z[k] = point.x[k - form.boxed], point.z[k - form.boxed]


def read_multipliers(Iterate w):
    """Set z to c + Qx - A'y, as far as the bounds allow."""
    cdef StandardForm form = w.form
    cdef Index k
    clear(w.z)
    w.measure_all(form)
    for k in range(form.pairs):
        w.z[k] = direction_of(form, k) * w.residual[column_of(form, k)]
        if k < form.bounds:
            w.z[k] = larger(w.z[k], 0)


def typical_sizes(Iterate w):
    """Of the s that outweigh their z, and of the z that outweigh their s, at a measured point."""
    cdef Index k, s_wins = 0, z_wins = 0
    cdef double s_sum = 0, z_sum = 0
    for k in range(w.form.bounds):
        if w.s[k] > w.z[k]:
            s_sum, s_wins = s_sum + sqrt(smaller(w.s[k], w.x_size)), s_wins + 1
        else:
            z_sum, z_wins = z_sum + sqrt(w.z[k]), z_wins + 1
    if w.form.cones.count:  # Both halves of a cone's pair can be far from zero.
        s_sum, s_wins = s_sum + np.sqrt(heights(w.form, w.s)).sum(), s_wins + w.form.cones.count
        z_sum, z_wins = z_sum + np.sqrt(heights(w.form, w.z)).sum(), z_wins + w.form.cones.count
    s_sum, z_sum = s_sum / max(s_wins, 1), z_sum / max(z_wins, 1)
    return larger(s_sum * s_sum, LEAST_SIZE), larger(z_sum * z_sum, LEAST_SIZE)


cdef heights(StandardForm form, double[::1] v):
    """For each cone, the multiple of its centre that is nearest to its part of s or z, or else 0."""
    e = np.asarray(form.cones.centre)
    return np.maximum(form.cones.totals(e * v[form.bounds:]), 0) / form.cones.totals(e * e)


def displacement(Iterate w):
    """How far the data has moved from under a measured point: the larger relative residual."""
    cdef StandardForm form = w.form
    cdef Index j, k
    cdef double gradient = 1e-12, x_size = 1e-12, primal = 0, dual = 0
    for j in range(form.n):
        gradient += (fabs(form.c[j]) + fabs(form.q[j] * w.xy[j])) ** 2
        x_size, dual = x_size + w.xy[j] * w.xy[j], dual + w.residual[j] * w.residual[j]
    for k in range(form.n, form.n + form.m):
        primal += w.residual[k] * w.residual[k]
    for k in range(form.pairs):
        gradient, primal = gradient + w.z[k] * w.z[k], primal + w.bound_residual[k] * w.bound_residual[k]
        if k < form.bounds and w.z[k] > 1e-4:  # A bound that has left an active variable behind.
            primal += smaller(w.s[k], w.z[k]) ** 2
    cdef double[::1] s_outside = form.cones.outside(w.s[form.bounds:], False)  # As a guess may be.
    cdef double[::1] z_outside = form.cones.outside(w.z[form.bounds:], True)
    for k in range(form.cones.count):
        primal, dual = primal + larger(s_outside[k], 0) ** 2, dual + larger(z_outside[k], 0) ** 2
    return sqrt(larger(primal / x_size, dual / gradient))


def recentre(Stepper stepper, double s_scale, double z_scale):
    """A pair with a clear winner hardly moves, and an undecided one moves to (s_scale, z_scale)."""
    cdef Iterate w = stepper.point
    stepper.product.recentre(tail(w.s, 0), tail(w.z, 0), s_scale, z_scale)
    assign_at(w.xy, w.form.lowers, w.s[w.form.bounds:])
