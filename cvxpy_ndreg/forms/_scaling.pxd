cimport cython

from ._problem cimport Problem


@cython.final
cdef class Scaling:
    cdef readonly double[::1] row, column
    cdef readonly double primal, dual
    cdef double[::1] tilt

    cdef void start_from(self, Problem p, const double[::1] units) noexcept nogil
    cdef void balance(self, Problem p, double[::1] low, double[::1] high) noexcept nogil
    cdef void respect_curvature(self, Problem p, const double[::1] root, double negligible) noexcept nogil
    cdef void equilibrate(self, Problem p, double[::1] high) noexcept nogil
    cdef void restrain(self, Problem p, const double[::1] root) noexcept nogil
    cdef void choose_units(self, Problem p) noexcept nogil
