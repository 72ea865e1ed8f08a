"""The second-order cone, v0 >= ‖v1‖. It is its own dual.

The Nesterov-Todd scaling is Θ = W², where W = η B and B is the hyperbolic rotation that takes e to w. With
λ = W z = W⁻¹ s, an aim is stored as the change that it seeks in the Jordan product: λ ∘ (W⁻¹ Δs + W Δz).

A small cone hands W to the Newton system. For a large one, B² has the eigenvalues Λ and 1 / Λ along two unit
vectors p and q, and 1 elsewhere, so it hands over the two terms of low rank in

        B² = (I + (Λ - 1) q q')⁻¹ + (Λ - 1) p p'.
"""

from libc.math cimport fabs, sqrt

from ..linalg.newton._blocks cimport FACTORED, LOW_RANK
from ..linalg.sparse._vectors cimport Index, larger, reals
from ._barrier cimport Aim, Band, Barrier, Pairs, push, winner
from ._cones cimport Cones
from ._jordan cimport add_product, boost, divide, leaving_rate, root_det, set_eigenvalues, tail_dot, tail_norm
from ._kind cimport Cone, Kind

import numpy as np

cdef enum:
    # Up to this size, a dense block has no more entries than the terms of low rank.
    SMALL = 4


cdef class SecondOrder(Kind):
    def __init__(self):
        self.name = "second-order"

    def __reduce__(self):
        return "SECOND_ORDER"

    def barrier(self, cones):
        return LorentzBarrier(cones)

    cdef void centre(self, Cone cone, double *e) noexcept nogil:
        e[0] = 1

    cdef bint is_nonnegative(self, Cone cone, Index entry) noexcept nogil:
        return entry == 0

    cdef double outside(self, Cone cone, const double *v, bint is_dual) noexcept nogil:
        return tail_norm(cone.size, v) - v[0]

    cdef double admit(self, Cone cone, double *v, const double *size, const double *unit,
                      bint is_dual) noexcept nogil:
        """Raise the head. All entries share one unit, so their size is the largest."""
        cdef Index t
        cdef double most = 0, norm = tail_norm(cone.size, v), miss = norm - v[0]
        if miss <= 0:
            return 0
        for t in range(cone.size):
            most = larger(most, unit[t] + size[t])
        v[0] = norm
        return miss / (most or norm or miss)

    cdef double tight_step(self, Cone cone, const double *v, const double *d) noexcept nogil:
        return larger_root(d[0] * d[0] - tail_dot(cone.size, d, d), v[0] * d[0] - tail_dot(cone.size, v, d),
                           v[0] * v[0] - tail_dot(cone.size, v, v))


SECOND_ORDER = SecondOrder()


cdef struct Axis:
    # sqrt(Λ - 1) p = (head, slope w1), and sqrt(Λ - 1) q = (head, -slope w1). `stretch` is sqrt(Λ).
    double head, slope, stretch


cdef class LorentzBarrier(Barrier):
    """A cone that is a linear image of this one overrides the first four methods. They take its vectors into
    a *frame* in which it is this cone, and back. All that is stored is in that frame.
    """

    def __init__(self, Cones cones):
        Barrier.__init__(self, cones)
        self.w, self.lam = reals(cones.size), reals(cones.size)
        self.eta, self.s_root, self.z_root = reals(cones.count), reals(cones.count), reals(cones.count)
        self.first, self.second = reals(cones.sizes.max()), reals(cones.sizes.max())

    def arrange(self, A, first, chosen, forms):
        forms[chosen] = np.where(self.cones.sizes[chosen] <= SMALL, FACTORED, LOW_RANK)
        return []

    cdef void choose_frame(self, Index k, const double *s, const double *z) noexcept nogil:
        pass

    cdef const double *entered(self, Index k, const double *v, bint is_dual, double *spare) noexcept nogil:
        """v in the frame: v itself, or `spare`, which may be v."""
        return v

    cdef void leave(self, Index k, double *v, bint is_dual) noexcept nogil:
        pass

    cdef void weigh(self, Index k, double *diagonal) noexcept nogil:
        """Take a multiple of the identity, as a part of Θ⁻¹, out of the frame."""

    cdef void scale(self, Index k, const double *s, const double *z, double *diagonal) noexcept nogil:
        """With s and z normalized to a determinant of 1, w = (s + Jz) / 2γ, where 2γ² = 1 + s'z."""
        cdef Index t, size = self.cones.cone(k).size
        cdef double *w = &self.w[self.cones.start[k]]
        cdef double *lam = &self.lam[self.cones.start[k]]
        self.choose_frame(k, s, z)
        s, z = self.entered(k, s, False, &self.first[0]), self.entered(k, z, True, &self.second[0])
        self.s_root[k], self.z_root[k] = root_det(size, s), root_det(size, z)
        cdef double per_s = 1 / self.s_root[k], per_z = 1 / self.z_root[k]
        cdef double gamma = sqrt(max((1 + (s[0] * z[0] + tail_dot(size, s, z)) * per_s * per_z) / 2, 1))
        self.eta[k], self.product[k] = sqrt(self.s_root[k] * per_z), self.s_root[k] * self.z_root[k]
        cdef double root = self.eta[k] * self.z_root[k]
        cdef double weight = root / (s[0] * per_s + z[0] * per_z + 2 * gamma)
        cdef double s_part = weight * (gamma + z[0] * per_z) * per_s
        cdef double z_part = weight * (gamma + s[0] * per_s) * per_z
        for t in range(1, size):
            w[t] = (s[t] * per_s - z[t] * per_z) * (0.5 / gamma)
            lam[t] = s_part * s[t] + z_part * z[t]
        w[0], lam[0] = sqrt(1 + tail_dot(size, w, w)), gamma * root
        if size <= SMALL:
            self.write_small(k, diagonal)
        else:
            self.write_large(k, diagonal)

    cdef void write_small(self, Index k, double *diagonal) noexcept nogil:
        """B = (e + w)(e + w)' / (1 + w0) - J."""
        cdef Index i, t, size = self.cones.cone(k).size
        cdef double *w = &self.w[self.cones.start[k]]
        cdef double[SMALL * SMALL] W
        cdef double eta = self.eta[k], factor
        for t in range(size):
            factor = eta * w[t] / (1 + w[0]) if t else eta
            W[t * size] = eta * w[t]
            for i in range(1, size):
                W[t * size + i] = factor * w[i] + eta * (i == t)
            self.leave(k, &W[t * size], False)
        self.blocks.write_factored(k, W, diagonal)

    cdef void write_large(self, Index k, double *diagonal) noexcept nogil:
        cdef Index t, size = self.cones.cone(k).size
        cdef double *w = &self.w[self.cones.start[k]]
        cdef double *p = &self.first[0]
        cdef double *q = &self.second[0]
        cdef Axis axis = axis_of(size, w)
        cdef double eta = self.eta[k], per_eta = 1 / eta
        for t in range(size):
            p[t], q[t], diagonal[t] = eta * axis.slope * w[t], -per_eta * axis.slope * w[t], per_eta * per_eta
        p[0], q[0] = eta * axis.head, per_eta * axis.head
        self.leave(k, p, False)
        self.leave(k, q, True)
        self.weigh(k, diagonal)
        self.blocks.write_low_rank(k, p, q)

    cdef void scale_direction(self, Index k, Pairs at) noexcept nogil:
        """Put W⁻¹ Δs in `first`, and W Δz in `second`."""
        cdef Index size = self.cones.cone(k).size
        cdef double *w = &self.w[self.cones.start[k]]
        boost(size, w, -1, 1 / self.eta[k], self.entered(k, at.ds, False, &self.first[0]), &self.first[0])
        boost(size, w, 1, self.eta[k], self.entered(k, at.dz, True, &self.second[0]), &self.second[0])

    cdef void aim(self, Index k, Pairs at, Aim aim) noexcept nogil:
        cdef Index t, size = self.cones.cone(k).size
        cdef double *lam = &self.lam[self.cones.start[k]]
        if aim.second:
            self.scale_direction(k, at)
        for t in range(size):
            at.dz[t] = 0
        at.dz[0] = aim.target
        add_product(size, -aim.present, lam, lam, at.dz)
        if aim.second:
            add_product(size, -aim.second, &self.first[0], &self.second[0], at.dz)

    cdef void aim_within(self, Index k, Pairs at, Band band, double *aim) noexcept nogil:
        """It is the eigenvalues of the product that should lie within the band."""
        cdef Index t, size = self.cones.cone(k).size
        cdef double *lam = &self.lam[self.cones.start[k]]
        cdef double *ds = &self.first[0]
        cdef double *dz = &self.second[0]
        self.scale_direction(k, at)
        for t in range(size):
            aim[t] = 0
        add_product(size, 1, lam, lam, aim)
        add_product(size, band.primal_step, ds, lam, aim)
        add_product(size, band.dual_step, lam, dz, aim)
        add_product(size, band.primal_step * band.dual_step, ds, dz, aim)
        cdef double norm = tail_norm(size, aim)
        set_eigenvalues(size, aim, norm, push(aim[0] + norm, band), push(aim[0] - norm, band))
        add_product(size, 1, lam, ds, aim)
        add_product(size, 1, lam, dz, aim)

    cdef void reduce(self, Index k, double *aim, double *r) noexcept nogil:
        """With g = λ \\ aim, the right-hand side is r - W⁻¹ g. A small cone's is multiplied by W."""
        cdef Index t, size = self.cones.cone(k).size
        cdef double *w = &self.w[self.cones.start[k]]
        cdef double *g = aim
        cdef const double *framed = self.entered(k, r, True, &self.first[0])
        cdef Axis axis
        divide(size, &self.lam[self.cones.start[k]], self.product[k], g)
        if size <= SMALL:
            boost(size, w, 1, self.eta[k], framed, r)
        else:  # W⁻¹ g is largest along q, so its part along p is taken from g.
            axis = axis_of(size, w)
            self.blocks.along[k] = (self.eta[k] * along_p(size, w, axis, framed)
                                    - along_p(size, w, axis, g) / axis.stretch)
            boost(size, w, -1, 1 / self.eta[k], g, g)
            self.leave(k, g, True)
        for t in range(size):
            r[t] -= g[t]

    cdef void recover(self, Index k, double *dx) noexcept nogil:
        if self.cones.cone(k).size <= SMALL:
            boost(self.cones.cone(k).size, &self.w[self.cones.start[k]], 1, self.eta[k], dx, dx)
            self.leave(k, dx, False)

    cdef double exit_rate(self, Index k, const double *v, const double *d, bint is_dual,
                          double least) noexcept nogil:
        v, d = self.entered(k, v, is_dual, &self.first[0]), self.entered(k, d, is_dual, &self.second[0])
        return leaving_rate(self.cones.cone(k).size, v, self.z_root[k] if is_dual else self.s_root[k], d)

    cdef void recentre(self, Index k, double *s, double *z, double s_scale, double z_scale) noexcept nogil:
        cdef Index t, size = self.cones.cone(k).size
        self.choose_frame(k, &self.cones.centre[self.cones.start[k]], &self.cones.centre[self.cones.start[k]])
        self.entered(k, s, False, s)
        self.entered(k, z, True, z)
        for t in range(size):
            s[t] = z[t] = s[t] / s_scale - z[t] / z_scale
        cdef double norm = tail_norm(size, s), high = winner(s[0] + norm), low = winner(s[0] - norm)
        set_eigenvalues(size, s, norm, s_scale * high, s_scale * low)
        set_eigenvalues(size, z, norm, z_scale / high, z_scale / low)
        self.leave(k, s, False)
        self.leave(k, z, True)


cdef Axis axis_of(Index size, const double *w) noexcept nogil:
    """Λ - 1 = 2 ‖w1‖ sqrt(Λ)."""
    cdef double norm = tail_norm(size, w), head = sqrt(norm * (w[0] + norm))
    return Axis(head, head / norm if norm > 0 else 0, w[0] + norm)


cdef inline double along_p(Index size, const double *w, Axis axis, const double *v) noexcept nogil:
    return axis.head * v[0] + axis.slope * tail_dot(size, w, v)


cdef double larger_root(double a, double b, double c) noexcept nogil:
    """Of a t² + 2 b t + c, or NaN where there is none."""
    return -c / (2 * b) if a == 0 else sqrt(b * b - a * c) / fabs(a) - b / a
