cimport cython

from ..ipm._core cimport Core

cdef double MOST_SHIFT


@cython.final
cdef class Stability:
    cdef Core core
    cdef readonly double noise
    cdef double least_noise
    cdef bint spares_digits

    cdef void prepare(self) noexcept
    cdef bint backs_off(self) except -1
    cpdef bint stabilize(self) except -1
    cdef bint raise_noise(self) noexcept
