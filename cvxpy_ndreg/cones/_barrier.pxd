from libc.math cimport INFINITY

from ...linalg.sparse._vectors cimport larger, smaller
from .._iterate cimport Direction, Iterate


cdef struct Band:
    # After these steps, every product should lie between `low` and `high`.
    double primal_step, dual_step, low, high


cdef enum:
    BLENDS = 8


cdef struct Blends:
    # For each k, the inverse of the longest step along the blend with k / BLENDS of the present direction,
    # and the rest of the trial. `least` is the least of them.
    double[BLENDS] rate
    double least


cdef class Cone:
    cdef void scale(self, Iterate w, double[::1] diagonal) noexcept nogil
    cdef void aim(self, Iterate w, Direction d, double target, double present, double second) noexcept nogil
    cdef void aim_within(self, Iterate w, Direction d, Direction trial, Band band) noexcept nogil
    cdef void reduce(self, Iterate w, Direction d) noexcept nogil
    cdef void recover(self, Iterate w, Direction d) noexcept nogil
    cdef void limit(self, Iterate w, Direction d) noexcept nogil
    cdef void limit_blends(self, const double[::1] v, const double[::1] present, const double[::1] trial,
                           Iterate w, Blends *blends) noexcept nogil
    cdef void recentre(self, Iterate w, double s_scale, double z_scale) noexcept nogil


cdef inline double push(double product, Band band) noexcept nogil:
    """The change that brings a product within the band. A very large one is only nudged."""
    cdef double change = (band.low if product < band.low else product) - product
    cdef double excess = product - band.high if product < 2 * band.high else band.high
    return change - (excess if excess > 0 else 0)


cdef inline void meet_blends(Blends *blends, double present, double trial) noexcept nogil:
    """Take in a boundary that the two directions approach at these rates. A rate is convex in the blend."""
    cdef int k
    blends.least = INFINITY
    for k in range(BLENDS):
        blends.rate[k] = larger(trial + (present - trial) * k / BLENDS, blends.rate[k])
        blends.least = smaller(blends.rate[k], blends.least)


cdef double winner(double lead) noexcept nogil
