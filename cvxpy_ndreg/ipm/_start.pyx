"""The loops behind the starting points."""

from libc.math cimport fabs, sqrt

from ..forms._problem cimport Point
from ..forms._standard cimport StandardForm, column_of, direction_of
from ..linalg.newton._refinement cimport Refinement
from ..linalg.sparse._matrix cimport tail
from ..linalg.sparse._runs cimport column_dot
from ..linalg.sparse._vectors cimport Index, assign, clear, larger, smaller
from ._iterate cimport Iterate
from ._stepper cimport Stepper
from .cones._jordan cimport tail_norm

# A bound this many times further away than the size of x has no say in how far to shift the others.
cdef double DISTANT = 1e3
# The least size assumed for s and z, in the scaled problem.
cdef double LEAST_SIZE = 1e-2


cpdef write_weights(Stepper stepper, double free_weight):
    """The Newton system of the least-squares problems that give the start, in which Θ = I."""
    cdef Iterate w = stepper.point
    cdef StandardForm form = w.form
    cdef double[::1] diagonal = stepper.newton.system.diagonal
    cdef Index j
    if stepper.cones.count:
        w.s[:] = 1
        clear(w.z)
        clear(w.s[form.bounds:])
        stepper.cones.recentre(w, 1, 1)
        stepper.scale()
    for j in range(stepper.cones.blocks.first_extra):
        diagonal[j] = form.q[j] + (1 if j < form.first_free else free_weight)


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
        newton.solve(w.xy, refine)
        for j in range(n):
            scratch[j] = w.residual[j] = form.c[j] + form.q[j] * w.xy[j] + column_dot(form.Q, j, &w.xy[0])
        newton.solve(scratch, refine)
        for i in range(form.m):
            w.xy[n + i] = scratch[n + i]
        for j in range(form.first_free):
            k = form.boxed + j
            w.s[k], w.z[k] = w.xy[j] - form.side[k], w.residual[j] - column_dot(form.A, j, tail(w.xy, n))
            if j < form.boxed:
                w.s[j], w.z[j], w.z[k] = -w.xy[j] - form.side[j], larger(-w.z[k], 0), larger(w.z[k], 0)


cpdef shift_inside(Iterate w, double least):
    """Mehrotra's shifts: move s and z inside, by at least `least`, and then balance their products."""
    cdef StandardForm form = w.form
    cdef Index j, k, at = form.bounds, near = form.cones.shape[0]
    cdef double s_shift = least, z_shift = least, products = 0, s_sum = 0, z_sum = 0, far = 0
    for j in range(form.n):
        far = larger(far, fabs(w.xy[j]))
    far = DISTANT * (1 + far)
    for k in range(form.bounds):
        s_shift, z_shift = larger(s_shift, -1.5 * w.s[k]), larger(z_shift, -1.5 * w.z[k])
        if w.s[k] < far:
            products, near = products + w.s[k] * w.z[k], near + 1
            s_sum, z_sum = s_sum + w.s[k], z_sum + w.z[k]
    for j in range(form.cones.shape[0]):
        s_shift = larger(s_shift, 1.5 * (tail_norm(form.cones[j], &w.s[at]) - w.s[at]))
        z_shift = larger(z_shift, 1.5 * (tail_norm(form.cones[j], &w.z[at]) - w.z[at]))
        s_sum, z_sum, at = s_sum + w.s[at], z_sum + w.z[at], at + form.cones[j]
    for k in range(form.bounds, form.pairs):
        products += w.s[k] * w.z[k]
    if near:
        products += s_shift * z_sum + z_shift * s_sum + near * s_shift * z_shift
        s_shift, z_shift = (s_shift + 0.5 * products / (z_sum + near * z_shift),
                            z_shift + 0.5 * products / (s_sum + near * s_shift))
    for k in range(form.bounds):
        w.z[k] = (larger(w.z[k], 0) + z_shift) * far / w.s[k] if w.s[k] >= far else w.z[k] + z_shift
        w.s[k] += s_shift
    at = form.bounds
    for j in range(form.cones.shape[0]):
        w.s[at] = w.xy[at - form.boxed] = w.s[at] + s_shift
        w.z[at] += z_shift
        at += form.cones[j]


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
    cdef Index j, k, s_wins = 0, z_wins = 0
    cdef double s_sum = 0, z_sum = 0
    for k in range(w.form.bounds):
        if w.s[k] > w.z[k]:
            s_sum, s_wins = s_sum + sqrt(smaller(w.s[k], w.x_size)), s_wins + 1
        else:
            z_sum, z_wins = z_sum + sqrt(w.z[k]), z_wins + 1
    k = w.form.bounds
    for j in range(w.form.cones.shape[0]):  # Both halves of a cone's pair can be far from zero.
        s_sum, s_wins = s_sum + sqrt(larger(w.s[k], 0)), s_wins + 1
        z_sum, z_wins = z_sum + sqrt(larger(w.z[k], 0)), z_wins + 1
        k += w.form.cones[j]
    s_sum, z_sum = s_sum / max(s_wins, 1), z_sum / max(z_wins, 1)
    return larger(s_sum * s_sum, LEAST_SIZE), larger(z_sum * z_sum, LEAST_SIZE)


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
    k = form.bounds
    for j in range(form.cones.shape[0]):  # A guess may lie outside a cone.
        primal += larger(tail_norm(form.cones[j], &w.s[k]) - w.s[k], 0) ** 2
        dual += larger(tail_norm(form.cones[j], &w.z[k]) - w.z[k], 0) ** 2
        k += form.cones[j]
    return sqrt(larger(primal / x_size, dual / gradient))


def recentre(Stepper stepper, double s_scale, double z_scale):
    """A pair with a clear winner hardly moves, and an undecided one moves to (s_scale, z_scale)."""
    stepper.orthant.recentre(stepper.point, s_scale, z_scale)
    stepper.cones.recentre(stepper.point, s_scale, z_scale)
