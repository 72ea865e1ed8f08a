cimport cython

from ._iterate cimport Iterate


@cython.final
cdef class Errors:
    cdef readonly double primal, dual, gap, complementarity, merit
    cdef double cost_unit, primal_leverage, dual_leverage
    cdef bint are_finite

    cdef int measure(self, Iterate w) except -1
