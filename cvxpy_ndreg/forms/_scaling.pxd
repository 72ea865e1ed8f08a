cimport cython

from ._problem cimport Problem


@cython.final
cdef class Scaling:
    cdef readonly double[::1] row, column
    cdef public double primal, dual

    cdef void balance(self, Problem p, double[::1] low, double[::1] high) noexcept nogil
    cdef void equilibrate(self, Problem p, double[::1] high, double[::1] column_high) noexcept nogil
    cdef void choose_units(self, Problem p) noexcept nogil
