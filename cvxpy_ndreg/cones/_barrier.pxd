from libc.math cimport INFINITY

from ..linalg.newton._blocks cimport Blocks
from ..linalg.sparse._vectors cimport Index, larger, smaller
from ._cones cimport Cones


cdef struct Pairs:
    # The slacks and the multipliers of a point, and their changes along a direction.
    double *s
    double *z
    double *ds
    double *dz


cdef struct Aim:
    # In the orthant this is z Δs + s Δz = target - present s z - second Δs Δz, for the last Δs and Δz.
    double target, present, second


cdef struct Band:
    # After these steps, every product should lie between `low` and `high`.
    double primal_step, dual_step, low, high


cdef struct Limit:
    # What stops a step: the inverse of its longest length, the product of the pair that then reaches the
    # boundary, and the rate at which the other half of the step changes that product.
    double rate, product, drift


cdef struct Reach:
    # What stops each half of a direction, and three inner products.
    Limit primal, dual
    double z_ds, s_dz, ds_dz


cdef enum:
    BLENDS = 8


cdef struct Blends:
    # For each k, the inverse of the longest step along the blend with k / BLENDS of the present direction,
    # and the rest of the trial. `least` is the least of them.
    double[BLENDS] rate
    double least


cdef class Barrier:
    cdef Cones cones
    cdef Blocks blocks
    cdef double[::1] product
    cdef readonly double most_fraction, corrector_flops
    cdef readonly bint has_neighbourhood

    cdef void scale(self, Index k, const double *s, const double *z, double *diagonal) noexcept nogil
    cdef void aim(self, Index k, Pairs at, Aim aim) noexcept nogil
    cdef void aim_within(self, Index k, Pairs at, Band band, double *aim) noexcept nogil
    cdef void reduce(self, Index k, double *aim, double *r) noexcept nogil
    cdef void recover(self, Index k, double *dx) noexcept nogil
    cdef double exit_rate(self, Index k, const double *v, const double *d, bint is_dual,
                          double least) noexcept nogil
    cdef bint is_near_path(self, Index k, Pairs at, double primal_step, double dual_step,
                           double mu) noexcept nogil
    cdef void recentre(self, Index k, double *s, double *z, double s_scale, double z_scale) noexcept nogil


cdef inline double push(double product, Band band) noexcept nogil:
    """The change that brings a product within the band. A very large one is only nudged."""
    cdef double change = (band.low if product < band.low else product) - product
    cdef double excess = product - band.high if product < 2 * band.high else band.high
    return change - (excess if excess > 0 else 0)


cdef inline void meet(Limit *limit, double value, double change, double partner,
                      double partner_change) noexcept nogil:
    """Take account of a value that must stay positive."""
    if -change > limit.rate * value:
        limit.rate, limit.product, limit.drift = -change / value, value * partner, value * partner_change


cdef inline void meet_blends(Blends *blends, double present, double trial) noexcept nogil:
    """Take in a boundary that the two directions approach at these rates. A rate is convex in the blend."""
    cdef int k
    blends.least = INFINITY
    for k in range(BLENDS):
        blends.rate[k] = larger(trial + (present - trial) * k / BLENDS, blends.rate[k])
        blends.least = smaller(blends.rate[k], blends.least)


cdef double winner(double lead) noexcept nogil
