"""The bounds: s > 0 and z > 0, entry by entry, so that Θ⁻¹ sums z / s over the bounds of a variable."""

cimport cython

from ..linalg.sparse._vectors cimport Index, smaller
from ..machine.platform cimport Unaliased, reordered, vectorized
from ._barrier cimport Aim, Band, Blends, Pairs, Reach, meet, meet_blends, push, winner

cdef enum:
    # The pairs are surveyed in batches of this many, and only the batch that stops a step is searched.
    BATCH = 64


cdef struct Survey:
    double primal_rate, dual_rate, z_ds, s_dz, ds_dz


@cython.final
cdef class Orthant:
    """The upper bounds and then the lower ones. Each sort belongs to the first columns, in order.

    It does for all of them at once what a `Barrier` does for a cone, and stores an aim multiplied by s. A
    bound's s is not its x, so it has a `residual`, of which a full step removes `share`.
    """

    def __init__(self, Index uppers, Index lowers):
        self.uppers, self.lowers, self.count = uppers, lowers, uppers + lowers

    cdef void scale(self, const double *s, const double *z, double *diagonal) noexcept nogil:
        scale(self.uppers, s, z, diagonal)
        scale(self.lowers, s + self.uppers, z + self.uppers, diagonal)

    cdef void aim(self, Pairs at, Aim aim) noexcept nogil:
        write_aim(self.count, aim.target, aim.present, aim.second, at.s, at.z, at.ds, at.dz)

    cdef void aim_within(self, Pairs at, Band band, double *aim) noexcept nogil:
        aim_within(self.count, band, at.s, at.z, at.ds, at.dz, aim)

    cdef void reduce(self, Pairs at, double share, const double *residual, double *rhs) noexcept nogil:
        cdef Index k = self.uppers
        reduce(k, -1, share, at.s, at.z, residual, at.dz, rhs)
        reduce(self.lowers, 1, share, at.s + k, at.z + k, residual + k, at.dz + k, rhs)

    cdef void recover(self, Pairs at, double share, const double *residual, const double *dx) noexcept nogil:
        cdef Index k = self.uppers
        recover(k, -1, share, at.s, at.z, residual, dx, at.ds, at.dz)
        recover(self.lowers, 1, share, at.s + k, at.z + k, residual + k, dx, at.ds + k, at.dz + k)

    cdef void limit(self, Pairs at, Reach *reach) noexcept nogil:
        cdef Index k, primal = 0, dual = 0
        cdef double primal_rate = 0, dual_rate = 0
        cdef Survey batch
        for k in range((self.count + BATCH - 1) // BATCH):
            survey(k * BATCH, min((k + 1) * BATCH, self.count), at.s, at.z, at.ds, at.dz, &batch)
            reach.z_ds, reach.s_dz = reach.z_ds + batch.z_ds, reach.s_dz + batch.s_dz
            reach.ds_dz += batch.ds_dz
            if batch.primal_rate > primal_rate:
                primal, primal_rate = k * BATCH, batch.primal_rate
            if batch.dual_rate > dual_rate:
                dual, dual_rate = k * BATCH, batch.dual_rate
        for k in range(primal, min(primal + BATCH, self.count)):
            meet(&reach.primal, at.s[k], at.ds[k], at.z[k], at.dz[k])
        for k in range(dual, min(dual + BATCH, self.count)):
            meet(&reach.dual, at.z[k], at.dz[k], at.s[k], at.ds[k])

    cdef void limit_blends(self, const double *v, const double *present, const double *trial,
                           Blends *blends) noexcept nogil:
        cdef Index k
        for k in range(self.count):
            if -smaller(present[k], trial[k]) > blends.least * v[k]:
                meet_blends(blends, -present[k] / v[k], -trial[k] / v[k])

    cdef void recentre(self, double *s, double *z, double s_scale, double z_scale) noexcept nogil:
        cdef Index k
        cdef double t
        for k in range(self.count):
            t = winner(s[k] / s_scale - z[k] / z_scale)
            s[k], z[k] = s_scale * t, z_scale / t


cdef vectorized scale(Index count, const double *s, const double *z, Unaliased diagonal) noexcept nogil:
    cdef Index k
    for k in range(count):
        diagonal[k] += z[k] / s[k]


cdef vectorized write_aim(Index count, double target, double present, double second, const double *s,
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
