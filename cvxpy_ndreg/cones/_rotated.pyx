"""The rotated second-order cone, 2 u v >= ‖w‖² with u, v >= 0. It is its own dual.

Modellers write it as the second-order cone (u/2 + v, u/2 - v, w), as CVXPY writes x² <= t as (t + 1, t - 1,
2x). Once u and v are far apart, rounding loses the smaller in that form. So `rewrite` takes such rows apart,
and from there on u and v each have their own size and unit. The map (u, v) → (u / k, v k) leaves the cone as
it is, and each computation is done at the k that levels the two.
"""

from libc.math cimport INFINITY, fabs, hypot, sqrt

from ..linalg.sparse._matrix cimport Matrix
from ..linalg.sparse._vectors cimport Index, ints, larger, reals, smaller
from ._cones cimport Cones
from ._jordan cimport tail_dot, tail_norm
from ._kind cimport Cone, Kind, level_all, tilt_for
from ._second_order cimport LorentzBarrier, larger_root

import numpy as np
import scipy.sparse as sp

from ..linalg.sparse._matrix import compressed
from ._second_order import SECOND_ORDER

cdef double ROOT_HALF = sqrt(0.5)


cdef class Rotated(Kind):
    def __init__(self):
        self.name, self.has_tilt = SECOND_ORDER.name, True

    def __reduce__(self):
        return "ROTATED"

    def barrier(self, cones):
        return RotatedBarrier(cones)

    cdef void centre(self, Cone cone, double *e) noexcept nogil:
        e[0] = e[1] = ROOT_HALF

    cdef bint is_nonnegative(self, Cone cone, Index entry) noexcept nogil:
        return entry < 2

    cdef double outside(self, Cone cone, const double *v, bint is_dual) noexcept nogil:
        return shortfall(v[0], v[1], tail_norm(cone.size - 1, v + 1)) / ROOT_HALF

    cdef double admit(self, Cone cone, double *v, const double *size, const double *unit,
                      bint is_dual) noexcept nogil:
        """Raise u and v, each in proportion to its size, or else shrink w: whichever is the smaller move.

        u and v have no units of their own. Levelled, they have that of w.
        """
        cdef Index t
        cdef double norm = tail_norm(cone.size - 1, v + 1), w_size = 0, w_unit = 0
        if v[0] >= 0 and v[1] >= 0 and 2 * v[0] * v[1] >= norm * norm:
            return 0
        for t in range(2, cone.size):
            w_size, w_unit = larger(w_size, larger(size[t], fabs(v[t]))), larger(w_unit, unit[t])
        cdef double u_size = larger(size[0], fabs(v[0])), v_size = larger(size[1], fabs(v[1]))
        cdef double k = sqrt(u_size / v_size), rise = shortfall(v[0] / k, v[1] * k, norm)
        cdef double by_rising = rise / (w_unit + sqrt(u_size * v_size)) if 0 < k < INFINITY else INFINITY
        cdef double room = sqrt(2 * larger(v[0], 0) * larger(v[1], 0))
        cdef double by_shrinking = 1 if smaller(v[0], v[1]) < 0 else (norm - room) / (w_unit + w_size)
        if by_rising < by_shrinking:
            v[0], v[1] = v[0] + rise * k, v[1] + rise / k
            return by_rising
        v[0], v[1] = larger(v[0], 0), larger(v[1], 0)
        for t in range(2, cone.size):
            v[t] *= room / norm if norm else 0
        return by_shrinking

    cdef double tight_step(self, Cone cone, const double *v, const double *d) noexcept nogil:
        return larger_root(form(cone.size, d, d), form(cone.size, v, d), form(cone.size, v, v))

    cdef void level(self, Cone cone, double *logs) noexcept nogil:
        cdef double tilt = (logs[0] - logs[1]) / 2
        level_all(cone.size, logs)
        logs[0], logs[1] = logs[0] + tilt, logs[1] - tilt

    cdef void follow(self, Cone cone, double *logs, const double *size) noexcept nogil:
        cdef Index t
        cdef double w_size = 0, mean = (logs[0] + logs[1]) / 2
        for t in range(2, cone.size):
            w_size = larger(w_size, size[t])
        cdef double tilt = tilt_for(0.5, size[0], size[1], w_size, logs[0] - logs[1])
        logs[0], logs[1] = mean + tilt / 2, mean - tilt / 2


ROTATED = Rotated()


cdef inline double form(Index size, const double *a, const double *b) noexcept nogil:
    """The bilinear form of 2 u v - ‖w‖²."""
    return a[0] * b[1] + a[1] * b[0] - tail_dot(size - 1, a + 1, b + 1)


cdef inline double shortfall(double u, double v, double norm) noexcept nogil:
    """The t with 2 (u + t)(v + t) = norm², computed without cancelling the larger of u and v."""
    cdef double root = hypot(u - v, norm / ROOT_HALF)
    return (norm * norm - 2 * u * v) / (root + u + v) if u + v > 0 else (root - u - v) / 2


cdef class RotatedBarrier(LorentzBarrier):
    """Cone k's frame levels its scaling point with the factor tilt[k], and then turns by 45 degrees."""

    cdef double[::1] tilt

    def __init__(self, Cones cones):
        LorentzBarrier.__init__(self, cones)
        self.tilt = reals(cones.count)

    cdef void choose_frame(self, Index k, const double *s, const double *z) noexcept nogil:
        self.tilt[k] = sqrt(sqrt((s[0] / s[1]) * (z[1] / z[0])))

    cdef const double *entered(self, Index k, const double *v, bint is_dual, double *spare) noexcept nogil:
        cdef Index t
        cdef double tilt = self.tilt[k]
        cdef double a = v[0] * tilt if is_dual else v[0] / tilt, b = v[1] / tilt if is_dual else v[1] * tilt
        spare[0], spare[1] = ROOT_HALF * (a + b), ROOT_HALF * (a - b)
        for t in range(2, self.cones.cone(k).size):
            spare[t] = v[t]
        return spare

    cdef void leave(self, Index k, double *v, bint is_dual) noexcept nogil:
        cdef double tilt = self.tilt[k], a = ROOT_HALF * (v[0] + v[1]), b = ROOT_HALF * (v[0] - v[1])
        v[0], v[1] = a / tilt if is_dual else a * tilt, b * tilt if is_dual else b / tilt

    cdef void weigh(self, Index k, double *diagonal) noexcept nogil:
        diagonal[0] /= self.tilt[k] * self.tilt[k]
        diagonal[1] *= self.tilt[k] * self.tilt[k]


def rewrite(Cones cones, Matrix A, b):
    """The same rows b - Ax, whose last lie in the cones, with each rotated cone written as such.

    Its head s0 and its partner s1 become u = s0 + s1 and v = (s0 - s1) / 2, which are exact where the two
    rows differ only in their signs.
    """
    if SECOND_ORDER not in cones.kinds:
        return cones, A, b
    first = A.rows - cones.size
    partner = find_partners(cones, A, b[first:])
    is_rotated = partner > 0
    if not is_rotated.any():
        return cones, A, b
    head, partner = np.asarray(cones.start[:cones.count])[is_rotated], partner[is_rotated]
    source = np.arange(cones.size)
    source[partner], source[head + 1] = head + 1, partner
    own, ones = np.ones(cones.size), np.ones(len(head))
    own[head + 1] = -0.5
    entries = np.r_[np.arange(cones.size), head, head + 1], np.r_[source, partner, head]
    T = sp.csc_array((np.r_[own, ones, ones / 2], entries), shape=(cones.size, cones.size))
    kinds = tuple(dict.fromkeys([*cones.kinds, ROTATED]))
    label = np.where(is_rotated, kinds.index(ROTATED), cones.label)
    whole = sp.csc_array(sp.block_diag([sp.eye_array(first), T])) @ A.to_scipy()
    A = compressed(A.rows, whole.indptr.astype(np.intc), whole.indices.astype(np.intc), whole.data, False)
    b = np.r_[b[:first], T @ np.asarray(b[first:])]
    return Cones(kinds, label, cones.sizes, cones.parameter, T), A, b


cdef find_partners(Cones cones, Matrix A, const double[::1] h):
    """For each second-order cone, the row whose entries are most like the head's but for their signs, or 0.

    Each column votes for a row if it is alike there, and otherwise against if either has an entry. h has
    half a vote, so that it settles only a tie.
    """
    cdef int[::1] cone_of = ints(cones.size), votes = ints(cones.size)
    cdef int[::1] partner = np.zeros(cones.count, np.intc)
    cdef const unsigned char[::1] is_plain = cones.are(SECOND_ORDER).view(np.uint8)
    cdef Index i, j, k, p, head, best
    cdef double in_head = 0
    for k in range(cones.count):
        cone_of[cones.start[k]:cones.start[k + 1]] = k
    for j in range(A.columns):
        head = -1
        for p in range(A.start[j], A.start[j + 1]):
            i = A.index[p] - (A.rows - cones.size)
            if i < 0:
                continue
            if i == cones.start[cone_of[i]]:
                head, in_head = i, A.value[p]
                votes[i] -= 2  # A head holds the votes against all rows of its cone.
            elif head != cones.start[cone_of[i]]:
                votes[i] -= 2
            elif are_alike(in_head, A.value[p]):
                votes[i] += 4
    for k in range(cones.count):
        head, best = cones.start[k], 0
        for i in range(head + 1, cones.start[k + 1] if is_plain[k] else 0):
            votes[i] += votes[head] + (1 if are_alike(h[head], h[i]) else -1 if h[head] or h[i] else 0)
            if votes[i] > best:
                partner[k], best = i, votes[i]
    return partner.base


cdef inline bint are_alike(double a, double b) noexcept:
    """Whether a + b and a - b are further apart than a and b are."""
    return fabs(a * a - b * b) < 2 * fabs(a * b)
