"""All the second-order cones of a problem, each operation in one pass over them.

The scaling is W = η B, where B is the hyperbolic rotation that takes e to w. A cone's s is its x, so it has
no residual of its own.
"""

cimport cython
from libc.math cimport sqrt

from ...forms._standard cimport SMALL_CONE, StandardForm
from ...linalg.sparse._matrix cimport tail
from ...linalg.sparse._runs cimport column_dot
from ...linalg.sparse._vectors cimport Index, ints, reals
from .._iterate cimport Direction, Iterate, Limit
from ._blocks cimport Axis, Blocks, axis_of
from ._cone cimport Band, Blends, Cone, meet_blends, push, winner
from ._jordan cimport add_product, boost, divide, exit_rate, root_det, set_eigenvalues, tail_dot, tail_norm


@cython.final
cdef class SecondOrderCones(Cone):
    """Cone k has the entries from start[k] of `w` and `lam`, and so many after the first pair and column."""

    def __init__(self, StandardForm form):
        cdef Index k, largest = 0, count = form.cones.shape[0]
        self.blocks, self.count = Blocks(form), count
        self.first_pair, self.first_column = form.bounds, form.lowers
        if not count:
            return
        self.start = ints(count + 1)
        for k in range(count):
            self.start[k + 1], largest = self.start[k] + form.cones[k], max(largest, form.cones[k])
        self.w, self.lam = reals(self.start[count]), reals(self.start[count])
        self.eta, self.s_root, self.z_root = reals(count), reals(count), reals(count)
        self.first, self.second = reals(largest), reals(largest)

    cdef void scale(self, Iterate point, double[::1] diagonal) noexcept nogil:
        """With s and z normalized to a determinant of 1, w = (s + Jz) / 2γ, where 2γ² = 1 + s'z."""
        cdef Index k, t, at, size, extra = self.blocks.first_extra
        cdef double per_s, per_z, gamma, root, s_part, z_part, weight
        cdef double *s
        cdef double *z
        cdef double *w
        for k in range(self.count):
            at, size = self.start[k], self.start[k + 1] - self.start[k]
            s, z, w = &point.s[self.first_pair + at], &point.z[self.first_pair + at], &self.w[at]
            self.s_root[k], self.z_root[k] = root_det(size, s), root_det(size, z)
            per_s, per_z = 1 / self.s_root[k], 1 / self.z_root[k]
            gamma = sqrt(max((1 + (s[0] * z[0] + tail_dot(size, s, z)) * per_s * per_z) / 2, 1))
            self.eta[k] = sqrt(self.s_root[k] * per_z)
            root = self.eta[k] * self.z_root[k]
            weight = root / (s[0] * per_s + z[0] * per_z + 2 * gamma)
            s_part, z_part = weight * (gamma + z[0] * per_z) * per_s, weight * (gamma + s[0] * per_s) * per_z
            weight = 0.5 / gamma
            for t in range(1, size):
                w[t] = (s[t] * per_s - z[t] * per_z) * weight
                self.lam[at + t] = s_part * s[t] + z_part * z[t]
            w[0], self.lam[at] = sqrt(1 + tail_dot(size, w, w)), gamma * root
            if size <= SMALL_CONE:
                self.blocks.write_small(self.first_column + at, size, w, self.eta[k])
                weight = 1
            else:
                self.blocks.write_large(self.first_column + at, size, w, self.eta[k], extra)
                weight = self.z_root[k] * per_s
                diagonal[extra] = diagonal[extra + 1] = 1
                extra += 2
            for t in range(size):
                diagonal[self.first_column + at + t] = weight

    cdef void aim(self, Iterate point, Direction d, double target, double present,
                  double second) noexcept nogil:
        cdef Index k, t, at, size
        cdef double *aim
        for k in range(self.count):
            at, size = self.start[k], self.start[k + 1] - self.start[k]
            aim = &d.dz[self.first_pair + at]
            if second:
                scale_direction(self, k, d)
            for t in range(size):
                aim[t] = 0
            aim[0] = target
            add_product(size, -present, &self.lam[at], &self.lam[at], aim)
            if second:
                add_product(size, -second, &self.first[0], &self.second[0], aim)

    cdef void aim_within(self, Iterate point, Direction d, Direction trial, Band band) noexcept nogil:
        """It is the eigenvalues of the product that should lie within the band."""
        cdef Index k, t, at, size
        cdef double norm, ds, dz
        cdef double *aim
        cdef double *both
        for k in range(self.count):
            at, size = self.start[k], self.start[k + 1] - self.start[k]
            aim, both = &trial.dz[self.first_pair + at], &trial.ds[self.first_pair + at]
            scale_direction(self, k, d)
            for t in range(size):
                ds, dz, aim[t] = self.first[t], self.second[t], 0
                both[t] = ds + dz
                self.first[t] = self.lam[at + t] + band.primal_step * ds
                self.second[t] = self.lam[at + t] + band.dual_step * dz
            add_product(size, 1, &self.first[0], &self.second[0], aim)
            norm = tail_norm(size, aim)
            set_eigenvalues(size, aim, norm, push(aim[0] + norm, band), push(aim[0] - norm, band))
            add_product(size, 1, &self.lam[at], both, aim)

    cdef void reduce(self, Iterate point, Direction d) noexcept nogil:
        """With g = λ \\ aim, a cone's right-hand side is r - W⁻¹ g. In a small one it is multiplied by W."""
        cdef Index k, t, at, size, extra = self.blocks.first_extra
        cdef Axis axis
        cdef double *g
        cdef double *r
        cdef double *w
        for k in range(self.count):
            at, size = self.start[k], self.start[k + 1] - self.start[k]
            g, r, w = &d.dz[self.first_pair + at], &d.dxy[self.first_column + at], &self.w[at]
            divide(size, &self.lam[at], self.s_root[k] * self.z_root[k], g)
            if size <= SMALL_CONE:
                boost(size, w, 1, self.eta[k], r, r)
            else:
                axis = axis_of(size, w)
                d.dxy[extra] = (self.eta[k] * (axis.head * r[0] + axis.slope * tail_dot(size, w, r))
                                - (axis.head * g[0] + axis.slope * tail_dot(size, w, g)) / axis.stretch)
                extra += 2
                boost(size, w, -1, 1 / self.eta[k], g, g)
            for t in range(size):
                r[t] -= g[t]

    cdef void recover(self, Iterate point, Direction d) noexcept nogil:
        """Δz comes from the dual equations, so that the solve's error falls on the products instead."""
        cdef Index j, k, t, at, size, extra = self.blocks.first_extra
        cdef Axis axis
        cdef double along
        cdef double *dx
        cdef double *dy = tail(d.dxy, point.form.n)
        for k in range(self.count):
            at, size = self.start[k], self.start[k + 1] - self.start[k]
            dx = &d.dxy[self.first_column + at]
            if size <= SMALL_CONE:
                boost(size, &self.w[at], 1, self.eta[k], dx, dx)
                continue
            axis, along = axis_of(size, &self.w[at]), self.eta[k] * d.dxy[extra]
            dx[0] += along * axis.head
            for t in range(1, size):
                dx[t] += along * axis.slope * self.w[at + t]
            d.dxy[extra] = d.dxy[extra + 1] = 0
            extra += 2
        for j in range(point.form.rows, point.form.m):
            dy[j] = 0
        for j in range(self.first_column, point.form.first_free):
            k = point.form.boxed + j
            d.ds[k], d.dz[k] = d.dxy[j], d.dual_share * point.residual[j] - column_dot(point.form.A, j, dy)

    cdef void limit(self, Iterate point, Direction d) noexcept nogil:
        cdef Index k, at, size
        cdef double rate, z_ds = 0, s_dz = 0, ds_dz = 0
        for k in range(self.count):
            at, size = self.first_pair + self.start[k], self.start[k + 1] - self.start[k]
            rate = exit_rate(size, &point.s[at], self.s_root[k], &d.ds[at])
            if rate > d.primal.rate:
                d.primal = Limit(rate, self.s_root[k] * self.z_root[k], 0)
            rate = exit_rate(size, &point.z[at], self.z_root[k], &d.dz[at])
            if rate > d.dual.rate:
                d.dual = Limit(rate, self.s_root[k] * self.z_root[k], 0)
        for k in range(self.first_pair, point.form.pairs):
            z_ds, s_dz = z_ds + point.z[k] * d.ds[k], s_dz + point.s[k] * d.dz[k]
            ds_dz += d.ds[k] * d.dz[k]
        d.z_ds, d.s_dz, d.ds_dz = d.z_ds + z_ds, d.s_dz + s_dz, d.ds_dz + ds_dz

    cdef void limit_blends(self, const double[::1] v, const double[::1] present, const double[::1] trial,
                           Iterate w, Blends *blends) noexcept nogil:
        cdef Index k, at, size
        cdef double root
        for k in range(self.count):
            at, size = self.first_pair + self.start[k], self.start[k + 1] - self.start[k]
            root = root_det(size, &v[at])
            meet_blends(blends, exit_rate(size, &v[at], root, &present[at]),
                        exit_rate(size, &v[at], root, &trial[at]))

    cdef void recentre(self, Iterate point, double s_scale, double z_scale) noexcept nogil:
        cdef Index k, t, at, size
        cdef double norm, high, low
        cdef double *s
        cdef double *z
        for k in range(self.count):
            at, size = self.start[k], self.start[k + 1] - self.start[k]
            s, z = &point.s[self.first_pair + at], &point.z[self.first_pair + at]
            for t in range(size):
                s[t] = z[t] = s[t] / s_scale - z[t] / z_scale
            norm = tail_norm(size, s)
            high, low = winner(s[0] + norm), winner(s[0] - norm)
            set_eigenvalues(size, s, norm, s_scale * high, s_scale * low)
            set_eigenvalues(size, z, norm, z_scale / high, z_scale / low)
            for t in range(size):
                point.xy[self.first_column + at + t] = s[t]


cdef inline void scale_direction(SecondOrderCones cones, Index k, Direction d) noexcept nogil:
    """Put cone k's W⁻¹ Δs in `first`, and its W Δz in `second`."""
    cdef Index at = cones.start[k], size = cones.start[k + 1] - at
    boost(size, &cones.w[at], -1, 1 / cones.eta[k], &d.ds[cones.first_pair + at], &cones.first[0])
    boost(size, &cones.w[at], 1, cones.eta[k], &d.dz[cones.first_pair + at], &cones.second[0])
