from .._iterate cimport Direction, Iterate


cdef struct Band:
    # After these steps, every product should lie between `low` and `high`.
    double primal_step, dual_step, low, high


cdef class Cone:
    cdef void scale(self, Iterate w, double[::1] diagonal) noexcept nogil
    cdef void aim(self, Iterate w, Direction d, double target, double present, double second) noexcept nogil
    cdef void aim_within(self, Iterate w, Direction d, Direction trial, Band band) noexcept nogil
    cdef void reduce(self, Iterate w, Direction d) noexcept nogil
    cdef void recover(self, Iterate w, Direction d) noexcept nogil
    cdef void limit(self, Iterate w, Direction d) noexcept nogil
    cdef void recentre(self, Iterate w, double s_scale, double z_scale) noexcept nogil


cdef inline double push(double product, Band band) noexcept nogil:
    """The change that brings a product within the band. A very large one is only nudged."""
    cdef double change = (band.low if product < band.low else product) - product
    cdef double excess = product - band.high if product < 2 * band.high else band.high
    return change - (excess if excess > 0 else 0)


cdef double winner(double lead) noexcept nogil
