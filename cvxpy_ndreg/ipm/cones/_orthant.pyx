"""The bounds: s > 0 and z > 0, entry by entry, so that Θ⁻¹ sums z / s over the bounds of a variable."""

cimport cython

from ...linalg.sparse._matrix cimport tail
from ...linalg.sparse._vectors cimport Index, smaller
from ...machine.platform cimport Unaliased, vectorized
from .._iterate cimport Direction, Iterate, Limit, meet
from ._cone cimport Band, Blends, Cone, meet_blends, push, winner


@cython.final
cdef class Orthant(Cone):
    """The upper bounds and then the lower ones. Each kind belongs to the first columns, in order."""

    cdef void scale(self, Iterate w, double[::1] diagonal) noexcept nogil:
        cdef Index j, boxed = w.form.boxed
        for j in range(boxed):
            diagonal[j] += w.z[j] / w.s[j]
        for j in range(w.form.lowers):
            diagonal[j] += w.z[boxed + j] / w.s[boxed + j]

    cdef void aim(self, Iterate w, Direction d, double target, double present, double second) noexcept nogil:
        cdef Index k
        if second:
            for k in range(w.form.bounds):
                d.dz[k] = target - present * w.s[k] * w.z[k] - second * d.ds[k] * d.dz[k]
        else:
            for k in range(w.form.bounds):
                d.dz[k] = target - present * w.s[k] * w.z[k]

    cdef void aim_within(self, Iterate w, Direction d, Direction trial, Band band) noexcept nogil:
        aim_within(w.form.bounds, band, tail(w.s, 0), tail(w.z, 0), tail(d.ds, 0), tail(d.dz, 0),
                   tail(trial.dz, 0))

    cdef void reduce(self, Iterate w, Direction d) noexcept nogil:
        cdef Index k = w.form.boxed
        reduce(k, -1, d.primal_share, tail(w.s, 0), tail(w.z, 0), tail(w.bound_residual, 0), tail(d.dz, 0),
               tail(d.dxy, 0))
        reduce(w.form.lowers, 1, d.primal_share, tail(w.s, k), tail(w.z, k), tail(w.bound_residual, k),
               tail(d.dz, k), tail(d.dxy, 0))

    cdef void recover(self, Iterate w, Direction d) noexcept nogil:
        cdef Index k = w.form.boxed
        recover(k, -1, d.primal_share, tail(w.s, 0), tail(w.z, 0), tail(w.bound_residual, 0), tail(d.dxy, 0),
                tail(d.ds, 0), tail(d.dz, 0))
        recover(w.form.lowers, 1, d.primal_share, tail(w.s, k), tail(w.z, k), tail(w.bound_residual, k),
                tail(d.dxy, 0), tail(d.ds, k), tail(d.dz, k))

    cdef void limit(self, Iterate w, Direction d) noexcept nogil:
        cdef Index k
        cdef Limit primal = d.primal, dual = d.dual
        cdef double s, z, ds, dz, z_ds = d.z_ds, s_dz = d.s_dz, ds_dz = d.ds_dz
        for k in range(w.form.bounds):
            s, z, ds, dz = w.s[k], w.z[k], d.ds[k], d.dz[k]
            z_ds, s_dz, ds_dz = z_ds + z * ds, s_dz + s * dz, ds_dz + ds * dz
            meet(&primal, s, ds, z, dz)
            meet(&dual, z, dz, s, ds)
        d.primal, d.dual, d.z_ds, d.s_dz, d.ds_dz = primal, dual, z_ds, s_dz, ds_dz

    cdef void limit_blends(self, const double[::1] v, const double[::1] present, const double[::1] trial,
                           Iterate w, Blends *blends) noexcept nogil:
        cdef Index k
        for k in range(w.form.bounds):
            if -smaller(present[k], trial[k]) > blends.least * v[k]:
                meet_blends(blends, -present[k] / v[k], -trial[k] / v[k])

    cdef void recentre(self, Iterate w, double s_scale, double z_scale) noexcept nogil:
        cdef Index k
        cdef double t
        for k in range(w.form.bounds):
            t = winner(w.s[k] / s_scale - w.z[k] / z_scale)
            w.s[k], w.z[k] = s_scale * t, z_scale / t


cdef vectorized aim_within(Index count, Band band, const double *s, const double *z, const double *ds,
                           const double *dz, Unaliased aim) noexcept nogil:
    cdef Index k
    cdef double product
    for k in range(count):
        product = (s[k] + band.primal_step * ds[k]) * (z[k] + band.dual_step * dz[k])
        aim[k] = z[k] * ds[k] + s[k] * dz[k] + push(product, band)


cdef vectorized reduce(Index count, double sign, double share, const double *s, const double *z,
                       const double *residual, Unaliased dz, Unaliased rhs) noexcept nogil:
    """Turn the aim into Δz as it would be at Δx = 0."""
    cdef Index k
    for k in range(count):
        dz[k] = (dz[k] - share * z[k] * residual[k]) / s[k]
        rhs[k] -= sign * dz[k]


cdef vectorized recover(Index count, double sign, double share, const double *s, const double *z,
                        const double *residual, const double *dx, Unaliased ds, Unaliased dz) noexcept nogil:
    cdef Index k
    for k in range(count):
        ds[k] = sign * dx[k] + share * residual[k]
        dz[k] -= sign * z[k] * dx[k] / s[k]
