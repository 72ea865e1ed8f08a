"""The bounds: s > 0 and z > 0, entry by entry, so that Θ⁻¹ sums z / s over the bounds of a variable."""

cimport cython

from ...linalg.sparse._matrix cimport tail
from ...linalg.sparse._vectors cimport Index, smaller
from ...machine.platform cimport Unaliased, reordered, vectorized
from .._iterate cimport Direction, Iterate, meet
from ._cone cimport Band, Blends, Cone, meet_blends, push, winner

cdef enum:
    # The pairs are surveyed in batches of this many, and only the batch that stops a step is searched.
    BATCH = 64


cdef struct Survey:
    double primal_rate, dual_rate, z_ds, s_dz, ds_dz


@cython.final
cdef class Orthant(Cone):
    """The upper bounds and then the lower ones. Each kind belongs to the first columns, in order."""

    cdef void scale(self, Iterate w, double[::1] diagonal) noexcept nogil:
        cdef Index k = w.form.boxed
        scale(k, tail(w.s, 0), tail(w.z, 0), tail(diagonal, 0))
        scale(w.form.lowers, tail(w.s, k), tail(w.z, k), tail(diagonal, 0))

    cdef void aim(self, Iterate w, Direction d, double target, double present, double second) noexcept nogil:
        aim(w.form.bounds, target, present, second, tail(w.s, 0), tail(w.z, 0), tail(d.ds, 0), tail(d.dz, 0))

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
        cdef Index k, primal = 0, dual = 0, count = w.form.bounds
        cdef double primal_rate = 0, dual_rate = 0
        cdef Survey batch
        for k in range((count + BATCH - 1) // BATCH):
            survey(k * BATCH, min((k + 1) * BATCH, count), &w.s[0], &w.z[0], &d.ds[0], &d.dz[0], &batch)
            d.z_ds, d.s_dz, d.ds_dz = d.z_ds + batch.z_ds, d.s_dz + batch.s_dz, d.ds_dz + batch.ds_dz
            if batch.primal_rate > primal_rate:
                primal, primal_rate = k * BATCH, batch.primal_rate
            if batch.dual_rate > dual_rate:
                dual, dual_rate = k * BATCH, batch.dual_rate
        for k in range(primal, min(primal + BATCH, count)):
            meet(&d.primal, w.s[k], d.ds[k], w.z[k], d.dz[k])
        for k in range(dual, min(dual + BATCH, count)):
            meet(&d.dual, w.z[k], d.dz[k], w.s[k], d.ds[k])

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


cdef vectorized scale(Index count, const double *s, const double *z, Unaliased diagonal) noexcept nogil:
    cdef Index k
    for k in range(count):
        diagonal[k] += z[k] / s[k]


cdef vectorized aim(Index count, double target, double present, double second, const double *s,
                    const double *z, const double *ds, Unaliased dz) noexcept nogil:
    cdef Index k
    if second:
        for k in range(count):
            dz[k] = target - present * s[k] * z[k] - second * ds[k] * dz[k]
    else:
        for k in range(count):
            dz[k] = target - present * s[k] * z[k]


cdef reordered survey(Index first, Index end, const double *s, const double *z, const double *ds,
                      const double *dz, Survey *found) noexcept nogil:
    cdef Index k
    cdef Survey sums = Survey(0, 0, 0, 0, 0)
    cdef double z_ds, s_dz, per_product
    for k in range(first, end):
        z_ds, s_dz, per_product = z[k] * ds[k], s[k] * dz[k], -1 / (s[k] * z[k])
        sums.primal_rate = max(sums.primal_rate, z_ds * per_product)
        sums.dual_rate = max(sums.dual_rate, s_dz * per_product)
        sums.z_ds, sums.s_dz, sums.ds_dz = sums.z_ds + z_ds, sums.s_dz + s_dz, sums.ds_dz + ds[k] * dz[k]
    found[0] = sums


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
