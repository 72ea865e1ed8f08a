from libc.math cimport fabs

from ..sparse._matrix cimport Matrix
from ..sparse._vectors cimport Index


cdef extern from *:
    bint unlikely(bint condition) noexcept nogil  # Cython's own hint to the C compiler.


cdef class Factorization:
    cdef readonly Matrix K
    cdef readonly double[::1] sign

    cpdef Index factor(self) except -2
    cdef int substitute(self, double[::1] v) except -1 nogil


cdef enum:
    FAILED = -1


cdef inline bint is_sound(double signed_pivot, double magnitude) noexcept nogil:
    """Whether a pivot has its known sign and stands above the rounding in the terms that formed it."""
    return signed_pivot > 4e-16 * magnitude


cdef inline double replacement(double pivot, double magnitude) noexcept nogil:
    """The size of a repaired pivot: large enough to damp the noise in its column. NaN stays NaN."""
    return fabs(pivot) + 1e-10 * magnitude + 1e-100


cdef inline double sound_pivot(double pivot, double sign, double magnitude, Index *repaired) noexcept nogil:
    """The pivot, or its replacement, which is counted. One that is not finite is always counted."""
    if unlikely(not is_sound(pivot * sign, magnitude)):
        repaired[0] += 1
        return sign * replacement(pivot, magnitude)
    return pivot
