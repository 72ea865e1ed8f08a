cimport cython

from ._iterate cimport Direction, Iterate


@cython.final
cdef class Embedding:
    cdef Iterate point
    cdef Direction direction
    cdef double pivot

    cdef void find_pivot(self) noexcept nogil
    cdef void add_tau(self, Direction d, double kappa_aim) noexcept nogil


cdef void limit_tau(Iterate w, Direction d) noexcept nogil
