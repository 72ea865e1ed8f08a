"""The loops behind the starting points."""

from libc.math cimport fabs, sqrt

from ..forms._problem cimport Point
from ..forms._standard cimport StandardForm, direction_of
from ..linalg.newton._refinement cimport Refinement
from ..linalg.sparse._matrix cimport column_dot, tail
from ..linalg.sparse._vectors cimport Index, assign, clear, inner, larger, largest, smaller
from ._iterate cimport Iterate

# A bound this many times further away than the size of x has no say in how far to shift the others.
cdef double DISTANT = 1e3


def write_weights(StandardForm form, double[::1] diagonal, double free_weight):
    """The diagonal of the least-squares problems that give the start."""
    cdef Index j, k
    for j in range(form.n):
        diagonal[j] = form.q[j] + free_weight
    for k in range(form.bounds):
        diagonal[form.bounded[k]] = form.q[form.bounded[k]] + 1


def least_squares(Iterate w, Refinement newton, double[::1] scratch, bint refine):
    """Take the least x with Ax = b, then the y that leaves the least z = c + Qx - A'y, ignoring signs.

    x is measured from the point nearest to zero within the bounds.
    """
    cdef StandardForm form = w.form
    cdef Index j, k, n = form.n
    cdef double[::1] z = w.residual
    cdef double sign
    with nogil:
        clear(w.xy)
        for k in range(form.bounds):
            w.xy[form.bounded[k]] -= direction_of(form, k) * larger(form.side[k], 0)
        assign(w.xy[n:], form.b)
        newton.solve(w.xy, refine)
        clear(scratch[n:])
        for j in range(n):
            scratch[j] = z[j] = form.c[j] + form.q[j] * w.xy[j] + column_dot(form.Q, j, &w.xy[0])
        newton.solve(scratch, refine)
        assign(w.xy[n:], scratch[n:])
        for j in range(n):
            z[j] -= column_dot(form.A, j, tail(w.xy, n))
            scratch[j] = 0
        for k in range(form.bounds):
            scratch[form.bounded[k]] += 1
        for k in range(form.bounds):
            j, sign = form.bounded[k], direction_of(form, k)
            w.s[k] = sign * w.xy[j] - form.side[k]
            w.z[k] = sign * z[j] if scratch[j] == 1 else larger(sign * z[j], 0)


def shift_inside(Iterate w, double least):
    """Mehrotra's shifts: make s and z positive, by at least `least`, and then balance their products."""
    cdef Index k, count = w.s.shape[0], near = 0
    cdef double s_shift = least, z_shift = least, products = 0, s_sum = 0, z_sum = 0
    cdef double far = DISTANT * (1 + largest(w.xy[:w.form.n]))
    with nogil:
        for k in range(count):
            s_shift, z_shift = larger(s_shift, -1.5 * w.s[k]), larger(z_shift, -1.5 * w.z[k])
        for k in range(count):
            if w.s[k] < far:
                products += (w.s[k] + s_shift) * (w.z[k] + z_shift)
                s_sum += w.s[k] + s_shift
                z_sum += w.z[k] + z_shift
                near += 1
        if near:
            s_shift += 0.5 * products / z_sum
            z_shift += 0.5 * products / s_sum
        for k in range(count):
            w.z[k] = (larger(w.z[k], 0) + z_shift) * far / w.s[k] if w.s[k] >= far else w.z[k] + z_shift
            w.s[k] += s_shift


def adopt(Iterate w, Point point):
    """Take a point of the standard form, perhaps on the boundary. Return the typical positive s and z."""
    cdef StandardForm form = w.form
    cdef Index k, s_wins = 0, z_wins = 0
    cdef double s_sum = 0, z_sum = 0, x_size = largest(point.x)
    assign(w.xy, point.x)
    assign(w.xy[form.n:], point.y)
    for k in range(form.bounds):
        w.s[k] = larger(direction_of(form, k) * point.x[form.bounded[k]] - form.side[k], 0)
        w.z[k] = larger(direction_of(form, k) * point.z[form.bounded[k]], 0)
        if w.s[k] > w.z[k]:
            s_sum += sqrt(smaller(w.s[k], x_size))
            s_wins += 1
        else:
            z_sum += sqrt(w.z[k])
            z_wins += 1
    return (s_sum / max(s_wins, 1)) ** 2, (z_sum / max(z_wins, 1)) ** 2


def displacement(Iterate w):
    """How far the data has moved from under a measured point: the larger relative residual."""
    cdef StandardForm form = w.form
    cdef Index j, k, n = form.n
    cdef double gradient = 0, crossed = 0, term
    for j in range(n):
        term = fabs(form.c[j]) + fabs(form.q[j] * w.xy[j])
        gradient += term * term
    for k in range(form.bounds):  # A bound that has left an active variable behind.
        if w.z[k] > 1e-4:
            crossed += smaller(w.s[k], w.z[k]) ** 2
    cdef double primal = inner(w.residual[n:], w.residual[n:]) + inner(w.bound_residual, w.bound_residual)
    return sqrt(larger((primal + crossed) / (inner(w.xy[:n], w.xy) + 1e-12),
                       inner(w.residual[:n], w.residual) / (gradient + inner(w.z, w.z) + 1e-12)))


def recentre(Iterate w, double s_scale, double z_scale):
    """Move each pair to where s z = s_scale z_scale, keeping s / s_scale - z / z_scale as it is.

    A pair with a clear winner hardly moves, and an undecided one moves to (s_scale, z_scale).
    """
    cdef Index k
    cdef double lead, winner
    for k in range(w.s.shape[0]):
        lead = w.s[k] / s_scale - w.z[k] / z_scale
        winner = fabs(lead) / 2 + sqrt(lead * lead / 4 + 1)
        w.s[k] = s_scale * (winner if lead > 0 else 1 / winner)
        w.z[k] = z_scale * (1 / winner if lead > 0 else winner)
